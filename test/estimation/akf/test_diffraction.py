"""Made-up trees over a simulated robot: the C/N0 flutters, and the phase wanders with it."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.faults import Scene
from estimation.scenes import each_epoch, errors_m, simulate

from akf_nav import Anchor
from akf_nav.api import navigate
from akf_nav.estimation.akf.diffraction import Tuning
from akf_nav.simulation.trajectories import straight_run


def anchored_sigmas(flutter_db, walk_m):
    """The horizontal errors in sigmas, and the last sigma, in 100 s after an anchor."""
    receiver, items = simulate(200, trajectory=straight_run(0.5, 0))
    random, bent_m = np.random.default_rng(0), np.zeros(1000)
    scene = Scene(items, receiver.start, None)

    def change(epoch):
        bent_m[:] += random.normal(0, walk_m, len(bent_m))
        fade_db = flutter_db * np.sin(epoch.time.tow_s / 6 + epoch.satellite)
        cycles = epoch.phase_cycles + bent_m[epoch.satellite] * scene.cycles_per_m(epoch)
        return replace(epoch, cn0_dbhz=epoch.cn0_dbhz + fade_db, phase_cycles=cycles)

    time = receiver.start.plus(100)
    anchor = Anchor(time, receiver.truth(time).ecef_m, 0.01**2 * np.eye(3))
    solutions = list(navigate([anchor, *each_epoch(items, change)]))[101:]
    error_m = np.hypot(*(errors_m(receiver, solutions) @ receiver.origin.enu_axes().T)[:, :2].T)
    sigma_m = np.sqrt([one.estimate.covariance_enu_m2[:2, :2].trace() for one in solutions])
    return error_m / sigma_m, sigma_m[-1]


def test_under_trees_the_sigma_covers_the_diffraction(monkeypatch):
    sigmas, sigma_m = anchored_sigmas(flutter_db=7, walk_m=0.007)
    assert sigmas.max() < 1.5
    monkeypatch.setattr(Tuning, "walk_m_per_db", 0.0)
    assert anchored_sigmas(flutter_db=7, walk_m=0.007)[1] < 0.8 * sigma_m


def test_under_open_sky_it_changes_nothing(monkeypatch):
    sigmas, _ = anchored_sigmas(flutter_db=1, walk_m=0)
    monkeypatch.setattr(Tuning, "walk_m_per_db", 0.0)
    assert anchored_sigmas(flutter_db=1, walk_m=0)[0] == pytest.approx(sigmas)
