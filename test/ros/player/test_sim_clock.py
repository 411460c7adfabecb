import math

import pytest

from akf_nav.ros.player.sim_clock import SimClock
from akf_nav.ublox.messages import Rawx


@pytest.mark.parametrize(
    ("before", "after", "wait_s", "moved_s"),
    [
        ((2369, 10.0), (2369, 10.2), 0.2, 0.2),
        ((2369, 604_799.5), (2370, 0.5), 1, 1),
        ((0, 3.0), (0, 4.0), 1, 1),
        ((2369, 10.0), (2369, 9.0), 0, 0),
        ((2369, 10.0), (2369, math.nan), 0, 0),
        ((2369, 100.0), (2369, 10.0), 0, -90),
        ((2369, 10.0), (2369, 610.0), 0, 600),
    ],
    ids=["step", "new week", "week 0", "late", "no time", "seek", "outage"],
)
def test_the_clock_follows_the_epochs(before, after, wait_s, moved_s):
    timeline = SimClock()
    timeline.advance(Rawx(before[1], before[0], 18, 1, 1, []))
    start_ns = timeline.now_ns
    assert timeline.advance(Rawx(after[1], after[0], 18, 1, 1, [])) == pytest.approx(wait_s)
    assert (timeline.now_ns - start_ns) / 1e9 == pytest.approx(moved_s)
