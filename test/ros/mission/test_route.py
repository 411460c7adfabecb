from itertools import pairwise

import pytest

from akf_nav.ros.mission.route import UNDOCKING, mowing


@pytest.mark.parametrize("lanes", [1, 2, 3])
def test_the_legs_join_up_and_end_on_the_dock(lanes):
    legs = [UNDOCKING, *mowing(lanes, 5.0)]
    assert legs[0].start_m == legs[-1].end_m == 0
    assert all(leg.end_m == then.start_m and then.length_m > 0 for leg, then in pairwise(legs))
    assert [leg.length_m for leg in legs if leg.name.startswith("Mowing")] == [5.0] * lanes
