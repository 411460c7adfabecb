"""Turns observations into the input of every filter: residuals, variances and cycle slips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.measurements.adaptive_r import AdaptiveCodeVariance
from akf_nav.estimation.measurements.clock_jumps import ClockJumps
from akf_nav.estimation.measurements.cycle_slips import (
    LockMonitor,
    geometry_free_jumps,
    wide_lane_jumps,
)
from akf_nav.estimation.measurements.linearisation import Linearisation
from akf_nav.estimation.measurements.observations import (
    CODE,
    DOPPLER,
    PHASE,
    EpochDifference,
    Observations,
    combinations_m,
    satellite_count,
)
from akf_nav.estimation.measurements.selection import Selection
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.measurements.weights import prior_variances
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, median
from akf_nav.gnss.astronomy import solid_tide_m, sun_ecef_m
from akf_nav.gnss.atmosphere import ionosphere_mapping
from akf_nav.gnss.attitude import body_axes, wind_up_cycles
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import Klobuchar
from akf_nav.gnss.line_of_sight import LineOfSight
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import SATELLITE_SLOTS

_TIDE_EVERY_S = 100.0  # The ground moves 4 mm at most in this time.


class Tuning:
    phase_sigma_per_code = 0.01  # What disturbs the code disturbs the phase too.
    group_delay_step_m = 0.3  # The code-bias state follows a smaller change by itself.


class WheelStep(NamedTuple):
    """The antenna's movement since the last epoch that had a position, by the wheels. In ECEF."""

    movement_m: Floats
    covariance_m2: Floats
    run_m2: Floats  # That of all steps since the phase last measured one, with this.
    velocity_mps: Floats
    velocity_m2ps2: Floats
    is_resting: bool


class Measurements(NamedTuple):
    """The arrays are [satellite, 2] unless they say otherwise. NaN marks what is absent."""

    gps_s: float
    step_s: float  # Since the last epoch; 0 at the first.
    is_gap: bool  # The step is a gap, and too few phases span it to check each other.
    origin_m: Floats
    observations: Observations
    los: LineOfSight
    residuals: Floats  # Less the model at `origin_m`: [CODE, PHASE or DOPPLER, satellite, 2].
    prior: Floats  # Their variances, likewise.
    code_m2: Floats  # Equations 7 to 11.
    clock_m: float  # Roughly: the median of the code's residuals.
    drift_mps: float  # Likewise, of the Doppler's.
    clock_jump_m: float  # Whole milliseconds since the last epoch.
    b2_step_m: Floats  # Per satellite: the change of equation 7b, or NaN at a new arc.
    new_arc: Bools
    continuous: Bools  # A phase with no flagged slip, and no gap since its last.
    locked: int  # How many satellites have one.
    new_code_bias: Bools  # A newly received group delay has moved the code.
    suspect: Bools  # Per satellite: geometry-free or Melbourne-Wübbena shows a cycle slip.
    ephemeris_step_m: Floats | None  # Per satellite: how far a new ephemeris moved the range.
    precise: Bools  # Per satellite.
    ionosphere: Klobuchar
    ionosphere_slant: Floats  # Per satellite.
    wheel_step: WheelStep | None

    @property
    def code_m(self) -> Floats:
        code_m: Floats = self.residuals[CODE]
        return code_m

    @property
    def phase_m(self) -> Floats:
        phase_m: Floats = self.residuals[PHASE]
        return phase_m


class Preprocessor:
    def __init__(self, settings: Settings, orbits: Orbits) -> None:
        self._orbits = orbits
        self.locks, self.clock_jumps = LockMonitor(), ClockJumps()
        self._combinations_m = EpochDifference(3)
        self._adaptive_r = AdaptiveCodeVariance(settings)
        self._wind_up_cycles = np.zeros(SATELLITE_SLOTS)
        self._group_delay_m = np.full((SATELLITE_SLOTS, 2), np.nan)
        self._tide_m, self._tide_s = np.zeros(3), -np.inf

    def measure(
        self,
        gps_s: float,
        step_s: float,
        gap_s: float,
        selection: Selection,
        wheel_step: WheelStep | None,
    ) -> Measurements:
        observations, linearisation = selection
        origin_m, los = linearisation.origin_m, linearisation.los
        new_arc, continuous = self.locks.continuity(observations, gps_s, gap_s)
        locked = satellite_count(continuous)
        observations = self.clock_jumps.aligned(observations, new_arc)
        if gps_s - self._tide_s >= _TIDE_EVERY_S:
            self._tide_m, self._tide_s = solid_tide_m(gps_s, origin_m), gps_s
        range_m = los.range_m - los.direction.dot(self._tide_m)
        residuals = np.array([observations.code_m, observations.phase_m, observations.rate_mps])
        residuals -= np.array([range_m, range_m, los.rate_mps])[:, :, None].repeat(2, 2)
        precise = self._orbits.precise[observations.satellite]
        if np.count_nonzero(precise):  # Beside a broadcast orbit's error, wind-up is negligible.
            wind_up_m = self._wind_up_m(gps_s, observations, linearisation)
            residuals[PHASE] -= wind_up_m * precise[:, None]

        prior = prior_variances(observations, los.sin_elevation)
        new_code_bias = self._changed_delays(observations)
        combined_m = combinations_m(observations)
        _, b2_step_m, free_step_m = self._combinations_m.of(observations.satellite, combined_m).T
        if np.count_nonzero(stepped := new_arc | new_code_bias):
            shifted = stepped[:, 0] | stepped[:, 1]  # B1 and B2 have a step.
            self._adaptive_r.restart(observations.satellite[shifted])
            b2_step_m[shifted] = np.nan
        departure_m = self._adaptive_r.wide_lane_departure_m(observations.satellite, combined_m)
        code_m2 = self._adaptive_r.update(observations, combined_m, prior[CODE], step_s)
        phase_m2 = prior[PHASE] = np.maximum(prior[PHASE], code_m2 * Tuning.phase_sigma_per_code**2)
        slant = ionosphere_mapping(los.sin_elevation)
        suspect = geometry_free_jumps(free_step_m, phase_m2[:, 0] + phase_m2[:, 1], step_s * slant)
        suspect |= wide_lane_jumps(departure_m, np.maximum(code_m2, prior[CODE])[:, 0])
        suspect &= ~(new_arc[:, 0] | new_arc[:, 1])

        clock_m, drift_mps = median(residuals[CODE]), median(residuals[DOPPLER])
        ephemeris_step_m = None
        if np.count_nonzero(steps_m := self._orbits.take_steps_m(observations.satellite)):
            ephemeris_step_m = np.einsum("ij,ij->i", los.direction, steps_m[:, :3]) - steps_m[:, 3]
        return Measurements(
            gps_s=gps_s,
            step_s=step_s,
            is_gap=step_s > gap_s and locked <= FEWEST_SATELLITES,
            origin_m=origin_m,
            observations=observations,
            los=los,
            residuals=residuals,
            prior=prior,
            code_m2=code_m2,
            clock_m=clock_m,
            drift_mps=drift_mps,
            clock_jump_m=self.clock_jumps.jump_m(clock_m, step_s * drift_mps),
            b2_step_m=b2_step_m,
            new_arc=new_arc,
            continuous=continuous,
            locked=locked,
            new_code_bias=new_code_bias,
            suspect=suspect,
            ephemeris_step_m=ephemeris_step_m,
            precise=precise,
            ionosphere=self._orbits.broadcast.ionosphere(gps_s),
            ionosphere_slant=slant,
            wheel_step=wheel_step,
        )

    def note_slips(self, measured: Measurements, slipped: Bools) -> None:
        if np.count_nonzero(slipped):
            rows, _ = (slipped & ~measured.new_arc).nonzero()
            self._adaptive_r.note_slips(measured.observations.satellite[rows])

    def _changed_delays(self, observations: Observations) -> Bools:
        satellites, signal = observations.satellite, observations.signal
        last_m = self._group_delay_m.take(satellites, 0)
        delay_m = np.where(signal >= 0, observations.group_delay_m, last_m)
        self._group_delay_m[satellites] = delay_m
        changed: Bools = abs(delay_m - last_m) > Tuning.group_delay_step_m
        return changed

    def _wind_up_m(
        self, gps_s: float, observations: Observations, linearisation: Linearisation
    ) -> Floats:
        _, states, los, _ = linearisation
        axes = body_axes(states.position_m, sun_ecef_m(gps_s))
        cycles = wind_up_cycles(axes, los.direction, los.enu_axes)
        cycles += np.round(self._wind_up_cycles[observations.satellite] - cycles)
        self._wind_up_cycles[observations.satellite] = cycles
        return cycles[:, None] * LIGHT_MPS / observations.frequency_hz
