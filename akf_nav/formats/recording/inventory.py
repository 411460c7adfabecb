"""What has been read from a recording, and what it lacks if it cannot be solved."""

from __future__ import annotations

import math
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

from akf_nav.formats.recording.epoch_rate import EpochRate
from akf_nav.formats.recording.kinds import RECEIVER_KINDS, Kind
from akf_nav.gnss.ephemeris import Ephemeris
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.products import ClockTable, OrbitTable
from akf_nav.gnss.ssr import Corrections

_EPHEMERIS_VALID_S = 4 * 3600  # No ephemeris is used further from its toe.

_LEAST_RAWX_SHARE = 0.9
_FEWEST_FOR_RATE = 10  # Epochs


class Span:
    """From the earliest to the latest of some instants, in GPS seconds."""

    def __init__(self) -> None:
        self.start_s, self.end_s = math.inf, -math.inf

    def include(self, gps_s: float) -> None:
        if gps_s < self.start_s:
            self.start_s = gps_s
        if gps_s > self.end_s:
            self.end_s = gps_s

    def overlaps(self, other: Span, margin_s: float = 0.0) -> bool:
        return self.start_s - margin_s <= other.end_s and other.start_s <= self.end_s + margin_s

    def __bool__(self) -> bool:
        return self.start_s <= self.end_s

    def __str__(self) -> str:
        return f"{date_text(self.start_s)} to {date_text(self.end_s)}"


def date_text(gps_s: float) -> str:
    """The date and time on the GPS scale."""
    return f"{datetime(1980, 1, 6) + timedelta(seconds=round(gps_s)):%Y-%m-%d %H:%M:%S}"


class Inventory:
    def __init__(self, files: dict[Path, Kind]) -> None:
        self.files = files
        self.messages: Counter[str] = Counter()  # By the name of the UBX class.
        self.epochs = 0
        self.observed = Span()  # Without the epochs that have no date.
        self.rate = EpochRate()
        self.broadcast, self.precise, self.clocks = Span(), Span(), Span()
        self.corrected = Span()  # When corrections arrived that were of that time.
        self._was_dated = False  # The last epoch.

    def add(self, item: object) -> None:
        if isinstance(item, Epoch):
            self.epochs += 1
            if is_dated(item):
                gps_s = item.time.gps_s
                if self._was_dated:  # Otherwise the receiver has restarted, and RAWX kept coming.
                    self.rate.add(gps_s - self.observed.end_s)
                self.observed.include(gps_s)
            self._was_dated = is_dated(item)
        elif isinstance(item, Ephemeris):
            self.broadcast.include(item.toe_s)
        elif isinstance(item, Corrections):
            self.corrected.include(item.usable_s)
        elif isinstance(item, OrbitTable | ClockTable):
            span = self.precise if isinstance(item, OrbitTable) else self.clocks
            span.include(float(item.times_s[0]))
            span.include(float(item.times_s[-1]))

    def is_past_all_orbits(self) -> bool:
        """Whether the orbits ended before the first epoch, with no receiver to bring more."""
        last_s = max(self.broadcast.end_s + _EPHEMERIS_VALID_S, self.precise.end_s)
        return last_s < self.observed.start_s < math.inf and not self._is_from_receiver

    def missing_input(self) -> str | None:
        """The cause and the cure, if what was read cannot give a position."""
        return self._missing_epochs() or self._missing_orbits()

    def warnings(self) -> list[str]:
        """What makes the solution worse than it could be, with the cure."""
        found = self.rawx_loss(), self._missing_group_delays(), self._missing_corrections()
        return list(filter(None, found))

    def rawx_loss(self, least_share: float = _LEAST_RAWX_SHARE) -> str | None:
        """Judged by the gaps between the epochs, and by the number of NAV-PVT."""
        received, fixes = self.messages["Rawx"], self.messages["NavPvt"]
        expected = received + self.rate.missing()
        # A steady RAWX may be meant to be slower than NAV-PVT.
        if received < _FEWEST_FOR_RATE or received < _LEAST_RAWX_SHARE * expected:
            expected = max(expected, fixes)
        if not 0 < received < least_share * expected - 1:
            return None
        return (
            f"{self.recorded_names}: RAWX is being lost: {received} of about {expected} arrived; "
            "use USB or 460800 baud, or lower the rate, and check that RAWX is sent at every epoch"
        )

    def _missing_group_delays(self) -> str | None:
        has_ephemerides = self.broadcast.overlaps(self.observed, _EPHEMERIS_VALID_S)
        if has_ephemerides or not self.precise.overlaps(self.observed):
            return None
        return (
            "precise products hold no group delays or GLONASS channels, so the solution converges "
            f"more slowly; add a RINEX navigation file for {date_text(self.observed.start_s)[:10]}"
        )

    def _missing_corrections(self) -> str | None:
        if Kind.CORRECTIONS not in self.files.values() or self.corrected or not self.observed:
            return None
        return (
            f"{self._names(Kind.CORRECTIONS)}: the corrections are of another day or time, so they "
            f"are not used; give those of {self.observed}"
        )

    def _names(self, *kinds: Kind) -> str:
        """The files of these kinds, or of any kind, in a few words."""
        paths = [path for path, kind in self.files.items() if kind in kinds or not kinds]
        return f"{paths[0]} and {len(paths) - 1} more" if paths[1:] else str(paths[0])

    @property
    def recorded(self) -> list[Path]:
        """The files that hold measurements."""
        kinds = (*RECEIVER_KINDS, Kind.OBSERVATIONS)
        return [path for path, kind in self.files.items() if kind in kinds]

    @property
    def recorded_names(self) -> str:
        return self._names(*RECEIVER_KINDS, Kind.OBSERVATIONS)

    def _missing_epochs(self) -> str | None:
        if not self.recorded:
            return f"{self._names()}: no measurements; add a UBX log, a bag or RINEX observations"
        if not self.epochs and self._is_from_receiver:
            return (
                f"{self.recorded_names}: no raw measurements (RAWX); have the receiver send "
                "UBX-RXM-RAWX and UBX-RXM-SFRBX, as receiver.launch.py does, and record again"
            )
        if not self.epochs:
            return f"{self.recorded_names}: no whole epoch; download or convert it again"
        if not self.observed:
            return (
                f"{self.recorded_names}: the receiver never learnt the date; "
                "give the antenna a view of the sky and record for longer"
            )
        return None

    def _missing_orbits(self) -> str | None:
        observed = self.observed
        if self.broadcast.overlaps(observed, _EPHEMERIS_VALID_S) or self.precise.overlaps(observed):
            return None
        cure = f"add a RINEX navigation file for {date_text(observed.start_s)[:10]}"
        if orbits := self.broadcast or self.precise:
            return (
                f"{self.recorded_names}: the measurements start at {date_text(observed.start_s)}, "
                f"but the orbits are of another day or time ({orbits}); {cure}"
            )
        if not self._is_from_receiver:
            return f"{self.recorded_names}: no ephemerides; {cure}"
        if subframes := self.messages["Sfrbx"]:
            return (
                f"{self.recorded_names}: no whole ephemeris in its {subframes} SFRBX messages; "
                f"record for a minute or more, or {cure}"
            )
        return (
            f"{self.recorded_names}: RAWX but no SFRBX, so no ephemerides; "
            f"have the receiver send UBX-RXM-SFRBX too, or {cure}"
        )

    @property
    def _is_from_receiver(self) -> bool:
        return any(kind in RECEIVER_KINDS for kind in self.files.values())


def is_dated(epoch: Epoch) -> bool:
    """A receiver says week 0 until it has learnt the date."""
    return epoch.time.week > 0 and 0 <= epoch.time.tow_s < 1e6
