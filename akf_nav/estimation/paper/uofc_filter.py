"""The paper's filter: the UofC rows of equation 2, with one of the noise rules."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.filter_interface import (
    AnchorMeasurement,
    FilterOutput,
    FilterState,
    Motion,
    SignalResults,
    Vector,
)
from akf_nav.estimation.kalman import UNKNOWN_M2, Process, Rows, State, add_to_diagonal, whitener
from akf_nav.estimation.measurements.observations import CODE, slots
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.paper.adaptive_r_and_q import RULES, KeyedRows
from akf_nav.estimation.paper.motion_model import (
    ACCELERATION,
    CLOCK,
    DRIFT,
    POSITION,
    VELOCITY,
    dynamics,
    process_noise,
    transition,
)
from akf_nav.estimation.screening import screen
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS, System

_PHASE_SHARE = 1 / 100  # The phase variance, of the code's: the text below equation 11.
_LONGEST_OUTAGE_S = 100.0  # After more, no ambiguity is worth keeping.
_LIMIT_SIGMAS = 5.0
# The fixed Q.
_ACCELERATION_M2PS5, _CLOCK_M2PS, _DRIFT_M2PS3, _AMBIGUITY_M2PS = 1.0, 1.0, 0.1, 1e-5


def row_coefficients(frequency_hz: Floats) -> Floats:
    """Equation 2 as [satellite, row, band]: each row's share of the two phases, in metres."""
    squares = frequency_hz**2
    coefficients = np.zeros((len(squares), 3, 2))
    apart = np.maximum(squares[:, :1] - squares[:, 1:], 1.0)
    coefficients[:, 0] = squares * [1, -1] / apart  # (3a)
    coefficients[:, 1:] = np.eye(2) / 2
    return coefficients


def row_variances(coefficients: Floats, code_m2: Floats) -> Floats:
    """Equation 12 as [satellite, row]: the diagonal of (13) and (14)."""
    phase_m2 = (coefficients[:, 0] ** 2 * code_m2 * _PHASE_SHARE).sum(axis=1)
    return np.column_stack([phase_m2, code_m2 / 4])


class UofcFilter:
    """The state is (15) or (16), with an offset per further system before the ambiguities."""

    def __init__(
        self,
        settings: Settings,
        start_m: Floats,
        frame_offset: Vector | None,
        saved: FilterState | None = None,
    ) -> None:
        self._settings = settings
        self._dynamics = dynamics(settings.static)
        self._offsets = len(self._dynamics) - 1  # Plus the system; GPS has none.
        self._common = common = self._offsets + len(System)  # The elements of no one satellite.
        self._rule = RULES[settings.filter](common + 3 * SATELLITE_SLOTS)
        self._state = State(common, common + 2 * SATELLITE_SLOTS)
        self._tracked_s = np.full(common + 2 * SATELLITE_SLOTS, np.inf)  # By key.
        self._state.propagate(Process(slice(common), noise=UNKNOWN_M2))
        self._state.propagate(Process(np.r_[DRIFT], 0.0, 1000.0**2))  # A crystal errs by 3 ppm.
        self._state.propagate(Process(POSITION, shift=start_m))
        self._nominal = np.zeros(common)
        self._nominal[[CLOCK, DRIFT]] = _CLOCK_M2PS, _DRIFT_M2PS3
        if not settings.static:
            self._nominal[ACCELERATION] = _ACCELERATION_M2PS5
        self._epochs = 0
        self._position = self._origin = Vector(start_m, np.zeros((3, 3)))

    def expected_position_m(self, step_s: float) -> Floats:
        return self._state.mean[POSITION] + step_s * self._velocity()[0]

    def step(self, measured: Measurements) -> FilterOutput:
        state, observations = self._state, measured.observations
        ambiguities, new = self._admit(measured)
        moving = slice(len(self._dynamics))
        state.propagate(Process(moving, transition(self._dynamics, measured.step_s)))
        density = self._density(measured.step_s)
        noise = process_noise(self._dynamics, density, measured.step_s)

        has_phase = ~np.isnan(measured.phase_m)
        new_arc = has_phase & (measured.new_arc | (state.covariance[ambiguities, ambiguities] == 0))
        new_arc |= has_phase & measured.new_code_bias  # These ambiguities include the code's bias.
        coefficients = row_coefficients(observations.frequency_hz)
        design = self._design(measured, coefficients, ambiguities)
        clock_step_m = measured.clock_jump_m if self._epochs else measured.clock_m
        state.propagate(Process(np.r_[CLOCK], shift=clock_step_m))
        self._restart_arcs(measured, ambiguities, new_arc)
        innovation = self._innovation(measured, coefficients, design)
        adapted = row_variances(coefficients, measured.code_m2)
        faulty = self._screen(design, innovation, adapted, noise)
        # A slip shows in the first row, which cannot say on which band.
        slipped = (faulty[:, :1] | (measured.suspect & ~faulty.any(axis=1))[:, None]) & has_phase
        if slipped.any():
            self._restart_arcs(measured, ambiguities, slipped)
            innovation = self._innovation(measured, coefficients, design)
        used = ~np.isnan(innovation) & ~faulty

        keys = 3 * observations.satellite[:, None] + np.arange(3)
        nominal = row_variances(coefficients, measured.prior[CODE])
        rows = KeyedRows(keys[used], innovation[used], np.empty(0), nominal[used], adapted[used])
        step = self._update(design[used], rows, noise)
        residual = innovation - design @ step
        self._adapt_q(step, ambiguities[new_arc | slipped])
        signal_results = SignalResults(
            code_residual_m=2 * residual[:, 1:],
            phase_residual_m=np.repeat(residual[:, :1], 2, axis=1),
            code_m2=measured.code_m2,
            used=used[:, 1:] | used[:, :1],
            slipped=slipped | (measured.new_arc & ~new),
            rejected=faulty[:, 1:] & ~slipped,
        )
        return self._output(density, signal_results)

    def mark_origin(self) -> Motion:
        self._origin = self._position
        return self._motion(self._position)

    def saved(self) -> None:
        """Its ambiguities forget within seconds."""

    def anchor(self, anchor: AnchorMeasurement) -> Motion:
        raise TypeError("the paper's state has no frame offset, so it takes no anchors")

    def _admit(self, measured: Measurements) -> tuple[Ints, Bools]:
        """Returns the elements of the satellites' ambiguities, and which of them are new."""
        state, keys = self._state, self._common + slots(measured.observations.satellite)
        state.drop(state.keys[self._tracked_s[state.keys] < measured.gps_s - _LONGEST_OUTAGE_S])
        self._tracked_s[keys], new = measured.gps_s, state.index[keys] < 0
        state.propagate(Process(keys[new]))
        return state.index[keys], new

    def _adapt_q(self, step: Floats, restarted: Ints) -> None:
        """Equation 19e, except for the first steps and new ambiguities, which are convergence."""
        step[restarted] = np.nan
        self._epochs += 1
        if self._settings.adaptive_q and self._epochs > 2:
            self._rule.adapt_q(self._state.keys, step)

    def _output(self, density: Floats, signal_results: SignalResults) -> FilterOutput:
        state = self._state
        driven = POSITION if self._settings.static else ACCELERATION
        last = self._position
        self._position = Vector(
            state.mean[POSITION].copy(), state.covariance[POSITION, POSITION].copy()
        )
        if self._epochs == 1:
            self._origin = self._position
        return FilterOutput(
            motion=self._motion(last),
            clock_m=state.mean[CLOCK],
            motion_noise=math.sqrt(density[driven].mean()),
            signal_results=signal_results,
        )

    def _motion(self, last: Vector) -> Motion:
        """This state keeps no earlier position, so it cannot tell a revision from a movement."""
        position, (velocity_mps, velocity_m2ps2) = self._position, self._velocity()
        movement, displacement = (
            position.plus(Vector(-earlier.m, earlier.m2)) for earlier in (last, self._origin)
        )
        return Motion(position.m, velocity_mps, position.m2, velocity_m2ps2, movement, displacement)

    def _velocity(self) -> tuple[Floats, Floats]:
        if self._settings.static:
            return np.zeros(3), 1e-10 * np.eye(3)
        return self._state.mean[VELOCITY].copy(), self._state.covariance[VELOCITY, VELOCITY]

    def _density(self, step_s: float) -> Floats:
        keys = self._state.keys
        nominal = np.full(len(keys), _AMBIGUITY_M2PS)
        nominal[: self._common] = self._nominal
        density = self._rule.density(keys, nominal, step_s) if step_s else nominal
        return density * (self._state.covariance.diagonal() > 0)  # No arc, no noise.

    def _design(self, measured: Measurements, coefficients: Floats, ambiguities: Ints) -> Floats:
        """H as [satellite, row, element], from (2) and (5a)."""
        count, system = len(coefficients), measured.observations.system
        design = np.zeros((count, 3, len(self._state.mean)))
        design[:, :, POSITION] = measured.los.gradient[:, None]
        design[:, :, CLOCK] = 1
        others = np.flatnonzero(system)
        design[others, :, self._offsets + system[others]] = 1
        design[np.arange(count)[:, None], :, ambiguities] = coefficients.transpose(0, 2, 1)
        return design

    def _innovation(self, measured: Measurements, coefficients: Floats, design: Floats) -> Floats:
        ionosphere_free_m = (coefficients[:, 0] * measured.phase_m).sum(axis=1)
        observed_m = np.column_stack([ionosphere_free_m, (measured.code_m + measured.phase_m) / 2])
        departure = self._state.mean.copy()
        departure[POSITION] -= measured.origin_m
        return observed_m - design @ departure

    def _restart_arcs(self, measured: Measurements, ambiguities: Ints, which: Bools) -> None:
        start_m = (measured.phase_m - measured.code_m)[which]
        self._state.propagate(
            Process(self._state.keys[ambiguities[which]], 0.0, UNKNOWN_M2, start_m)
        )

    def _screen(self, design: Floats, innovation: Floats, variance: Floats, noise: Floats) -> Bools:
        """With position and clock set free, so that a manoeuvre is never taken for a fault."""
        present = ~np.isnan(innovation)
        faulty = np.zeros_like(present)
        if present.any():
            rows, free = design[present], self._state.covariance + noise
            add_to_diagonal(free[: CLOCK + 1, : CLOCK + 1], 1000.0**2)
            whiten = whitener(add_to_diagonal(rows @ free @ rows.T, variance[present]))
            limit = np.full(len(rows), _LIMIT_SIGMAS)
            weighted = whiten.dot(innovation[present]).dot(whiten)
            faulty[present] = screen(whiten, weighted, 0 * limit, limit).flagged
        return faulty

    def _update(self, design: Floats, rows: KeyedRows, noise: Floats) -> Floats:
        state = self._state
        carried, fresh = (
            np.einsum("ij,ij->i", design @ p, design) for p in (state.covariance, noise)
        )
        inflation = self._rule.inflation(rows.innovation, carried, fresh + rows.adapted)
        state.inflate(inflation)
        state.propagate(Process(state.keys, noise=noise))  # (19b)
        if not len(design):
            return np.zeros(len(state.mean))
        variance = self._rule.variance(rows._replace(predicted=inflation * carried + fresh))
        step = state.update(Rows(design, rows.innovation, variance))
        self._rule.adapt_r(rows.keys, rows.innovation - design @ step, design, state.covariance)
        return step
