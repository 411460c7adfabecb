"""The Navigator on the simulated receiver, whose truth is exact."""

import math
from dataclasses import replace

import numpy as np
import pytest
from estimation.scenes import each_epoch, errors_m, largest_step_m, simulate

from akf_nav import Epoch, InputError, Navigator, Settings, Status
from akf_nav.api import navigate
from akf_nav.estimation.settings import FILTERS
from akf_nav.estimation.solution import Reason
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.signals import SIGNALS, System, system_of
from akf_nav.gnss.time import WEEK_S, GpsTime
from akf_nav.simulation.trajectories import hard_start, long_drive, standing_still, straight_run


def fixes(items, **settings):
    """From the first fix on; none may be lost after it."""
    solutions = list(navigate(items, Settings(**settings)))
    first = [one.status for one in solutions].index(Status.FIX)
    assert {one.status for one in solutions[first:]} == {Status.FIX}
    return solutions[first:]


@pytest.fixture(scope="module")
def northward():
    return simulate(60, trajectory=straight_run(10.0, 0.0))


@pytest.mark.parametrize("name", FILTERS)
def test_standing_still_and_then_a_hard_start(name):
    receiver, items = simulate(110, trajectory=hard_start(90))
    error_m = errors_m(receiver, fixes(items, filter=name))
    assert np.linalg.norm(error_m[-1]) < 2.5
    assert np.linalg.norm(error_m[-1] - error_m[-22]) < (0.2 if name == "akf" else 1.0)


@pytest.mark.parametrize(("rate_hz", "duration_s"), [(1 / 30, 1500), (1, 400), (20, 50)])
def test_every_rate_gives_the_same_quality_kilometres_away(rate_hz, duration_s):
    receiver, items = simulate(duration_s, trajectory=long_drive, rate_hz=rate_hz)
    solutions = fixes(items)
    error_m = errors_m(receiver, solutions)
    level_m = error_m @ receiver.origin.enu_axes()[:2].T
    assert np.sqrt((level_m**2).sum(axis=1).mean()) < 0.5
    later = max(round(10 * rate_hz), 1)
    assert np.sqrt(((error_m[later:] - error_m[:-later]) ** 2).sum(axis=1).mean()) < 0.1
    sigma_m = [math.sqrt(one.estimate.covariance_enu_m2.trace()) for one in solutions]
    assert (np.linalg.norm(error_m, axis=1) < 2 * np.array(sigma_m)).all()


@pytest.mark.parametrize("name", ["akf", "paper"])
def test_velocity_is_east_north_up(northward, name):
    velocity_mps = fixes(northward[1], filter=name)[-1].estimate.velocity_enu_mps
    np.testing.assert_allclose(velocity_mps, [0, 10, 0], atol=0.05)


@pytest.mark.parametrize("name", ["akf", "paper"])
def test_static_holds_the_position(name):
    receiver, items = simulate(60, trajectory=standing_still)
    solutions = fixes(items, filter=name, static=True)
    assert np.linalg.norm(errors_m(receiver, solutions)[-1]) < 3
    assert abs(solutions[-1].estimate.velocity_enu_mps).max() < 1e-3


@pytest.mark.parametrize("upper", [True, False])
def test_one_band_alone(northward, upper):
    receiver, items = northward
    is_upper = np.array([signal.band.centre_hz > 1.5e9 for signal in SIGNALS])
    items = each_epoch(items, lambda epoch: epoch.only(is_upper[epoch.signal] == upper))
    error_m = errors_m(receiver, fixes(items))
    assert np.linalg.norm(error_m[-1]) < 3
    assert largest_step_m(error_m) < 0.06


@pytest.mark.parametrize("system", [System.GPS, System.GALILEO, System.BEIDOU])
def test_one_system_alone(system):
    receiver, items = simulate(30, satellites=40)
    solutions = fixes(items, systems=(system.name.lower(),))
    assert {system_of(one) for one in solutions[-1].signals.satellite} == {system}
    assert np.linalg.norm(errors_m(receiver, solutions)[-1]) < 3


def test_doppler_carries_the_track_through_lost_phase():
    receiver, items = simulate(80)

    def without(*names):
        def change(epoch):
            lost = 60 < epoch.time.since(receiver.start) < 70
            return replace(epoch, **{name: epoch.code_m * np.nan for name in names if lost})

        return largest_step_m(errors_m(receiver, list(navigate(each_epoch(items, change)))[50:]))

    assert without("phase_cycles") < min(0.3, without("phase_cycles", "doppler_hz") / 3)


def test_code_alone_follows_a_hard_start():
    receiver, items = simulate(60, trajectory=hard_start(40))

    def change(epoch):
        return replace(epoch, phase_cycles=epoch.code_m * np.nan, doppler_hz=epoch.code_m * np.nan)

    solutions = list(navigate(each_epoch(items, change)))[10:]
    assert np.linalg.norm(errors_m(receiver, solutions), axis=1).max() < 6


def test_new_ephemerides_move_nothing():
    # GPS, Galileo and BeiDou all change theirs on an even hour.
    receiver, items = simulate(130, trajectory=standing_still, start=GpsTime(2369, 7140.0))
    orbits = [item for item in items if hasattr(item, "toe_s")]
    assert len({orbit.toe_s for orbit in orbits}) == 6
    solutions = fixes(items)
    assert largest_step_m(errors_m(receiver, solutions)) < 0.03
    assert not any(one.signals.slipped.any() for one in solutions)


def test_the_week_rolls_over_unnoticed():
    receiver, items = simulate(100, start=GpsTime(2369, WEEK_S - 50.0))
    solutions = fixes(items)
    assert {one.time.week for one in solutions} == {2369, 2370}
    assert largest_step_m(errors_m(receiver, solutions)) < 0.03
    np.testing.assert_allclose(np.diff([one.utc_unix_s for one in solutions]), 1, atol=1e-3)


def test_utc_follows_the_receivers_leap_seconds_and_clock(northward):
    receiver, items = northward
    solution = list(navigate(each_epoch(items, lambda epoch: replace(epoch, leap_s=19))))[-1]
    assert solution.estimate.clock_offset_s == pytest.approx(2.07e-4, abs=100 / LIGHT_MPS)
    expected_s = 1_749_031_200 + solution.time.since(receiver.start) - 19 - 2.07e-4
    assert solution.utc_unix_s == pytest.approx(expected_s, abs=1e-5, rel=0)


def test_the_first_epochs_and_a_strict_gate_give_no_fix(northward):
    solutions = [one for one in navigate(northward[1]) if one.estimate]
    assert [one.status for one in solutions[:2]] == [Status.COARSE] * 2
    strict = list(navigate(northward[1], Settings(fix_sigma_m=0.05)))
    assert (strict[-1].status, strict[-1].reason) == (Status.COARSE, Reason.UNCERTAIN)


def test_it_says_why_there_is_no_position(northward):
    epoch = northward[1][-1]
    assert Navigator().step(epoch).reason is Reason.FEW_EPHEMERIDES
    assert Navigator().step(epoch.only(epoch.satellite < 0)).reason is Reason.FEW_SIGNALS
    undated = Navigator().step(replace(epoch, time=GpsTime(0, 5.0)))
    assert (undated.reason, undated.utc_unix_s) == (Reason.NO_TIME, None)


def test_going_back_in_time_restarts_with_the_ephemerides_kept(northward):
    epochs = [item for item in northward[1] if isinstance(item, Epoch)]
    solutions = list(navigate([*northward[1], *epochs]))
    assert [at for at, one in enumerate(solutions) if one.restarted] == [len(epochs) + 1]
    assert solutions[len(epochs)].reason is Reason.TIME_JUMP
    assert solutions[len(epochs) + 1].status is Status.COARSE
    assert solutions[-1].status is Status.FIX


def test_a_filter_that_has_gone_wrong_restarts():
    # Told that it is static, it is carried 40 m away.
    receiver, items = simulate(60, trajectory=lambda s: np.outer(s > 20, [40.0, 0, 0]))
    solutions = list(navigate(items, Settings(static=True)))
    assert any(one.restarted for one in solutions)
    fixed = [one for one in solutions if one.status is Status.FIX]
    assert fixed[-1] is solutions[-1]
    assert np.linalg.norm(errors_m(receiver, fixed), axis=1).max() < 3


@pytest.mark.parametrize(
    "wrong", [{"filter": "ekf"}, {"systems": ()}, {"fix_sigma_m": 0.0}, {"fading_floor": math.nan}]
)
def test_a_wrong_setting_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Settings(**wrong)


def test_the_roster_is_bounded_and_steady():
    _, items = simulate(40, satellites=30)
    rosters = {tuple(one.signals.satellite) for one in fixes(items, max_satellites=12)}
    assert [len(set(roster)) for roster in rosters] == [12]
