"""A heading that is kept over a restart, or given by the user."""

import numpy as np
import pytest
from estimation.rides import TOUR, Ride
from estimation.wheels.test_odometry_faults import restarting, steps_changed

from akf_nav.estimation.solution import Fault
from akf_nav.estimation.wheels.given_heading import GivenHeading
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.robot import Stage

PARKED = Stage(8), Stage(14, 0.5), Stage(12), Stage(10, 0.5)
RVIZ_RAD = np.radians(15)


def restarted(stages, down_s, **ride):
    return Ride(stages, silent_s=down_s, restarts=True, **ride)


@pytest.mark.parametrize(
    ("stages", "down_s"),
    [(PARKED, (25, 30)), (TOUR, (19, 24)), (TOUR, (37, 40)), (TOUR, (30, 55))],
    ids=["parked", "driving", "spinning", "for long"],
)
def test_the_heading_is_there_at_the_first_epoch_after_a_restart(stages, down_s):
    ride = restarted(stages, down_s)
    ride.assert_honest()
    after = ride.during(down_s[1])
    assert not ride.faults
    assert ride.solutions[-1].wheels.is_resumed
    assert abs(ride.yaw_deg[after]).max() < 3
    assert ride.yaw_sigma_deg[after].max() < 12
    assert ride.base_m[after].max() < 0.05
    assert sum("the phases of" in one.resumed for one in ride.solutions) == 1


def test_a_turn_that_nobody_saw_is_not_taken_for_a_yaw_of_the_wrong_sign():
    """The mean of the yaws at both ends is the mirror image of the direction between them."""
    stages = Stage(8), Stage(10, 0.5), Stage(2, 0, -0.4), Stage(2), Stage(2, 0, 0.55)
    stages += Stage(2, 0.5), Stage(8), Stage(10, 0.5)
    ride = restarted(stages, (21.5, 29), build={"gyro_bias_radps": 0.0})
    ride.assert_honest()
    assert not ride.faults
    assert ride.yaw_sigma_deg[ride.during(29)].max() < 12


@pytest.mark.parametrize("saved_s", [2, 12], ids=["before the anchor", "after it"])
def test_the_wheels_bring_the_centimetres_that_the_state_lacks(saved_s):
    ride = restarted(TOUR, (22, 26), saved_s=saved_s)
    ride.assert_honest()
    assert not ride.faults
    assert all(one.wheels.is_anchored for one in ride.solutions[5 * 5 :])
    assert ride.base_sigma_m[ride.during(26)].max() < 0.3
    assert max(ride.base_m[ride.during(26)].max(), ride.fix_m[ride.during(38)].max()) < 0.15


def test_they_do_not_count_twice_beside_a_state_that_has_them():
    ride = restarted(TOUR, (22, 26))
    assert ride.solutions[-1].anchors.accepted == 0
    assert ride.fix_m[-1] < ride.fix_sigma_m[-1] < 0.05


def test_a_robot_that_arrives_at_its_odometrys_zero_has_not_restarted_it():
    stages = Stage(6), Stage(10, 0.5), Stage(2), Stage(9.4, -0.5), Stage(10)
    ride = restarted(stages, (26, 29), build={"gyro_bias_radps": 0.0})
    ride.assert_honest()
    assert ride.base_m[ride.during(29)].max() < 0.05


def test_under_a_roof_the_place_is_kept_too():
    ride = restarted(PARKED, (25, 30), roofs=(Roof(20, 20),))
    ride.assert_honest()
    assert ride.base_m[ride.during(30, 39)].max() < 0.05
    assert all(one.wheels.is_anchored for one in ride.solutions[5 * 5 :])


def test_an_anchor_that_was_carried_out_is_still_improved_by_calibration_after_a_restart():
    stages = Stage(6), Stage(8, -0.5), Stage(20), Stage(6, -0.5), Stage(6, 0.5), Stage(25)
    shed = {"roofs": (Roof(0, 16),), "home_heading_deg": 90 - np.degrees(1.0)}
    ride = restarted(stages, (30, 33), **shed)
    ride.assert_honest()
    assert ride.base_m[ride.during(33, 34)].min() > 0.06  # The wheels read 2% long.
    assert ride.base_m[-1] < 0.04


@pytest.mark.parametrize(("stages", "at_s"), [(PARKED, 27), (TOUR, 29)], ids=["parked", "driving"])
def test_it_is_not_kept_if_the_odometry_has_restarted(stages, at_s):
    ride = restarted(stages, (25, 30), spoil=restarting(at_s))
    ride.assert_honest()
    assert ride.solutions[-1].wheels.is_resumed is False
    assert np.isnan(ride.yaw_deg[ride.during(30, 30)]).all()
    assert abs(ride.yaw_deg[-1]) < 2


def test_a_robot_that_was_turned_meanwhile_is_found_out_in_its_first_decimetres():
    stages = Stage(8), Stage(14, 0.5), Stage(3), Stage(3, 0, 0.6), Stage(6), Stage(10, 0.5)
    unseen = steps_changed(24, 30, lambda *_: (0, 0.01 * 0.05))
    ride = restarted(stages, (24, 31), spoil=unseen, build={"antenna_offset_m": (0, 0, 0.6)})
    assert ride.faults == {Fault.GIVEN_HEADING}
    ride.assert_honest(apart_from=(31, 34.8))
    assert abs(ride.yaw_deg[ride.during(36)]).max() < 3


def heading_at(*given):
    """Pairs of an instant and the heading's error."""

    def headings(now_s, time, ride):
        true_rad = ride.robot.base_link(now_s)[3]
        return [
            GivenHeading(time.gps_s - 0.1, true_rad + off_rad, RVIZ_RAD)
            for at_s, off_rad in given
            if abs(at_s - now_s) < 0.05
        ]

    return headings


@pytest.mark.parametrize("given", [[(6, 0.2)], [(5, 2.0), (6, 0.2)]], ids=["once", "second try"])
def test_a_rough_heading_counts_at_once_and_is_refined_by_driving(given):
    ride = Ride(TOUR[:2], given=heading_at(*given))
    ride.assert_honest(apart_from=(5, 5.8))
    assert not ride.faults
    assert ride.yaw_deg[ride.during(6, 8)] == pytest.approx(np.degrees(0.2), abs=0.5)
    assert ride.yaw_sigma_deg[ride.during(6)].max() < 15.5
    assert abs(ride.yaw_deg[ride.during(10)]).max() < 2


@pytest.mark.parametrize("off_rad", [1.5, np.pi])
def test_a_wrong_one_is_named_and_measured_anew(off_rad):
    ride = Ride(TOUR[:2], given=heading_at((6, off_rad)))
    ride.assert_honest(apart_from=(6, 9))
    assert ride.faults == {Fault.GIVEN_HEADING}
    assert abs(ride.yaw_deg[ride.during(11)]).max() < 2


def test_it_does_not_overrule_a_measured_heading():
    ride = Ride(PARKED, given=heading_at((26, 2.0)))
    ride.assert_honest()
    assert ride.faults == {Fault.GIVEN_HEADING}
    assert abs(ride.yaw_deg[ride.during(11)]).max() < 3
