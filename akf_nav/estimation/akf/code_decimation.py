"""Takes the code only every few seconds while the phase carries the track.

Code errors are correlated over many seconds, so the epochs between add next to nothing, and the
cost of an update grows faster than its number of rows.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf.observation_model import Fit
from akf_nav.estimation.measurements.observations import CODE, satellite_count
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.tuning import Outage
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.signals import SATELLITE_SLOTS


class Tuning:
    every_s = 3.1  # At most. The code's errors stay correlated for much longer.


class CodeDecimation:
    """Its tables are [satellite, band], and tell how each code fared when it last had a row."""

    def __init__(self) -> None:
        self.waited_s = 0.0  # Since the code last had rows.
        self.was_locked = False
        self.taken_s = np.full((SATELLITE_SLOTS, 2), -np.inf)
        self.residual_m = np.full((SATELLITE_SLOTS, 2), np.nan)
        self.rejected = np.zeros((SATELLITE_SLOTS, 2), bool)

    def spans_s(self, measured: Measurements, is_first: Bools) -> Floats | None:
        """The time since each code last had a row; None if this epoch's code is left out."""
        self.waited_s += measured.step_s
        if (
            self.waited_s + measured.step_s < Tuning.every_s
            and self.was_locked
            and measured.locked >= Outage.fewest_locked
            # Phases that return in numbers must not be repaired before their codes are heard.
            and satellite_count(measured.new_arc | is_first) < FEWEST_SATELLITES
            # Melbourne-Wübbena jumps at a code outlier too, which only the code's row can show.
            and not np.count_nonzero(measured.suspect)
        ):
            return None
        satellites, self.waited_s = measured.observations.satellite, 0.0
        last_s = self.taken_s.take(satellites, 0)
        self.taken_s[satellites] = np.where(np.isnan(measured.code_m), last_s, measured.gps_s)
        spans_s: Floats = measured.gps_s - last_s
        return spans_s

    def complete(self, fit: Fit, measured: Measurements) -> None:
        """Gives a fit without code the results of the last that had it."""
        satellites = measured.observations.satellite
        is_sound = np.isfinite(measured.phase_m) & ~(fit.slipped & measured.continuous)
        self.was_locked = satellite_count(is_sound) >= Outage.fewest_locked
        if self.waited_s:
            present = np.isfinite(measured.code_m)
            fit.residuals[CODE] = np.where(present, self.residual_m.take(satellites, 0), np.nan)
            fit.faulty[CODE] = present & self.rejected.take(satellites, 0)
        else:
            self.residual_m[satellites] = fit.residuals[CODE]
            self.rejected[satellites] = fit.faulty[CODE]
