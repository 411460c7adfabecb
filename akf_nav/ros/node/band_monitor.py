"""Finds out whether the receiver tracks one band only: of every system, or of some."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection

from akf_nav.estimation.solution import SignalReport
from akf_nav.gnss.signals import System
from akf_nav.ublox.messages import Rawx
from akf_nav.ublox.signals import GNSS_ID_BY_SYSTEM

_FEWEST_SATELLITES = 4  # Older satellites have no second civil signal, so a few prove nothing.
_ACQUISITION_S = 30.0  # The second band is acquired after the first.
_RETURN_S = 10.0  # After an obstruction too.
_EVERY_S = 0.9


class BandMonitor:
    def __init__(self, systems: Collection[str]) -> None:
        """`systems` names those in use, as the parameter does."""
        self._systems = [system for system in System if system.name.lower() in systems]
        self._one_band_since_s: dict[System, float] = {}
        self._now_s = 0.0
        self._one_band_s = math.inf  # For how long there have been signals, but of one band only.

    @property
    def has_one_band_only(self) -> bool:
        return self._one_band_s > _RETURN_S

    def note_signals(self, signals: SignalReport, step_s: float) -> None:
        satellites = signals.satellite.tolist()
        has_two = len(set(satellites)) < len(satellites)
        self._one_band_s = 0.0 if has_two else self._one_band_s + step_s

    def note_rawx(self, rawx: Rawx) -> None:
        """For single systems, since the filter leaves one-band satellites out first."""
        if (time := rawx.time) is None or abs(time.gps_s - self._now_s) < _EVERY_S:
            return
        rows = rawx.measurements
        signals = Counter(zip(rows["gnss_id"].tolist(), rows["sv_id"].tolist(), strict=True))
        satellites = Counter(gnss_id for gnss_id, _ in signals)
        with_two_signals = {gnss_id for (gnss_id, _), count in signals.items() if count > 1}
        self._now_s = now_s = time.gps_s
        self._one_band_since_s = {
            system: min(self._one_band_since_s.get(system, now_s), now_s)
            for system in self._systems
            if satellites[GNSS_ID_BY_SYSTEM[system]] >= _FEWEST_SATELLITES
            and GNSS_ID_BY_SYSTEM[system] not in with_two_signals
        }

    def one_band_systems(self) -> list[System]:
        since_s = self._one_band_since_s
        return [system for system in since_s if self._now_s - since_s[system] >= _ACQUISITION_S]
