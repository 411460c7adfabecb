import numpy as np
import pytest

from akf_nav.ros.node.header_stamps import HeaderStamper

GPS_S, ROS_S = 1.4e9, 5000.0


def stamps_s(stamper, measured_s, arrived_s, clock_step_s=0.0):
    return [
        stamper.stamp_ns(GPS_S + measured, round((ROS_S + clock_step_s + arrived) * 1e9), arrived)
        / 1e9
        - ROS_S
        for measured, arrived in zip(measured_s, arrived_s, strict=True)
    ]


def test_jitter_in_the_arrival_stays_out_of_the_stamps():
    measured_s = np.arange(0, 60, 0.2)
    arrived_s = measured_s + np.random.default_rng(0).uniform(0, 0.15, len(measured_s))
    stamped_s = stamps_s(HeaderStamper(), measured_s, arrived_s)
    assert np.all(stamped_s <= arrived_s + 1e-9)
    assert np.all(np.diff(stamped_s) > 0)
    assert stamped_s[100:] == pytest.approx(measured_s[100:], abs=0.01)


def test_a_saturated_link_shows_as_lag_and_not_in_the_stamps():
    stamper, measured_s = HeaderStamper(), np.arange(26.0)
    assert stamps_s(stamper, measured_s, 1.1 * measured_s) == pytest.approx(measured_s, abs=0.01)
    assert stamper.lag_s == pytest.approx(2.5, abs=0.01)


def test_a_fast_computer_clock_is_no_lag():
    stamper, measured_s = HeaderStamper(), np.arange(0, 86_400, 30.0)
    stamps_s(stamper, measured_s, measured_s * (1 + 1e-4))
    assert stamper.lag_s < 0.001


@pytest.mark.parametrize("step_s", [3600.0, -3600.0])
def test_stamps_follow_a_clock_that_is_set(step_s):
    stamper = HeaderStamper()
    stamps_s(stamper, [0, 1], [0, 1])
    assert stamps_s(stamper, [2], [2], step_s) == pytest.approx([2 + step_s])


def test_a_pause_or_a_seek_starts_afresh():
    assert stamps_s(HeaderStamper(), [0, 1, 2, -100], [0, 1, 50, 51]) == pytest.approx(
        [0, 1, 50, 51]
    )
