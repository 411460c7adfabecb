"""Sound wheels on a simulated robot, against the exact truth."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.rides import TOUR, Ride
from estimation.scenes import largest_step_m

from akf_nav import Status
from akf_nav.estimation.solution import Fault, Reason
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.robot import Stage

HOME_HEADING_DEG = 90 - np.degrees(1.0)


@pytest.fixture(scope="module")
def tour():
    return Ride()


def test_the_heading_comes_within_a_metre_and_holds_through_every_manoeuvre(tour):
    tour.assert_honest()
    assert not tour.faults
    assert np.isnan(tour.yaw_deg[tour.during(0, 8)]).all()
    assert abs(tour.yaw_deg[tour.during(10.5)]).max() < 2
    assert np.sqrt(np.mean(tour.yaw_deg[tour.during(18.5)] ** 2)) < 0.5
    assert np.median(tour.yaw_sigma_deg[tour.during(18.5)]) < 1.5


def test_the_lever_arm_is_removed_even_in_a_turn_on_the_spot(tour):
    assert tour.base_m[tour.during(11)].max() < 0.03
    assert np.ptp(tour.place_m[tour.during(36, 41)], axis=0).max() < 0.03
    base = tour.solutions[5 * 39].wheels.base
    assert np.hypot(*base.velocity_enu_mps[:2]) < 0.03
    assert np.hypot(*tour.solutions[5 * 39].estimate.velocity_enu_mps[:2]) > 0.25


def test_the_scale_and_the_drift_are_learnt(tour):
    assert tour.solutions[5 * 7].wheels.drift_radps == pytest.approx(0.01, abs=0.001)
    assert tour.solutions[-1].wheels.scale == pytest.approx(1 / 1.02, abs=0.004)


def test_a_missing_lever_arm_gets_a_warning_and_is_found_in_the_first_turn():
    ride = Ride(antenna_offset_m=())
    ride.assert_honest()
    assert ride.faults == {Fault.NO_LEVER_ARM}
    assert ride.base_m[ride.during(30)].max() < 0.05


def test_parked_for_ten_minutes_it_stays_put():
    ride = Ride((Stage(8), Stage(12, 0.5), Stage(605)), rate_hz=1)
    ride.assert_honest()
    parked = ride.during(23)
    assert np.ptp(ride.yaw_deg[parked]) < 0.5
    assert np.hypot(*np.ptp(ride.place_m[parked], axis=0)) < 0.02
    assert np.hypot(*np.ptp(ride.drift_enu_m[parked], axis=0)) < 0.005


def test_under_a_roof_the_wheels_carry_all_but_the_fix():
    ride = Ride(roofs=(Roof(36, 20),))
    ride.assert_honest()
    under = [one for one, it in zip(ride.solutions, ride.during(36.2, 55.8), strict=True) if it]
    assert {one.status for one in under} == {Status.NONE}
    returning = ride.during(56, 64)  # The code has not settled, and the slips await their repair.
    for error_m in ride.base_m, ride.drift_m:
        assert error_m[ride.during(11) & ~returning].max() < 0.05
        assert error_m[returning].max() < 0.2
    assert largest_step_m(ride.drift_enu_m[ride.during(11)]) < 0.05
    assert abs(ride.yaw_deg[ride.during(11)]).max() < 2
    assert not ride.faults


def test_after_a_night_in_the_shed_the_heading_is_still_known():
    ride = Ride((*TOUR[:2], Stage(350), Stage(20, -0.5)), (Roof(18, 362),), rate_hz=1)
    ride.assert_honest()
    assert (sum(one.restarted for one in ride.solutions), ride.faults) == (1, set())
    assert abs(ride.yaw_deg[ride.during(14)]).max() < 2
    assert ride.drift_m[ride.during(14)].max() < 0.3


def in_a_shed(knows_the_date):
    """Until 3 m from the dock. Its subframes stand for the ephemeris cache."""

    def change(epoch):
        if (inside_s := epoch.time.tow_s % 100) > 26.5:
            return epoch
        dark = epoch.only(epoch.satellite < 0)
        return dark if knows_the_date else replace(dark, time=type(epoch.time)(0, inside_s + 9))

    return change


@pytest.mark.parametrize("knows_the_date", [True, False])
@pytest.mark.parametrize("speed_mps", [0.5, -0.5])
def test_the_wheels_carry_the_docks_anchor_out_of_the_shed(speed_mps, knows_the_date):
    stages, change = (Stage(20), Stage(25, speed_mps)), in_a_shed(knows_the_date)
    ride = Ride(stages, change=change, home_heading_deg=HOME_HEADING_DEG)
    ride.assert_honest()
    assert ride.solutions[5 * 20].reason in (Reason.FEW_SIGNALS, Reason.NO_TIME)
    assert ride.base_m[ride.during(4.2, 26)].max() < 0.1
    assert ride.base_m[ride.during(27)].max() < 0.1
    assert abs(ride.yaw_deg[ride.during(4.2, 26) | ride.during(27)]).max() < 2
    assert 0.05 < ride.fix_sigma_m[-1] < 0.15  # The dock's 1 cm, and what the wheels have added.


def test_without_the_docks_heading_its_anchor_waits_for_the_alignment():
    ride = Ride((Stage(20), Stage(25, 0.5)), change=in_a_shed(True))
    ride.assert_honest()
    assert ride.fix_m[-1] < 0.1


def test_a_wrong_home_heading_gets_a_warning():
    ride = Ride(home_s=35.6, home_heading_deg=HOME_HEADING_DEG)
    ride.assert_honest()
    assert ride.faults == {Fault.HOME_HEADING}
    assert abs(ride.yaw_deg[ride.during(11)]).max() < 5


def test_calling_at_home_again_and_again_makes_the_heading_no_surer():
    ride = Ride(TOUR[:1], home_s=np.arange(1, 8, 0.2), home_heading_deg=HOME_HEADING_DEG)
    assert ride.solutions[-1].anchors.accepted > 30
    assert ride.yaw_sigma_deg[-1] == pytest.approx(1, abs=0.1)


def test_another_filter_says_that_it_takes_no_wheels():
    ride = Ride(TOUR[:1], home_s=None, filter="paper")
    assert not any(one.wheels for one in ride.solutions)
    assert ride.faults == {Fault.WHEELS_UNSUPPORTED}
