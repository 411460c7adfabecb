from itertools import pairwise

import pytest

from akf_nav.ros.mission.route import Pose, mowing, undocking

DOCK = Pose(10 + 20j, 1j)  # It faces north.


@pytest.mark.parametrize("lanes", [1, 2, 3])
def test_the_legs_join_up_and_end_on_the_dock(lanes):
    legs = [undocking(DOCK), *mowing(DOCK, lanes, 5.0)]
    assert legs[0].start_m == legs[-1].end_m == DOCK.place_m
    assert all(leg.end_m == then.start_m and then.length_m > 0 for leg, then in pairwise(legs))
    assert [leg.length_m for leg in legs if leg.name.startswith("Mowing")] == [5.0] * lanes


def test_the_lawn_lies_behind_the_robot_on_its_dock_and_to_its_right():
    first, _, second, *_ = mowing(DOCK, 2, 5.0)
    assert (first.start_m, first.end_m) == (10 + 17.5j, 10 + 12.5j)
    assert (second.start_m, second.end_m) == (10.5 + 12.5j, 10.5 + 17.5j)
