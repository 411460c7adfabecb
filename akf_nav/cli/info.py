"""`akf-nav info`: what a recording holds, and whether it can be solved."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections import Counter, deque
from collections.abc import Iterator

import numpy as np

from akf_nav.api import navigate
from akf_nav.cli.inputs import add_input_arguments, is_simulated
from akf_nav.cli.terminal import warn, with_progress
from akf_nav.estimation.navigator import Input
from akf_nav.estimation.solution import Reason, Solution, Status
from akf_nav.formats.recording.inventory import Inventory, is_dated
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.run_checks import explain_no_position, with_fault_warnings
from akf_nav.gnss.ephemeris import Ephemeris
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.products import SatelliteAntenna
from akf_nav.gnss.signals import SATELLITE_SLOTS, SIGNALS, SYSTEM_STRIDE, System
from akf_nav.gnss.ssr import Corrections

_SYSTEM_NAMES = dict(zip(System, ("GPS", "Galileo", "BeiDou", "GLONASS", "QZSS"), strict=True))
_MESSAGE_NAMES = {"Rawx": "RAWX", "Sfrbx": "SFRBX", "NavPvt": "NAV-PVT"}


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)


def run(args: Namespace) -> int:
    recording = Recording(args.inputs, warn, args.namespace)
    contents = _Contents()
    items = contents.counting(with_progress(recording, recording.share_read))
    warnings: list[str] = []
    best, reasons = _first_fix(with_fault_warnings(navigate(items), warnings.append))
    deque(items, maxlen=0)  # The rest is only counted.
    inventory = recording.inventory
    for path, kind in inventory.files.items():
        print(f"{path}: {kind.value}{' (simulated)' if is_simulated(path, kind) else ''}")
    for label, text in contents.lines(inventory):
        print(f"  {label:11}{text}")
    cause = None if best else explain_no_position(inventory, reasons)
    for warning in warnings + inventory.warnings():
        if warning != cause:
            print(f"Warning: {warning}.")
    if not best:
        print(f"Cannot be solved. {cause}")
        return 1
    after_s = best.time.gps_s - inventory.observed.start_s
    if best.reason:
        print(f"Can be solved, but never to a fix: {best.reason.value}.")
    else:
        print(f"Can be solved: the first fix comes after {after_s:.0f} s.")
    return 0


def _first_fix(
    solutions: Iterator[Solution],
) -> tuple[Solution | None, Counter[Reason | None]]:
    """Runs the filter to its first fix, or else its last position, and counts the reasons."""
    best = None
    reasons: Counter[Reason | None] = Counter()
    for solution in solutions:
        reasons[solution.reason] += 1
        best = solution if solution.estimate else best
        if solution.status is Status.FIX:
            break
    return best, reasons


class _Contents:
    def __init__(self) -> None:
        self._tracked = np.zeros((SATELLITE_SLOTS, len(SIGNALS)), bool)
        self._has_ephemeris = np.zeros(SATELLITE_SLOTS, bool)
        self._antennas = 0
        self._corrected: dict[str, set[int]] = {}  # The satellites of each source.

    def counting(self, items: Iterator[Input]) -> Iterator[Input]:
        for item in items:
            self._count(item)
            yield item

    def _count(self, item: Input) -> None:
        if isinstance(item, Epoch) and is_dated(item):
            self._tracked[item.satellite, item.signal] = True
        elif isinstance(item, Ephemeris):
            self._has_ephemeris[item.satellite] = True
        elif isinstance(item, SatelliteAntenna):
            self._antennas += 1
        elif isinstance(item, Corrections):
            self._corrected.setdefault(item.source, set()).update(item.by_satellite)

    def lines(self, inventory: Inventory) -> Iterator[tuple[str, str]]:
        if inventory.messages:
            counts = [f"{inventory.messages[key]} {name}" for key, name in _MESSAGE_NAMES.items()]
            if anchors := inventory.messages["DatedAnchor"]:
                counts.append(f"{anchors} anchors")
            if poses := inventory.messages["DatedWheels"]:
                counts.append(f"{poses} poses of the wheels")
            if chunks := inventory.messages["DatedCorrections"]:
                counts.append(f"{chunks} of corrections")
            if inventory.messages["StartingState"]:
                counts.append("a starting state")
            yield "messages", ", ".join(counts)
        if inventory.observed:
            usual = "".join(f", every {it:g} s" for it, _ in inventory.rate.steps_s.most_common(1))
            yield "epochs", f"{inventory.epochs}{usual}, {inventory.observed} GPS time"
        spans = {
            "broadcast": inventory.broadcast,
            "orbits": inventory.precise,
            "clocks": inventory.clocks,
        }
        yield from ((label, str(span)) for label, span in spans.items() if span)
        if sources := [f"{name}, {len(it)} satellites" for name, it in self._corrected.items()]:
            yield "corrected", f"{inventory.corrected}, by {' and '.join(sources)}"
        if self._antennas:
            yield "antennas", f"{self._antennas} satellite entries"
        for system, name in _SYSTEM_NAMES.items():
            if text := self._system_text(system):
                yield name, text

    def _system_text(self, system: System) -> str:
        own = slice(system * SYSTEM_STRIDE, (system + 1) * SYSTEM_STRIDE)
        tracked, has_ephemeris = self._tracked[own], self._has_ephemeris[own]
        if not tracked.any():
            return (
                f"none tracked, {has_ephemeris.sum()} with an ephemeris"
                if has_ephemeris.any()
                else ""
            )
        is_tracked = tracked.any(axis=1)
        signals = (
            f"{signal.band.name} ({signal.code}) on {count}"
            for signal, count in zip(SIGNALS, tracked.sum(axis=0), strict=True)
            if count
        )
        return (
            f"{is_tracked.sum()} tracked, {has_ephemeris[is_tracked].sum()} with an ephemeris; "
            + ", ".join(signals)
        )
