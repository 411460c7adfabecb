"""Keeps broadcast navigation data, and picks what a receiver would be using at an instant."""

from __future__ import annotations

import math
from collections import defaultdict

from akf_nav.gnss.atmosphere import TYPICAL_IONOSPHERE
from akf_nav.gnss.ephemeris import (
    BroadcastData,
    Ephemeris,
    GlonassEphemeris,
    Klobuchar,
    NavMessage,
)
from akf_nav.gnss.signals import System, system_of

# Seconds from toe within which each system's orbit is good, plus a margin of ten minutes.
_VALID_S = {
    System.GPS: (-7800, 7800),
    System.GALILEO: (-1800, 11_400),
    System.BEIDOU: (-4200, 7800),
    System.GLONASS: (-1800, 2400),
    System.QZSS: (-4200, 4200),
}
# How long before toe each system starts to send an ephemeris.
_USUAL_LEAD_S = {
    System.GPS: 7200,
    System.GALILEO: -660,
    System.BEIDOU: 0,
    System.GLONASS: 900,
    System.QZSS: 3600,
}
_KEEP_S = 4 * 3600
_WORST_ACCURACY_M = 32.0
_QZSS_OTHER_SIGNALS = 0b1  # This health bit is about a signal that we do not use.


class EphemerisStore:
    def __init__(self) -> None:
        self._orbits: dict[int, list[Ephemeris]] = defaultdict(list)
        self._ionospheres: dict[float, Klobuchar] = {}

    def add(self, data: BroadcastData) -> None:
        if isinstance(data, Klobuchar):
            self._ionospheres[data.valid_from_s or 0.0] = data
        else:
            self._orbits[data.satellite].append(data)

    def current(self, satellite: int, gps_s: float) -> Ephemeris | None:
        """The latest valid ephemeris, healthy or not. If none was sent yet, the next one."""
        orbits = self._orbits[satellite]
        first_s, last_s = _VALID_S[system_of(satellite)]
        valid = [orbit for orbit in orbits if first_s <= gps_s - orbit.toe_s <= last_s]
        if not valid:
            return None
        # A tie goes to the later arrival, which may differ in health alone.
        sent = [orbit for orbit in reversed(valid) if _transmitted_s(orbit) <= gps_s]
        chosen = max(sent, key=_priority) if sent else min(valid, key=_transmitted_s)
        orbits[:] = [orbit for orbit in orbits if orbit.toe_s > chosen.toe_s - _KEEP_S]
        return chosen

    def ionosphere(self, gps_s: float) -> Klobuchar:
        if not self._ionospheres:
            return TYPICAL_IONOSPHERE
        started = [start_s for start_s in self._ionospheres if start_s <= gps_s]
        return self._ionospheres[max(started) if started else min(self._ionospheres)]

    def newest(self) -> list[BroadcastData]:
        newest: list[BroadcastData] = [
            max(reversed(orbits), key=_priority) for orbits in self._orbits.values() if orbits
        ]
        return [*newest, self.ionosphere(math.inf)] if self._ionospheres else newest


def is_healthy(orbit: Ephemeris) -> bool:
    if isinstance(orbit, GlonassEphemeris):
        return orbit.health == 0
    ignored = _QZSS_OTHER_SIGNALS if system_of(orbit.satellite) is System.QZSS else 0
    return orbit.health & ~ignored == 0 and 0 <= orbit.accuracy_m <= _WORST_ACCURACY_M


def _transmitted_s(orbit: Ephemeris) -> float:
    if orbit.transmitted_s is not None:
        return orbit.transmitted_s
    return orbit.toe_s - _USUAL_LEAD_S[system_of(orbit.satellite)]


def _priority(orbit: Ephemeris) -> tuple[float, bool, float]:
    if isinstance(orbit, GlonassEphemeris) or orbit.message is NavMessage.LNAV:
        # By transmission first, since a new GPS upload has a slightly earlier toe.
        return _transmitted_s(orbit), True, orbit.toe_s
    return orbit.toe_s, orbit.message is not NavMessage.FNAV, _transmitted_s(orbit)
