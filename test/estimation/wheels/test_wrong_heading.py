"""Mistakes of set-up that leave the wheels' path right, and only the heading wrong."""

import numpy as np
import pytest
from estimation.rides import TOUR, Ride

from akf_nav import Status
from akf_nav.estimation.solution import Fault
from akf_nav.simulation.robot import Stage

SHORT = TOUR[:4]
SPIN_FIRST = Stage(8), Stage(8, 0, 0.6), Stage(8, 0.5), Stage(6, 0.4, 0.4), Stage(4, 0.5)


def with_yaw(change):
    def spoil(seconds, odometry):
        poses = odometry(seconds)
        return np.column_stack([poses[:, :2], change(poses[:, 2])])

    return spoil


def assert_only_the_heading_suffers(ride, wrong_headings):
    assert [one.status for one in ride.solutions[5 * 9 :]] == [Status.FIX] * (
        len(ride.seconds) - 5 * 9
    )
    heading, _, fix, odometry = np.count_nonzero(ride.sigmas() > 4, axis=1)
    assert (fix, odometry) == (0, 0)
    assert heading <= wrong_headings


@pytest.mark.parametrize("turned_deg", [90, -30, 8])
def test_a_yaw_that_is_turned_against_the_wheels_own_path(turned_deg):
    ride = Ride(SHORT, spoil=with_yaw(lambda yaw_rad: yaw_rad + np.radians(turned_deg)))
    assert Fault.WHEELS_SIDEWAYS in ride.faults
    assert_only_the_heading_suffers(ride, wrong_headings=0)


def test_a_yaw_that_alone_is_negated():
    """Until the first turn it is right, and then a few centimetres show it."""
    ride = Ride(SHORT, spoil=with_yaw(np.negative))
    assert Fault.WHEELS_MIRRORED in ride.faults
    assert_only_the_heading_suffers(ride, wrong_headings=3)
    assert ride.yaw_sigma_deg[-1] > 90


def test_a_robot_that_sets_off_sideways_gets_its_heading_once_it_drives_forwards():
    ride = Ride((Stage(8), Stage(5, left_mps=0.3), Stage(12, 0.5)))
    ride.assert_honest()
    assert not ride.faults
    assert max(abs(ride.yaw_deg[-1]), ride.yaw_sigma_deg[-1]) < 2


@pytest.mark.parametrize("stages", [TOUR, SPIN_FIRST], ids=["straight first", "spin first"])
@pytest.mark.parametrize("offset_m", [(0.4, 0.3, 0.6), (-0.4, -0.3, 0.6), (0.4, -0.3, 0.6)])
def test_a_lever_arm_with_a_wrong_sign_is_named_and_estimated(stages, offset_m):
    ride = Ride(stages, antenna_offset_m=offset_m)
    assert Fault.WRONG_LEVER_ARM in ride.faults
    assert_only_the_heading_suffers(ride, wrong_headings=3)
    assert max(abs(ride.yaw_deg[-1]), ride.yaw_sigma_deg[-1]) < 3
    assert ride.base_m[-1] < 0.1


@pytest.mark.parametrize(("rate_hz", "spin_s"), [(1, 6.4), (1, 6.5), (5, 6.0), (5, 6.1)])
def test_the_end_of_a_first_spin_is_not_taken_for_the_gyros_bias(rate_hz, spin_s):
    """As after a restart, when the wheels are first heard in mid-turn."""
    stages = Stage(4), Stage(spin_s, 0, -0.7), Stage(1.2), Stage(20, 0.5), Stage(4, 0, 0.6)
    ride = Ride(stages, heard=lambda seconds: seconds > 6, rate_hz=rate_hz, home_s=3)
    assert np.nanmax(ride.sigmas()) < 3
    assert ride.solutions[-1].wheels.drift_radps == pytest.approx(0.01, abs=0.005)
    assert ride.yaw_sigma_deg[-1] < 3
