"""At a high rate the code goes in as normal points, which must lose nothing."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.faults import CODE_FAULTS, OTHER_FAULTS, Scene
from estimation.scenes import simulate

from akf_nav import Epoch, Settings, Status
from akf_nav.api import navigate
from akf_nav.estimation.akf import measurement_update
from akf_nav.estimation.akf.code_normal_points import CodeNormalPoints
from akf_nav.estimation.akf.robust_update import RobustUpdate
from akf_nav.simulation.trajectories import long_drive

RATE_HZ, STRUCK = 5, 62  # The fault begins between two normal points.
SETTINGS = Settings(max_satellites=12)


@pytest.fixture(scope="module")
def scene():
    _, items = simulate(18, trajectory=long_drive, rate_hz=RATE_HZ)
    struck = list(navigate(items, SETTINGS))[STRUCK]
    return Scene(items, struck.time, struck.signals.satellite[0])


def unflagged_slips(scene):
    """Alike in metres on both bands, so that only the filter's screening can find them."""

    def change(epoch, _):
        slip_m = 0.3 * (epoch.satellite % 7 - 3) * (epoch.satellite % 4 > 0)
        return replace(epoch, phase_cycles=epoch.phase_cycles + slip_m * scene.cycles_per_m(epoch))

    return scene.each_epoch(change)


def no_phase(scene):
    return scene.each_epoch(lambda epoch, _: replace(epoch, phase_cycles=0 * epoch.code_m), 2)


CHANGES = {
    "nothing": lambda scene: scene.items,
    "no phase": no_phase,
    "most phases slip": unflagged_slips,
    **{name: CODE_FAULTS[name] for name in ("80 m code step", "ephemeris 100 m off")},
    **{name: OTHER_FAULTS[name] for name in ("half a cycle", "clock jump", "outage of 1 s")},
}


@pytest.mark.parametrize("name", CHANGES)
def test_the_track_is_that_of_single_codes(scene, name, monkeypatch):
    items = CHANGES[name](scene)
    averaged = list(navigate(items, SETTINGS))
    monkeypatch.setattr(measurement_update, "_LONGEST_STEP_S", 0.0)
    single = list(navigate(items, SETTINGS))
    for ours, theirs in list(zip(averaged, single, strict=True))[-35:]:
        assert ours.status is theirs.status
        assert ours.signals.slipped.tolist() == theirs.signals.slipped.tolist()
        sigma_m, their_sigma_m = (
            np.sqrt(one.estimate.covariance_enu_m2.trace()) for one in (ours, theirs)
        )
        assert sigma_m == pytest.approx(their_sigma_m, rel=0.05)
        assert np.linalg.norm(ours.estimate.ecef_m - theirs.estimate.ecef_m) < 0.1 * sigma_m
        assert ours.signals.code_residual_m == pytest.approx(
            theirs.signals.code_residual_m, abs=0.3
        )
    assert averaged[-1].status is Status.FIX
    assert averaged[-1].signals.rejected.tolist() == single[-1].signals.rejected.tolist()


@pytest.mark.parametrize(("satellites", "per_second"), [(12, 1), (6, RATE_HZ)])
def test_the_code_waits_only_while_enough_phases_carry_the_track(
    scene, satellites, per_second, monkeypatch
):
    has_code, apply = [], RobustUpdate.apply
    monkeypatch.setattr(
        RobustUpdate, "apply", lambda it: has_code.append(it._rows.code.stop > 0) or apply(it)
    )
    list(navigate(scene.items, Settings(max_satellites=satellites)))
    seconds = sum(isinstance(item, Epoch) for item in scene.items) / RATE_HZ
    assert sum(has_code) == pytest.approx(per_second * seconds, abs=2)


def test_a_code_outlier_is_rejected_at_once_and_stays_so_between_normal_points(scene):
    for solution in list(navigate(CODE_FAULTS["80 m code step"](scene), SETTINGS))[STRUCK:]:
        signals = solution.signals
        assert signals.rejected.tolist() == (signals.satellite == scene.victim).tolist()
        assert not signals.slipped.any()


def test_a_normal_point_is_a_weighted_mean_of_recent_residuals():
    points, both = CodeNormalPoints(), np.array([4, 9])
    points.add(90.0, both, np.array([50.0, 50.0]), np.ones(2))  # Before a gap.
    points.add(100.0, both, np.array([1.0, 70.0]), np.ones(2))
    points.forget(both[1:])
    points.add(100.5, both, np.array([4.0, 3.0]), np.array([0.5, 2.0]))
    assert [points.is_due(100.5), points.is_due(101.0)] == [False, True]
    np.testing.assert_allclose(points.take(both), [[3.0, 3.0], [1 / 3, 2.0]])
