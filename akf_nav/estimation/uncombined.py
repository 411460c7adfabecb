"""The akf filter: each code, phase and Doppler as measured, with a state for each error."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import layout
from akf_nav.estimation.error_states import ErrorStates
from akf_nav.estimation.kalman import State
from akf_nav.estimation.least_squares import FEWEST_SATELLITES
from akf_nav.estimation.misfit import Misfit
from akf_nav.estimation.model import (
    MILLISECOND_M,
    Measurements,
    Outcome,
    Verdicts,
    median,
    whole_milliseconds_m,
)
from akf_nav.estimation.motion import Motion
from akf_nav.estimation.persistence import Persistence
from akf_nav.estimation.robust_update import RobustUpdate
from akf_nav.estimation.rows import Rows
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats

_CODE_CORRELATION_S = 20.0  # Of the quick multipath, and of the receiver's own smoothing.
_LEAST_PRIOR_SHARE = 0.5  # B1 and B2 are blind to a reflection that holds steady.
_SITE_M2 = 0.04**2 * np.eye(3)  # The antenna's phase centre and ocean loading are not modelled.


class UncombinedFilter:
    def __init__(self, settings: Settings, start_m: Floats) -> None:
        self._state = State(layout.HEAD, layout.WIDTH)
        self._motion = Motion(settings, self._state, start_m)
        self._errors = ErrorStates(settings, self._state)
        self._misfit = Misfit()
        self._persistence = Persistence()

    def expected_position_m(self, step_s: float) -> Floats:
        return self._state.mean[layout.POSITION] + step_s * self._state.mean[layout.VELOCITY]

    def step(self, measured: Measurements) -> Outcome:
        state, step_s = self._state, measured.step_s
        code_m2 = np.maximum(measured.code_m2, _LEAST_PRIOR_SHARE * measured.prior.code_m2)
        b2_m2 = code_m2[:, 0] + code_m2[:, 1]
        lasting = self._persistence.lasting_share(measured.seen.satellite, measured.b2_m, b2_m2)
        if not step_s:
            self._errors.start(measured)
        self._motion.predict(step_s, measured.origin_m)
        blocks, fresh = self._errors.predict(measured, lasting * code_m2)

        rows = Rows(measured, blocks, len(state.mean))
        new_arc = (measured.new_arc | fresh)[rows.phase_cells]
        innovation = self._innovation(measured, rows)
        variance, padding = _variances(measured, rows, code_m2, np.where(fresh, 0.0, lasting))
        last_m = state.mean[layout.LAST_POSITION].copy()
        update = RobustUpdate(state, rows, innovation, variance, padding)
        faulty, residual, pull = update.apply(new_arc, measured.suspect)
        self._errors.runaway.note(measured.seen.satellite, pull, step_s)
        self._settle_timing()
        self._motion.constrain(step_s, measured.sight.enu_axes)

        factor = self._misfit.variance_factor(residual[rows.code], variance[rows.code], step_s)
        return Outcome(
            position_m=state.mean[layout.POSITION].copy(),
            velocity_mps=state.mean[layout.VELOCITY].copy(),
            position_m2=factor * state.covariance[layout.POSITION, layout.POSITION] + _SITE_M2,
            velocity_m2ps2=factor * state.covariance[layout.VELOCITY, layout.VELOCITY],
            clock_m=state.mean[layout.CLOCK] + state.mean[layout.DIVERGENCE],
            motion_noise=math.sqrt(self._motion.density_m2ps3[0]),
            revision_m=state.mean[layout.LAST_POSITION] - last_m,
            verdicts=_verdicts(rows, residual, faulty, new_arc, fresh, code_m2),
        )

    def _innovation(self, measured: Measurements, rows: Rows) -> Floats:
        """Centres the clock on this epoch first, so that its jumps cost nothing."""
        state = self._state
        departure = state.mean.copy()
        departure[layout.POSITION] -= measured.origin_m
        innovation = rows.observed - rows.times(departure[:, None])[:, 0]
        clock_step_m, drift_step_mps = median(innovation[rows.code]), median(innovation[rows.rate])
        state.mean[layout.CLOCK] += clock_step_m
        state.mean[layout.DRIFT] += drift_step_mps
        innovation[: rows.phase.stop] -= clock_step_m
        innovation[rows.rate] -= drift_step_mps
        if measured.step_s and (jump_m := whole_milliseconds_m(clock_step_m)):
            state.covariance[layout.TIMING, layout.TIMING] += (jump_m / MILLISECOND_M) ** 2
        return innovation

    def _settle_timing(self) -> None:
        """Once the phase has shown which whole millisecond it is, it is no longer unknown."""
        state, at = self._state, layout.TIMING
        if 1e-9 < state.covariance[at, at] < 0.1**2:
            miss = round(state.mean[at]) - state.mean[at : at + 1]
            state.update(np.eye(at + 1)[at:], miss, np.array([1e-12]))


def _variances(
    measured: Measurements, rows: Rows, code_m2: Floats, lasting: Floats
) -> tuple[Floats, Floats]:
    """Each row's variance, and what its likeness to the last epoch's error adds."""
    prior = measured.prior
    variance = np.concatenate(
        [
            code_m2[rows.code_cells],
            prior.phase_m2[rows.phase_cells],
            prior.rate_m2ps2[rows.rate_cells],
        ]
    )
    padding = np.zeros(len(variance))
    # With correlation p, each further sample is worth (1 - p) / (1 + p). But where no phase or
    # Doppler carries the track, the code's changes are all that shows the motion.
    if measured.step_s and len(variance) - rows.code.stop >= FEWEST_SATELLITES:
        share = 2 / math.expm1(measured.step_s / _CODE_CORRELATION_S)
        padding[rows.code] = share * variance[rows.code] * lasting[rows.code_cells]
    return variance, padding


def _verdicts(
    rows: Rows, residual: Floats, faulty: Bools, new_arc: Bools, fresh: Bools, code_m2: Floats
) -> Verdicts:
    code_residual_m, phase_residual_m = np.full((2, *fresh.shape), np.nan)
    code_residual_m[rows.code_cells] = residual[rows.code]
    phase_residual_m[rows.phase_cells] = residual[rows.phase]
    used, restarted, rejected = np.zeros((3, *fresh.shape), bool)
    rejected[rows.code_cells] = faulty[rows.code]
    restarted[rows.phase_cells] = faulty[rows.phase] | new_arc
    used[rows.code_cells] = ~faulty[rows.code]
    used[rows.phase_cells] |= ~restarted[rows.phase_cells]
    return Verdicts(code_residual_m, phase_residual_m, code_m2, used, restarted & ~fresh, rejected)
