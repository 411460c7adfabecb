"""Skid steering, a mast that sways, and slopes."""

import numpy as np
import pytest
from estimation.rides import Ride

from akf_nav import Status
from akf_nav.estimation.solution import Fault
from akf_nav.simulation.robot import Stage

RIGHT_ANGLE = Stage(2, 0, np.pi / 4)
# Northwards and back, each lane half a metre east of the last.
LANES = (
    Stage(8), Stage(10, 0.5), Stage(2, 0, -np.pi / 4), Stage(1, 0.5), Stage(2, 0, -np.pi / 4),
    Stage(10, 0.5), RIGHT_ANGLE, Stage(1, 0.5), RIGHT_ANGLE, Stage(10, 0.5),
)  # fmt: skip
MAST = {"antenna_offset_m": (-0.2, 0.0, 1.0)}
NORTH = {"yaw_rad": np.pi / 2}


def assert_sound(ride, wrong_headings=0):
    assert [one.status for one in ride.solutions[5 * 9 :]] == [Status.FIX] * (5 * 39)
    heading, base, fix, odometry = np.count_nonzero(ride.sigmas() > 4, axis=1)
    assert (fix, odometry) == (0, 0)
    assert max(heading, base) <= wrong_headings


@pytest.mark.parametrize("offset_m", [(-0.4, 0.3, 0.6), (0.0, 0.0, 0.6)], ids=["beside", "centred"])
@pytest.mark.parametrize("turn_scale", [1.25, 1.5, 2.0])
def test_the_scale_of_a_skidding_turn_is_learnt(turn_scale, offset_m):
    ride = Ride(LANES, build={"turn_scale": turn_scale, "antenna_offset_m": offset_m})
    assert ride.solutions[-1].wheels.turn_scale == pytest.approx(1 / turn_scale, abs=0.03)
    assert ride.faults <= {Fault.WHEELS_SLIP}
    assert not ride.solutions[-1].faults
    assert abs(ride.yaw_deg[ride.during(26)]).max() < 4
    assert ride.yaw_sigma_deg[ride.during(26)].max() < 15
    assert ride.sigmas()[:, ~ride.during(18, 22)].max() < 4  # Nothing can foresee the first turn.


@pytest.mark.parametrize("sway_hz", [0.5, 1.1, 2.0])
@pytest.mark.parametrize("has_imu", [False, True])
def test_a_mast_that_sways_does_not_cost_the_heading(has_imu, sway_hz):
    build = MAST | {"sway_rad": np.radians(3), "sway_hz": sway_hz}
    ride = Ride(LANES, build=build, has_imu=has_imu)
    assert_sound(ride)
    assert not ride.faults
    assert ride.yaw_sigma_deg[ride.during(12)].max() < 15
    assert np.sqrt(np.mean(ride.yaw_deg[ride.during(25)] ** 2)) < (1 if has_imu else 2.5)
    assert ride.base_m[ride.during(12)].max() < (0.04 if has_imu else 0.1)


def test_along_a_slope_the_measured_tilt_puts_base_link_in_its_place():
    ride = Ride(LANES, grade=np.tan(np.radians(15)), build=NORTH, has_imu=True)
    assert_sound(ride)
    assert not ride.faults
    assert ride.base_m[ride.during(11)].max() < 0.04
    assert ride.base_sigma_m[-1] < 0.06


@pytest.mark.parametrize("slope_deg", [8, 15, 25])
def test_without_it_the_sigma_covers_the_slope_from_the_first_change_of_lane(slope_deg):
    ride = Ride(LANES, grade=np.tan(np.radians(slope_deg)), build=NORTH)
    assert np.median(ride.base_m[ride.during(11)]) > 0.5 * np.sin(np.radians(slope_deg))
    assert ride.sigmas()[:, ride.during(21)].max() < 3
    assert ride.sigmas()[1, ride.during(23)].max() < 1.73  # The 95% ellipse.
    assert not ride.faults


def test_level_ground_suggests_no_tilt():
    assert Ride(LANES, build=MAST).base_sigma_m[-1] < 0.07
