"""Finds the systems that the receiver tracks on one band only.

It reads RAWX rather than the solution, because the filter leaves one-band satellites out first.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from akf_nav.gnss.signals import System
from akf_nav.ublox.messages import Rawx
from akf_nav.ublox.signals import GNSS_ID_BY_SYSTEM

_FEWEST_SATELLITES = 4  # Older satellites have no second civil signal, so a few prove nothing.
_ACQUISITION_S = 30.0  # The second band is acquired after the first.


class BandMonitor:
    def __init__(self, systems: Collection[str]) -> None:
        """`systems` names those in use, as the parameter does."""
        self._systems = [system for system in System if system.name.lower() in systems]
        self._one_band_since_s: dict[System, float] = {}
        self._now_s = 0.0

    def note_rawx(self, rawx: Rawx) -> None:
        if (time := rawx.time) is None:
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
