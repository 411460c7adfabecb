"""Slip repair on simulated drives, against the exact truth."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.faults import CENTRE_HZ
from estimation.scenes import each_epoch, errors_m, simulate

from akf_nav import Anchor, Settings, Status
from akf_nav.api import navigate
from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.measurement_noise import Factors
from akf_nav.estimation.akf.observation_model import Fit
from akf_nav.estimation.akf.open_slips import OpenSlips
from akf_nav.estimation.akf.provisional import Evidence, ProvisionalUpdates
from akf_nav.estimation.akf.slip_repair import SlipRepair
from akf_nav.estimation.kalman import Process, PseudoMeasurement, State
from akf_nav.simulation.obstructions import Roof, Slips
from akf_nav.simulation.trajectories import demo_drive


def lapping(elapsed_s):
    return demo_drive(elapsed_s + 60)


def anchored(duration_s, *obstructions, change=lambda epoch: epoch, repair=True, **scene):
    """The solutions after an anchor at 20 s, and their horizontal errors and sigmas."""
    receiver, items = simulate(duration_s, trajectory=lapping, obstructions=obstructions, **scene)
    time = receiver.start.plus(20)
    anchor = Anchor(time, receiver.truth(time).ecef_m, 0.01**2 * np.eye(3))
    solutions = list(navigate([anchor, *each_epoch(items, change)], Settings(slip_repair=repair)))
    placed = [one for one in solutions if one.estimate and one.time.since(time) > 1]
    error_m = np.hypot(*(errors_m(receiver, placed) @ receiver.origin.enu_axes().T)[:, :2].T)
    sigma_m = np.sqrt([one.estimate.covariance_enu_m2[:2, :2].trace() for one in placed])
    assert (error_m < 3 * sigma_m).all()
    assert placed[-1].status is Status.FIX
    assert not any(one.restarted for one in solutions)
    return placed, error_m, sigma_m


@pytest.mark.parametrize(("length_s", "rate_hz"), [(1, 1), (10, 5), (60, 1)])
def test_the_centimetres_return_after_a_roof(length_s, rate_hz):
    placed, error_m, sigma_m = anchored(60 + length_s, Roof(30, length_s), rate_hz=rate_hz)
    assert sum(one.repairs for one in placed) > 20
    assert max(error_m[-10:].max(), sigma_m[-10:].max()) < 0.12


@pytest.mark.parametrize("seed", range(3))
def test_without_an_anchor_a_repair_reaches_the_fix_at_once(seed):
    receiver, items = simulate(160, trajectory=lapping, obstructions=(Roof(140, 10),), seed=seed)
    solutions = list(navigate(items))
    before_m, after_m = errors_m(receiver, [solutions[139], solutions[-1]])
    sigma_m = np.sqrt(solutions[139].estimate.covariance_enu_m2.trace())
    assert np.linalg.norm(after_m - before_m) < sigma_m / 2


def test_five_minutes_are_still_worth_a_repair():
    _, error_m, sigma_m = anchored(390, Roof(30, 300))
    assert error_m[-1] < 0.1
    assert sigma_m[-1] < 0.7 * anchored(390, Roof(30, 300), repair=False)[2][-1]


def test_turned_off_it_repairs_nothing_and_a_roof_costs_decimetres():
    placed, _, sigma_m = anchored(90, Roof(30, 30), repair=False)
    assert not any(one.repairs for one in placed)
    assert sigma_m[-1] > 0.15


def test_one_band_is_enough_for_a_short_roof():
    def upper_band(epoch):
        return epoch.only(CENTRE_HZ[epoch.signal] > 1.5e9)

    _, error_m, sigma_m = anchored(60, Roof(30, 2), change=upper_band, satellites=24)
    assert max(error_m[-1], sigma_m[-1]) < 0.08


def test_one_satellite_behind_a_branch_is_repaired():
    satellite = int(anchored(25)[0][0].signals.satellite[0])
    placed, _, _ = anchored(50, Roof(30, 2, satellite))
    assert sum(one.signals.slipped.sum() for one in placed) == 2
    assert sum(one.repairs for one in placed) == 2


@pytest.mark.parametrize("rate_hz", [1, 5])
@pytest.mark.parametrize("seed", range(3))
def test_most_phases_slip_a_little_with_no_flag(seed, rate_hz):
    _, error_m, _ = anchored(45, Slips(30), seed=seed, rate_hz=rate_hz)
    assert error_m[-5:].max() < 0.06


def test_after_a_gap_at_a_high_rate_a_bad_code_is_reported_at_once():
    receiver, items = simulate(40, rate_hz=4, obstructions=(Roof(20, 5),))
    victim = next(item for item in items if hasattr(item, "code_m")).satellite[0]

    def change(epoch):
        is_hit = (epoch.satellite == victim) & (epoch.time.since(receiver.start) > 22)
        return replace(epoch, code_m=epoch.code_m + 40 * is_hit)

    reports = [one.signals for one in navigate(each_epoch(items, change))][4 * 26 + 1 :]
    assert all(one.rejected[one.satellite == victim].tolist() == [True] * 2 for one in reports)


class OneSlip:
    """A slip of a 20 cm wave, whose float value the test controls."""

    def __init__(self):
        self.state, slips = State(states.RECEIVER, states.KEY_COUNT), OpenSlips()
        self.provisional = ProvisionalUpdates(SlipRepair(slips))
        self.keys = slips.open(np.r_[0], np.r_[0.2], 0)
        self.state.propagate(Process(self.keys, noise=100.0))

    def step(self, gps_s, cycles, sigma_cycles):
        """Returns how many were repaired, and how many taken back."""
        design = np.array([[1 / 0.2]])
        self.state.constrain(
            PseudoMeasurement(self.keys, design, np.r_[cycles], np.r_[sigma_cycles**2])
        )
        fit = Fit(np.zeros((3, 1, 2)), np.zeros((3, 1, 2), bool), np.zeros((1, 2), bool), 0)
        evidence = Evidence(gps_s, fit, Factors(), None)
        return self.provisional.validate(self.state, evidence)[:2]


def test_a_repair_that_later_epochs_contradict_is_taken_back_and_leaves_no_trace():
    slip = OneSlip()
    assert slip.step(0, 3.02, 0.12) == (1, 0)
    assert slip.step(1, 4.0, 0.01) == (0, 1)
    assert slip.state.mean[-1] / 0.2 == pytest.approx(4, abs=0.01)
    assert slip.step(2, 4.0, 0.01) == (1, 0)


def test_a_repair_enters_the_state_only_after_its_validation_window():
    slip = OneSlip()
    size = len(slip.state.mean)
    assert slip.step(0, 3.02, 0.12) == (1, 0)
    assert (slip.step(5, 3.0, 1.0), len(slip.state.mean)) == ((0, 0), size)
    assert slip.step(11, 3.0, 1.0) == (0, 0)
    assert (slip.step(12, 3.0, 1.0), len(slip.state.mean)) == ((0, 0), size - 1)


@pytest.mark.parametrize(("cycles", "sigma_cycles"), [(3.5, 0.02), (3.25, 0.02), (3.0, 0.6)])
def test_a_fraction_or_an_unsure_float_is_not_repaired(cycles, sigma_cycles):
    assert OneSlip().step(0, cycles, sigma_cycles) == (0, 0)
