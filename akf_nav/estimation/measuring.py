"""Turns observations into what every filter takes: residuals, variances and slips."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.code_noise import CodeNoise
from akf_nav.estimation.model import Measurements
from akf_nav.estimation.observations import Observations, combinations_m
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.slips import SlipDetector, wide_lane_jumps
from akf_nav.estimation.view import View
from akf_nav.estimation.weights import prior_variances
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.astronomy import solid_tide_m, sun_ecef_m
from akf_nav.gnss.atmosphere import ionosphere_mapping
from akf_nav.gnss.attitude import body_axes, wind_up_cycles
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import SATELLITE_SLOTS

_TIDE_EVERY_S = 100.0  # The ground moves 4 mm at most in this time.
_PHASE_SHARE = 0.01**2  # Of the code variance: what disturbs the code disturbs the phase too.


class Measurer:
    def __init__(self, settings: Settings, orbits: Orbits) -> None:
        self._orbits = orbits
        self._slips = SlipDetector()
        self._code_noise = CodeNoise(settings)
        self._wind_up_cycles = np.zeros(SATELLITE_SLOTS)
        self._tide_m, self._tide_s = np.zeros(3), -np.inf

    def measure(self, gps_s: float, step_s: float, seen: Observations, view: View) -> Measurements:
        origin_m, states, sight, _ = view
        new_arc = self._slips.new_arcs(seen, gps_s)
        seen = self._slips.rejoin_phases(seen, new_arc)
        if gps_s - self._tide_s >= _TIDE_EVERY_S:
            self._tide_m, self._tide_s = solid_tide_m(gps_s, origin_m), gps_s
        range_m = (sight.range_m - sight.direction @ self._tide_m)[:, None]
        phase_m = seen.phase_m - range_m
        precise = self._orbits.precise[seen.satellite]
        if precise.any():  # Far below the error of a broadcast orbit.
            phase_m -= self._wind_up_m(gps_s, seen, view) * precise[:, None]

        prior = prior_variances(seen, sight.sin_elevation)
        restarted = new_arc[:, 0] | new_arc[:, 1]
        self._code_noise.restart(seen.satellite[restarted])
        combined_m = combinations_m(seen)
        departure_m = self._code_noise.wide_lane_departure_m(seen.satellite, combined_m)
        code_m2 = self._code_noise.update(seen, combined_m, prior.code_m2, step_s)
        prior = prior._replace(phase_m2=np.maximum(prior.phase_m2, code_m2 * _PHASE_SHARE))
        slant = ionosphere_mapping(sight.sin_elevation)
        suspect = self._slips.geometry_free_jumps(
            seen, combined_m[:, 2], prior.phase_m2[:, 0] + prior.phase_m2[:, 1], step_s * slant
        )
        suspect |= wide_lane_jumps(departure_m, np.maximum(code_m2, prior.code_m2)[:, 0])

        source_step_m = None
        if (jump_m := states.jump_m) is not None:
            source_step_m = np.einsum("ij,ij->i", sight.direction, jump_m[:, :3]) - jump_m[:, 3]
        return Measurements(
            gps_s=gps_s,
            step_s=step_s,
            origin_m=origin_m,
            seen=seen,
            sight=sight,
            code_m=seen.code_m - range_m,
            phase_m=phase_m,
            rate_mps=seen.rate_mps - sight.rate_mps[:, None],
            prior=prior,
            code_m2=code_m2,
            b2_m=np.where(restarted, np.nan, combined_m[:, 1]),
            new_arc=new_arc,
            suspect=suspect & ~restarted,
            source_step_m=source_step_m,
            precise=precise,
            ionosphere=self._orbits.broadcast.ionosphere(gps_s),
            ionosphere_slant=slant,
        )

    def note_slips(self, measured: Measurements, slipped: Bools) -> None:
        rows, _ = (slipped & ~measured.new_arc).nonzero()
        self._code_noise.restart(measured.seen.satellite[rows])

    def _wind_up_m(self, gps_s: float, seen: Observations, view: View) -> Floats:
        _, states, sight, _ = view
        axes = body_axes(states.position_m, sun_ecef_m(gps_s))
        cycles = wind_up_cycles(axes, sight.direction, sight.enu_axes)
        cycles += np.round(self._wind_up_cycles[seen.satellite] - cycles)
        self._wind_up_cycles[seen.satellite] = cycles
        return cycles[:, None] * LIGHT_MPS / seen.frequency_hz
