import pytest

from akf_nav.estimation.timeline import Tag, Timeline
from akf_nav.gnss.time import GpsTime

BELIEVED, STALE, JUMPED = Tag.BELIEVED, Tag.STALE, Tag.JUMPED


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        pytest.param([2, 2, 1.5, 3], [BELIEVED, STALE, STALE, BELIEVED], id="repeated and late"),
        pytest.param([9, 10], [BELIEVED, BELIEVED], id="a short gap"),
        pytest.param([62, 3, 4], [JUMPED, BELIEVED, BELIEVED], id="one tag ahead"),
        pytest.param([-58, 3, 4], [JUMPED, BELIEVED, BELIEVED], id="one tag behind"),
        pytest.param([62, 63, 64], [JUMPED, BELIEVED, BELIEVED], id="a long gap"),
        pytest.param([-58, -57], [JUMPED, BELIEVED], id="a seek back"),
        pytest.param([62, 62, 3], [JUMPED, STALE, BELIEVED], id="a copy confirms nothing"),
        pytest.param([62, 9000, 4], [JUMPED, JUMPED, BELIEVED], id="nor does another jump"),
    ],
)
def test_a_jump_is_believed_once_the_next_epoch_confirms_it(seconds, expected):
    timeline = Timeline()
    tags = [timeline.judge(GpsTime(2369, 1000.0 + one)) for one in [0, 1, *seconds]]
    assert tags == [BELIEVED, BELIEVED, *expected]


def test_a_slow_log_has_no_jumps():
    timeline = Timeline()
    assert {timeline.judge(GpsTime(2369, 30.0 * at)) for at in range(5)} == {BELIEVED}


def test_week_zero_is_no_time():
    timeline = Timeline()
    timeline.judge(GpsTime(2369, 5.0))
    assert timeline.judge(GpsTime(0, 6.0)) is Tag.UNDATED
    assert timeline.time == GpsTime(2369, 5.0)
