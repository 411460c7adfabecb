"""A dock that says each second that the robot is on it, rightly or not."""

import numpy as np
import pytest
from estimation.rides import Ride
from estimation.wheels.test_odometry_faults import steps_changed

from akf_nav import Anchor, Status
from akf_nav.estimation.solution import Fault
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.robot import Stage

HEADING_DEG = 90 - np.degrees(1.0)
AWAY = Stage(10), Stage(16, 0.5), Stage(40)  # It ends 8 m from the dock.
AND_BACK = Stage(10), Stage(8, 0.5), Stage(8, -0.5), Stage(15)


def docked(*spans_s, heading_deg=HEADING_DEG, off_m=(0, 0, 0)):
    def anchors(now_s, time, ride):
        if round(now_s * 5) % 5 or not any(first < now_s < last for first, last in spans_s):
            return []
        home_m = ride.receiver.truth(ride.receiver.start).ecef_m
        home_m = home_m + off_m @ ride.receiver.origin.enu_axes()
        return [Anchor(time.plus(-0.2), home_m, 0.03**2 * np.eye(3), heading_deg, is_docked=True)]

    return {"given": anchors, "home_s": None}


def test_it_anchors_and_sets_the_heading_and_saying_so_again_makes_neither_surer():
    ride = Ride((Stage(240),), rate_hz=1, **docked((4, 240)))
    ride.assert_honest()
    assert (ride.faults, ride.solutions[-1].anchors.refused) == (set(), 0)
    assert ride.base_m[ride.during(7)].max() < 0.03
    assert ride.yaw_sigma_deg[-1] == pytest.approx(1, abs=0.1)
    assert 0.03 < ride.fix_sigma_m[-1] < 0.045


@pytest.mark.parametrize("roofs", [(), (Roof(24, 60),)], ids=["open sky", "roof"])
def test_in_the_wrong_place_it_is_never_followed(roofs):
    ride = Ride(AWAY, roofs, **docked((4, 55)))
    ride.assert_honest()
    assert ride.base_m[ride.during(7)].max() < 0.05
    assert ride.base_sigma_m[ride.during(12, 26)].max() < 0.1  # It says nothing while driving.
    assert ride.base_sigma_m[ride.during(29, 55)].min() > 8
    assert ride.base_sigma_m[ride.during(59)].max() < 0.1  # The claim has been withdrawn.
    (warning,) = (text for one in ride.solutions if one.anchors for text in one.anchors.warnings)
    assert "check ~/docked and home" in warning


def test_a_first_anchor_that_the_satellites_contradict_gives_no_frame():
    ride = Ride((Stage(40),), require_anchor=True, **docked((15, 40), off_m=(8, 0, 0)))
    assert Status.FIX not in {one.status for one in ride.solutions}
    assert ride.fix_m[ride.during(15)].max() < 2
    assert not ride.solutions[-1].wheels.is_anchored


def test_a_wrong_heading_is_never_followed():
    ride = Ride(AND_BACK, **docked((27, 41), heading_deg=HEADING_DEG + 90))
    assert ride.faults == {Fault.HOME_HEADING}
    assert abs(ride.yaw_deg[ride.during(13)]).max() < 3
    assert ride.yaw_sigma_deg[-1] > 80


def test_in_a_shed_it_outranks_wheels_that_have_spun_and_been_turned_against_it():
    pushing = steps_changed(26, 27, lambda step_m, turn_rad: (step_m - 0.02, turn_rad + 0.007))
    ride = Ride(AND_BACK, (Roof(22, 60),), spoil=pushing, **docked((4, 9), (28, 41)))
    assert ride.base_m[ride.during(27.5, 28)].min() > 0.3
    assert ride.sigmas()[:3, ~ride.during(26, 30)].max() < 4  # The odometry takes no anchor.
    assert ride.base_m[ride.during(31)].max() < 0.02
    assert abs(ride.yaw_deg[ride.during(31)]).max() < 1.5
