from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from estimation.faults import CODE_FAULTS, Scene
from estimation.scenes import errors_m, largest_step_m, simulate

from akf_nav import Epoch, Settings
from akf_nav.api import navigate
from akf_nav.estimation.akf.range_errors import RangeErrors, Tuning
from akf_nav.estimation.akf.states import KEY_COUNT, RANGE_ERROR, SATELLITE_KEYS
from akf_nav.estimation.kalman import Process, State
from akf_nav.gnss.constants import LIGHT_MPS

SATELLITES = np.arange(1, 6)
VARIANCE_M2, WALK_M2PS = 0.2**2, 1e-5  # The walk comes to 0.1 m in 1000 s.


@pytest.fixture(scope="module")
def drive():
    receiver, items = simulate(90, satellites=12)
    struck = list(navigate(items))[30]
    highest = struck.signals.satellite[struck.signals.elevation_rad.argmax()]
    return receiver, Scene(items, struck.time, highest)


def test_a_large_step_marks_a_noisy_satellite_and_each_new_ephemeris_is_a_prior():
    state = State(0, KEY_COUNT)
    # A usual step, a large one, none, that of a new satellite, and one of precise products.
    step_m = np.array([0.05, 0.3, 0.0, 0.0, 0.3])
    state.propagate(
        Process(SATELLITE_KEYS[SATELLITES, RANGE_ERROR], 0.0, VARIANCE_M2, 0.1 + step_m)
    )
    step_m[3] = np.nan
    measured = SimpleNamespace(
        gps_s=1000.0,
        ephemeris_step_m=step_m,
        precise=SATELLITES == 5,
        observations=SimpleNamespace(
            satellite=SATELLITES,
            range_error=np.tile([VARIANCE_M2, WALK_M2PS], (5, 1)),
            corrected_s=np.full(5, np.nan),
            correction_source=None,
        ),
    )
    errors = RangeErrors(is_estimated=True)
    change = errors.ephemeris_change(state, measured, is_new=SATELLITES == 4)
    state.propagate(*change.steps)
    state.constrain(*change.rows)
    assert errors.process(measured)[0] / VARIANCE_M2 == pytest.approx([1, 5, 1, 1, 1])
    assert state.mean == pytest.approx([0.05, 0.1 * 5 / 6, 0.1, 0.1, 0.1])


def contradictory(epoch, _):
    return replace(epoch, code_m=epoch.code_m + 1e4 * epoch.satellite**2 % 99_991)


def too_long_to_be_chosen(epoch, victim):
    return replace(epoch, code_m=epoch.code_m + 3000.0 * (epoch.satellite == victim))


@pytest.mark.parametrize("spoil", [contradictory, too_long_to_be_chosen])
def test_an_ephemeris_step_waits_until_the_filter_gets_its_satellite(drive, spoil):
    receiver, scene = drive
    items = [
        spoil(item, scene.victim) if isinstance(item, Epoch) and item.time == scene.start else item
        for item in scene.new_ephemeris(af0_s=0.5 / LIGHT_MPS)
    ]
    solutions = list(navigate(items))
    assert not solutions[30].signals or scene.victim not in solutions[30].signals.satellite
    assert len(solutions) == 90
    assert not any(one.signals.slipped.any() or one.restarted for one in solutions[31:])
    assert largest_step_m(errors_m(receiver, solutions[20:30] + solutions[31:])) < 0.03


@pytest.mark.parametrize("adaptive_q", [True, False])
def test_a_drifting_satellite_is_watched_whatever_adaptive_q_says(drive, adaptive_q, monkeypatch):
    _, scene = drive
    settings = Settings(adaptive_q=adaptive_q)
    *_, clean = navigate(scene.items, settings)

    def pulled_m():
        *_, last = navigate(CODE_FAULTS["clock ramp of 1 cm/s"](scene), settings)
        return np.linalg.norm(last.estimate.ecef_m - clean.estimate.ecef_m)

    watched_m = pulled_m()
    monkeypatch.setattr(Tuning, "ramp_gain", 1.0)
    assert watched_m < pulled_m() / 2
