"""Adds the anchors that the user asks for to a recording."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.anchors.anchor import Anchor, Home
from akf_nav.estimation.navigator import Input
from akf_nav.estimation.presets import why_no_anchors
from akf_nav.estimation.settings import Settings
from akf_nav.formats.files.source import Warn
from akf_nav.formats.recording.inventory import is_dated
from akf_nav.formats.recording.reader import Recording
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.epoch import Epoch

RECEIVER, NONE = "receiver", "none"
Anchors = str | Path | Iterable[Anchor]

_LEAD_S = 0.1  # More than a receiver's clock is off. The Navigator holds an anchor until it is due.


class AnchoredRecording:
    """The Navigator's input: the recording, with its anchors placed among the epochs."""

    def __init__(
        self,
        recording: Recording,
        settings: Settings,
        anchors: Anchors | None,
        home_m: Floats | None,
    ) -> None:
        self._recording = recording
        on_dock = settings.home_sigma_m, settings.home_heading_deg
        self._home = None if home_m is None else Home(home_m, *on_dock)
        keyword = anchors if isinstance(anchors, str) and anchors in (RECEIVER, NONE) else None
        self._given = None if keyword else anchors
        self._keeps_recorded = keyword != NONE
        recording.anchors_from_rtk = (keyword or settings.anchor_source) == RECEIVER
        if self.why_unused() and (cause := why_no_anchors(settings)):
            raise InputError(cause)

    def __iter__(self) -> Iterator[Input]:
        if self._home:
            yield self._home
        items: Iterable[Input] = self._recording
        if not self._keeps_recorded:
            items = (item for item in items if not isinstance(item, Anchor))
        yield from (
            items if self._given is None else _merged(items, self._given, self._recording.warn)
        )

    def why_unused(self) -> str | None:
        """The warning to give if no anchor reaches the filter. None if none was asked for."""
        if self._given is not None:
            observed = self._recording.inventory.observed
            when = f" ({observed})" if observed else ""
            return f"no anchor is of an instant with a position{when}; give them in GPS time"
        if self._recording.anchors_from_rtk:
            return (
                "no NAV-PVT with fresh RTK comes with a position of ours, so there is no anchor; "
                "record NAV-PVT while the receiver gets corrections"
            )
        return "home is not used, since the position never lasted" if self._home else None


def _merged(items: Iterable[Input], anchors: Anchors, warn: Warn) -> Iterator[Input]:
    """Each anchor comes just before the first epoch that reaches it."""
    pending: Iterator[Anchor] | None = None
    upcoming: Anchor | None = None
    for item in items:
        if isinstance(item, Epoch) and is_dated(item):
            if pending is None:
                pending = _in_order(anchors, item.time.gps_s, warn)
                upcoming = next(pending, None)
            while upcoming and upcoming.time.gps_s <= item.time.gps_s + _LEAD_S:
                yield upcoming
                upcoming = next(pending, None)
        yield item


def _in_order(anchors: Anchors, start_s: float, warn: Warn) -> Iterator[Anchor]:
    if isinstance(anchors, str | Path):
        from akf_nav.formats.solutions.anchor_reader import read_anchors

        return read_anchors(Path(anchors), warn, start_s)
    return iter(sorted(anchors, key=lambda anchor: anchor.time.gps_s))
