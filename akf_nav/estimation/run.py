"""A filter from its start until it is restarted, with all that a restart throws away."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.easing import ease
from akf_nav.estimation.gate import Gate
from akf_nav.estimation.kalman import whitener
from akf_nav.estimation.measuring import Measurer
from akf_nav.estimation.model import Measurements, Outcome
from akf_nav.estimation.observations import Observations
from akf_nav.estimation.presets import make_filter
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, SignalReport, Solution, Status
from akf_nav.estimation.view import View
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.time import GpsTime

_COVARIANCE_FLOOR = 1e-6 * np.eye(3)  # (1 mm)² and (1 mm/s)²


class Run:
    def __init__(self, settings: Settings, orbits: Orbits, time: GpsTime, start_m: Floats) -> None:
        self.time = time
        self.gate = Gate(settings)
        self._filter = make_filter(settings, start_m)
        self._measurer = Measurer(settings, orbits)
        self._withheld_enu_m = np.zeros(3)

    def expected_position_m(self, time: GpsTime) -> Floats:
        return self._filter.expected_position_m(time.since(self.time))

    def step(
        self, time: GpsTime, seen: Observations, view: View, leap_s: int, restarted: bool
    ) -> Solution:
        """Raises LinAlgError rather than return a state that is not sound."""
        step_s, self.time = time.since(self.time), time
        measured = self._measurer.measure(time.gps_s, step_s, seen, view)
        outcome = self._filter.step(measured)
        verdicts = outcome.verdicts
        self._measurer.note_slips(measured, verdicts.slipped)
        estimate = self._estimate(outcome, view.sight.enu_axes, step_s)
        reason = self.gate.objection(measured, verdicts, estimate)
        return Solution(
            time=time,
            leap_s=leap_s,
            status=Status.COARSE if reason else Status.FIX,
            reason=reason,
            estimate=estimate,
            satellites=verdicts.satellites,
            signals=_report(measured, outcome),
            motion_noise=outcome.motion_noise,
            restarted=restarted,
        )

    def _estimate(self, outcome: Outcome, enu_axes: Floats, step_s: float) -> Estimate:
        rotated = enu_axes @ np.array([outcome.position_m2, outcome.velocity_m2ps2]) @ enu_axes.T
        covariances = (rotated + rotated.transpose(0, 2, 1)) / 2 + _COVARIANCE_FLOOR
        whitened = whitener(covariances[0]) @ whitener(covariances[1]) @ outcome.position_m
        if not np.isfinite(whitened).all():
            raise np.linalg.LinAlgError("the state is not finite")
        withheld_m = np.zeros(3)
        if self.gate.is_followed:  # Otherwise the track may step.
            withheld_m = self._withheld_enu_m + enu_axes @ outcome.revision_m
            withheld_m = ease(withheld_m, covariances[0], step_s)
        self._withheld_enu_m = withheld_m
        ecef_m = outcome.position_m - withheld_m @ enu_axes
        return Estimate(
            ecef_m=ecef_m,
            geodetic=Geodetic.from_ecef(ecef_m),
            velocity_enu_mps=enu_axes @ outcome.velocity_mps,
            covariance_enu_m2=covariances[0] + withheld_m[:, None] * withheld_m,
            velocity_covariance_enu_m2ps2=covariances[1],
            clock_offset_s=float(outcome.clock_m) / LIGHT_MPS,
        )


def _report(measured: Measurements, outcome: Outcome) -> SignalReport:
    verdicts, present = outcome.verdicts, measured.seen.signal >= 0
    row = present.nonzero()[0]
    return SignalReport(
        satellite=measured.seen.satellite[row],
        signal=measured.seen.signal[present],
        azimuth_rad=measured.sight.azimuth_rad[row],
        elevation_rad=measured.sight.elevation_rad[row],
        code_residual_m=verdicts.code_residual_m[present],
        phase_residual_m=verdicts.phase_residual_m[present],
        code_sigma_m=np.sqrt(verdicts.code_m2[present]),
        used=verdicts.used[present],
        slipped=verdicts.slipped[present],
        rejected=verdicts.rejected[present],
        precise=measured.precise[row],
    )
