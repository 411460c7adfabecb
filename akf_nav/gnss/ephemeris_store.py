"""Keeps broadcast navigation data, and picks what a receiver would be using at an instant."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from dataclasses import replace
from operator import attrgetter

from akf_nav.gnss.atmosphere import TYPICAL_IONOSPHERE
from akf_nav.gnss.ephemeris import (
    BroadcastData,
    Ephemeris,
    GlonassEphemeris,
    KeplerEphemeris,
    Klobuchar,
    NavMessage,
    SignalAlert,
    SignalDelays,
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
_DELAYS_VALID_S = 24 * 3600  # They hold for months, unless the PRN goes to another satellite.

_toe_s = attrgetter("toe_s")


class EphemerisStore:
    def __init__(self) -> None:
        self._orbits: dict[int, list[Ephemeris]] = defaultdict(list)  # By toe, then arrival.
        self._ionospheres: dict[float, Klobuchar] = {}
        self._delays: dict[int, list[SignalDelays]] = defaultdict(list)
        self._alerts: dict[int, list[SignalAlert]] = defaultdict(list)

    def add(self, data: BroadcastData) -> None:
        if isinstance(data, Klobuchar):
            self._ionospheres[data.valid_from_s or 0.0] = data
        elif isinstance(data, SignalDelays):
            self._delays[data.satellite].append(data)
        elif isinstance(data, SignalAlert):
            self._alerts[data.satellite].append(data)
        else:
            insort(self._orbits[data.satellite], data, key=_toe_s)

    def current(self, satellite: int, gps_s: float) -> Ephemeris | None:
        """The latest valid ephemeris, healthy or not. If none was sent yet, the next one."""
        orbits = self._orbits[satellite]
        if not (valid := self._valid(satellite, gps_s)):
            return None
        chosen = _in_use(valid, gps_s)
        del orbits[: bisect_right(orbits, chosen.toe_s - _KEEP_S, key=_toe_s)]
        return _with_galileo_health(chosen, valid, gps_s)

    def with_issue(self, satellite: int, issue: int, gps_s: float) -> KeplerEphemeris | None:
        """The LNAV or I/NAV ephemeris that a correction names, which may be the one before."""
        for orbit in reversed(self._valid(satellite, gps_s)):
            if isinstance(orbit, KeplerEphemeris) and orbit.issue == issue and not _is_fnav(orbit):
                return orbit
        return None

    def signal_delays_s(self, satellite: int, gps_s: float) -> dict[str, float]:
        """By RINEX code, each from the message that is nearest in time."""
        messages = self._delays[satellite]
        valid = [one for one in messages if abs(gps_s - one.transmitted_s) <= _DELAYS_VALID_S]
        valid.sort(key=lambda one: -abs(gps_s - one.transmitted_s))
        if valid:
            oldest_s = valid[-1].transmitted_s - _DELAYS_VALID_S
            messages[:] = [one for one in messages if one.transmitted_s >= oldest_s]
        return {code: it for one in valid for code, it in zip(one.codes, one.delays_s, strict=True)}

    def alerted_bands(self, satellite: int, gps_s: float) -> set[str]:
        """The RINEX digits of the bands whose alert is raised."""
        alerts = self._alerts[satellite]
        raised = {alert.band: alert.raised for alert in alerts if alert.transmitted_s <= gps_s}
        return {band for band in raised if raised[band]}

    def ionosphere(self, gps_s: float) -> Klobuchar:
        if not self._ionospheres:
            return TYPICAL_IONOSPHERE
        started = [start_s for start_s in self._ionospheres if start_s <= gps_s]
        return self._ionospheres[max(started) if started else min(self._ionospheres)]

    def newest(self) -> list[BroadcastData]:
        newest: list[BroadcastData] = [
            max(reversed(orbits), key=_priority) for orbits in self._orbits.values() if orbits
        ]
        for messages in self._delays.values():
            by_time = sorted(messages, key=lambda one: one.transmitted_s)
            newest += {one.codes: one for one in by_time}.values()
        return [*newest, self.ionosphere(math.inf)] if self._ionospheres else newest

    def _valid(self, satellite: int, gps_s: float) -> list[Ephemeris]:
        orbits, (first_s, last_s) = self._orbits[satellite], _VALID_S[system_of(satellite)]
        start = bisect_left(orbits, gps_s - last_s, key=_toe_s)
        return orbits[start : bisect_right(orbits, gps_s - first_s, key=_toe_s)]


def _in_use(valid: list[Ephemeris], gps_s: float) -> Ephemeris:
    # A tie goes to the later arrival, which may differ in health alone.
    sent = [orbit for orbit in reversed(valid) if _transmitted_s(orbit) <= gps_s]
    return max(sent, key=_priority) if sent else min(valid, key=_transmitted_s)


def _with_galileo_health(chosen: Ephemeris, valid: list[Ephemeris], gps_s: float) -> Ephemeris:
    """I/NAV has the health of E1 and E5b, and F/NAV that of E5a. The result has both."""
    if not any(orbit.health for orbit in valid):
        return chosen
    fnav = [orbit for orbit in valid if _is_fnav(orbit)]
    inav = [orbit for orbit in valid if not _is_fnav(orbit)]
    if not (fnav and inav):
        return chosen
    from_inav, from_fnav = _in_use(inav, gps_s), _in_use(fnav, gps_s)
    health = from_inav.health | from_fnav.health
    return replace(from_inav, health=health) if health else chosen


def _is_fnav(orbit: Ephemeris) -> bool:
    return isinstance(orbit, KeplerEphemeris) and orbit.message is NavMessage.FNAV


def _transmitted_s(orbit: Ephemeris) -> float:
    if orbit.transmitted_s is not None:
        return orbit.transmitted_s
    return orbit.toe_s - _USUAL_LEAD_S[system_of(orbit.satellite)]


def _priority(orbit: Ephemeris) -> tuple[float, bool, float]:
    if isinstance(orbit, GlonassEphemeris) or orbit.message is NavMessage.LNAV:
        # By transmission first, since a new GPS upload has a slightly earlier toe.
        return _transmitted_s(orbit), True, orbit.toe_s
    return orbit.toe_s, orbit.message is not NavMessage.FNAV, _transmitted_s(orbit)
