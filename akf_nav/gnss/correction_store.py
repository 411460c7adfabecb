"""Keeps the corrections of one source, and picks those that hold at an instant."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from statistics import median

from akf_nav.gnss.ephemeris import KeplerEphemeris
from akf_nav.gnss.ephemeris_store import EphemerisStore
from akf_nav.gnss.signals import System, system_of
from akf_nav.gnss.ssr import HAS_PAGES, OLDEST_S, Correction, Corrections

_MOST_PENDING = 1000
_SILENCE_S = 60.0  # After this, another source may take over.
_FEWEST_TO_JUDGE = 4
_CHANCE_SHARE = 0.25  # So many of another week's issues of data may fit by chance.
_DECIMATION_S = 10.0  # Closer corrections share their errors, so they cost time and add nothing.


class CorrectionStore:
    def __init__(self) -> None:
        self.source: str | None = None
        self.newest_s = -math.inf  # The epoch of its latest clock.
        self.fits_ephemerides = True
        self._pending: deque[Corrections] = deque(maxlen=_MOST_PENDING)
        # By satellite: the latest, and the last for the ephemeris before, which may be all we have.
        self._held: dict[int, list[Correction]] = {}
        self._valid_from_s, self._valid_until_s = -math.inf, math.inf  # Of all held, at least.

    def add(self, corrections: Corrections) -> None:
        self._pending.append(corrections)

    def advance(self, gps_s: float) -> bool:
        """Takes in what is due, and drops what has expired. Returns whether there may be either."""
        has_news = False
        if due := [it for it in self._pending if it.usable_s <= gps_s]:
            later = [it for it in self._pending if gps_s < it.usable_s < gps_s + OLDEST_S]
            self._pending = deque(later, _MOST_PENDING)
            for corrections in due:
                has_news |= self._accepts(corrections.source, gps_s) and self._take(corrections)
        if self._valid_from_s <= gps_s <= self._valid_until_s:
            return has_news
        self._drop_expired(gps_s)
        return True

    def matched(
        self, satellites: list[int], gps_s: float, broadcast: EphemerisStore
    ) -> dict[int, tuple[Correction, KeplerEphemeris]]:
        """For those that have one: the newest correction whose ephemeris is known, and that."""
        found, held = {}, [it for it in satellites if it in self._held]
        for satellite in held:
            for correction in self._held[satellite]:
                if orbit := broadcast.with_issue(satellite, correction.orbit.issue, gps_s):
                    found[satellite] = correction, orbit
                    break
        # RTCM states no week, and Galileo's issues repeat every week. So GPS's decide, if it can.
        known = [it for it in held if it in found or broadcast.current(it, gps_s)]
        gps = [it for it in known if system_of(it) is System.GPS]
        judged = gps if len(gps) >= _FEWEST_TO_JUDGE else known
        by_chance = _CHANCE_SHARE * len(judged)
        fitting = sum(it in found for it in judged)
        self.fits_ephemerides = len(judged) < _FEWEST_TO_JUDGE or fitting > by_chance
        return found if self.fits_ephemerides else {}

    def common_clock_m(self) -> dict[System, float]:
        """The part that a system's satellites share. It jumps, and says nothing of a position."""
        ranges_m: dict[System, list[float]] = {}
        for satellite, (latest, *_) in self._held.items():
            range_m = latest.clock_m[0] - latest.orbit.offset_m[0]
            ranges_m.setdefault(system_of(satellite), []).append(range_m)
        return {system: median(values_m) for system, values_m in ranges_m.items()}

    def _accepts(self, source: str, gps_s: float) -> bool:
        """Two providers' clocks do not mix. A stream that the user chose goes before the pages."""
        if source != self.source:
            if self.source != HAS_PAGES and abs(gps_s - self.newest_s) < _SILENCE_S:
                return False
            self.source, self._held = source, {}
        return True

    def _take(self, corrections: Corrections) -> bool:
        """Returns whether any of them counts."""
        news = {
            satellite: new
            for satellite, new in corrections.by_satellite.items()
            if not (new and (held := self._held.get(satellite)) and _is_too_soon(new, held[0]))
        }
        for satellite, new in news.items():
            held = self._held.pop(satellite, [])
            if new:
                others = held[1:] if held and held[0].orbit.issue == new.orbit.issue else held[:1]
                self._held[satellite], self.newest_s = [new, *others], new.epoch_s
        self._narrow_validity(filter(None, news.values()))
        return bool(news)

    def _drop_expired(self, gps_s: float) -> None:
        self._held = {
            satellite: valid
            for satellite, held in self._held.items()
            if (valid := [it for it in held if it.epoch_s - OLDEST_S <= gps_s <= it.until_s])
        }
        self._valid_from_s, self._valid_until_s = -math.inf, math.inf
        self._narrow_validity(it for held in self._held.values() for it in held)

    def _narrow_validity(self, corrections: Iterable[Correction]) -> None:
        for epoch_s, until_s in {(it.epoch_s, it.until_s) for it in corrections}:
            self._valid_from_s = max(self._valid_from_s, epoch_s - OLDEST_S)
            self._valid_until_s = min(self._valid_until_s, until_s)


def _is_too_soon(new: Correction, last: Correction) -> bool:
    """By a fixed grid, so that all satellites change together."""
    return (
        new.epoch_s // _DECIMATION_S == last.epoch_s // _DECIMATION_S
        and new.epoch_s != last.epoch_s
        and new.orbit.issue == last.orbit.issue
    )
