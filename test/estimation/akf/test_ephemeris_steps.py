from types import SimpleNamespace

import numpy as np
import pytest

from akf_nav.estimation.akf.ephemeris_steps import EphemerisSteps
from akf_nav.estimation.akf.state_layout import WIDTH
from akf_nav.estimation.kalman import State

SATELLITES = np.arange(1, 6)
VARIANCE_M2, WALK_M2PS = 0.2**2, 1e-5  # The walk comes to 0.1 m in 1000 s.


def test_a_large_step_marks_a_noisy_satellite_and_each_new_ephemeris_is_a_prior():
    state = State(0, WIDTH)
    state.admit(SATELLITES, 0.0)
    errors = state.blocks(SATELLITES)
    state.restart(errors, 0.1, VARIANCE_M2)
    measured = SimpleNamespace(
        gps_s=1000.0,
        # A usual step, a large one, none, a wrong ephemeris, and a step of precise products.
        source_step_m=np.array([0.05, 0.3, 0.0, 50.0, 0.3]),
        precise=SATELLITES == 5,
        observations=SimpleNamespace(
            satellite=SATELLITES, range_error=np.tile([VARIANCE_M2, WALK_M2PS], (5, 1))
        ),
    )
    steps = EphemerisSteps(state)
    steps.note(measured, new=SATELLITES < 0)
    assert steps.variance_factor[SATELLITES] == pytest.approx([1, 5, 1, 1, 1])
    steps.apply_new_priors(measured)
    assert state.mean[errors] == pytest.approx([0.05, 0.1 * 5 / 6, 0.1, 0.1, 0.1])
