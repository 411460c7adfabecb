"""Faults that the screening cannot see, on simulated drives against the exact truth."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.faults import CENTRE_HZ
from estimation.scenes import each_epoch, errors_m, simulate

from akf_nav import Anchor, Status
from akf_nav.api import navigate
from akf_nav.estimation.akf.reliability import Tuning
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.roof_edges import SLOW_EDGES, EdgedRoof, Edges
from akf_nav.simulation.trajectories import straight_run


def solved(receiver, items):
    """After an anchor: the solutions with a position, and the errors of the fix and the odometry.

    The errors are horizontal, as [fix or odometry, metres or sigmas, epoch].
    """
    time = receiver.start.plus(20)
    anchor = Anchor(time, receiver.truth(time).ecef_m, 0.01**2 * np.eye(3))
    solutions = list(navigate([anchor, *items]))
    assert len(solutions) == sum(hasattr(it, "code_m") for it in items)
    placed = [one for one in solutions[21:] if one.estimate]
    drift_m = np.array(
        [one.odometry.position_enu_m - receiver.truth(one.time).enu_m for one in placed]
    )
    off_m = np.linalg.norm(
        [
            (errors_m(receiver, placed) @ receiver.origin.enu_axes().T)[:, :2],
            (drift_m - drift_m[0])[:, :2],
        ],
        axis=2,
    )
    sigma_m = [
        (one.estimate.covariance_enu_m2[:2, :2].trace() ** 0.5, one.odometry.sigma_m)
        for one in placed
    ]
    return placed, np.stack([off_m, off_m / np.hypot(np.transpose(sigma_m), 0.01)], axis=1)


@pytest.fixture(scope="module")
def street():
    """For 3 s, only the five highest satellites have a phase, on one band. One of them errs."""
    receiver, items = simulate(55, trajectory=straight_run(1.0, 0))
    report = list(navigate(items))[30].signals
    highest = list(dict.fromkeys(report.satellite[np.argsort(-report.elevation_rad)]))[:5]

    def spoilt(victim):
        def change(epoch):
            now_s, hertz = round(epoch.time.since(receiver.start)), CENTRE_HZ[epoch.signal]
            is_hidden = (30 <= now_s < 33) & ~(np.isin(epoch.satellite, highest) & (hertz > 1.5e9))
            error_m = 0.12 * (now_s > 30) * (epoch.satellite == highest[victim]) * (hertz > 1.5e9)
            cycles = np.where(is_hidden, np.nan, epoch.phase_cycles + error_m * hertz / LIGHT_MPS)
            return replace(epoch, phase_cycles=cycles, lock_time_s=np.nan * hertz)

        return receiver, each_epoch(items, change)

    return spoilt


@pytest.mark.parametrize("victim", range(5))
def test_a_phase_that_nothing_can_check_carries_no_small_sigma(street, victim):
    _, errors = solved(*street(victim))
    assert errors[:, 1].max() < 4
    assert errors[0, 0, -1] < 0.06


def test_without_that_bound_such_a_fault_gets_through(street, monkeypatch):
    monkeypatch.setattr(Tuning, "harmless_m", np.inf)
    assert max(solved(*street(victim))[1][0, 1].max() for victim in range(5)) > 4


def with_a_reflection(satellites, victim, error_m):
    """Only these satellites return for the first 5 s after a roof. Returns as `solved` does."""
    receiver, items = simulate(48, trajectory=straight_run(1.0, 0), obstructions=(Roof(25, 5),))
    first = np.unique(next(it for it in items if hasattr(it, "code_m")).satellite)[satellites]

    def change(epoch):
        if not 29 < epoch.time.since(receiver.start) < 35:
            return epoch
        code_m = epoch.code_m + error_m * (epoch.satellite == first[victim])
        return replace(epoch, code_m=code_m).only(np.isin(epoch.satellite, first))

    return solved(receiver, each_epoch(items, change))


@pytest.mark.parametrize("victim", range(5))
@pytest.mark.parametrize("error_m", [10, 25])
def test_a_code_that_nothing_can_check_carries_no_small_sigma(victim, error_m):
    placed, errors = with_a_reflection(slice(5), victim, error_m)
    assert errors[:, 1].max() < 4
    assert (placed[-1].status, errors[0, 0, -1] < 0.05) == (Status.FIX, True)


@pytest.mark.parametrize("fault", [(slice(5), 3, 10), (slice(5, 10), 2, 15), (slice(8, 15), 0, 20)])
def test_floats_that_are_metres_off_get_no_integers(fault, monkeypatch):
    monkeypatch.setattr(Tuning, "harmless_sigmas", np.inf)
    off_m, sigmas = with_a_reflection(*fault)[1][0]
    assert not ((off_m > 0.5) & (off_m / sigmas < 0.5)).any()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("satellites", [8, 18])
@pytest.mark.parametrize("edges", [Edges(), SLOW_EDGES], ids=["quick", "slow"])
def test_a_roof_with_edges_gives_no_confident_wrong_fix(edges, satellites, seed):
    roof = EdgedRoof(24 + edges.reach_s, 5, edges)
    placed, errors = solved(
        *simulate(
            round(roof.end_s + edges.reach_s + 10),
            trajectory=straight_run(1.0, 0),
            edged_roofs=(roof,),
            satellites=satellites,
            seed=seed,
        )
    )
    assert errors[:, 1].max() < 4
    assert placed[-1].status is Status.FIX
    assert satellites < 18 or errors[0, 0, -1] < 0.1
