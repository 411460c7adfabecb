"""From files to solutions: the functions behind `akf-nav solve` and the public API."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from akf_nav.errors import InputError
from akf_nav.estimation.navigator import Navigator, feed
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Solution
from akf_nav.formats.inventory import Inventory, date_text
from akf_nav.formats.kinds import Kind
from akf_nav.formats.recording import Paths, Recording
from akf_nav.formats.source import Warn
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.products import NavigationData


def solve(
    paths: Paths,
    settings: Settings | None = None,
    *,
    namespace: str | None = None,
    warn: Warn = warnings.warn,
) -> Iterator[Solution]:
    """A solution for each epoch. Ends in InputError if there were no orbits to solve with."""
    return solve_recording(Recording(paths, warn, namespace), settings)


def solve_recording(recording: Recording, settings: Settings | None) -> Iterator[Solution]:
    inventory = recording.inventory
    expects_precise = not {Kind.ORBITS, Kind.CLOCKS}.isdisjoint(inventory.files.values())
    reasons: Counter[Reason | None] = Counter()
    has_position = False
    for solution in navigate(recording, settings):
        if not reasons and inventory.is_past_all_orbits():
            break
        reasons[solution.reason] += 1
        has_position |= solution.estimate is not None
        if expects_precise and _is_broadcast_only(solution):
            expects_precise = False
            recording.warn(
                f"no precise orbit and clock cover {date_text(solution.time.gps_s)}; "
                "falling back to broadcast ephemerides wherever they are missing"
            )
        yield solution
    if not has_position:
        cause = explain_no_position(inventory, reasons)
        if inventory.missing_input() or reasons[Reason.FEW_EPHEMERIDES]:
            raise InputError(cause)
        recording.warn(cause)
    elif expects_precise and inventory.clocks and not inventory.clocks.overlaps(inventory.observed):
        recording.warn(f"the clock file covers only {inventory.clocks}; the SP3's clocks were used")


def navigate(
    items: Iterable[Epoch | NavigationData], settings: Settings | None = None
) -> Iterator[Solution]:
    return feed(Navigator(settings), items)


def explain_no_position(inventory: Inventory, reasons: Counter[Reason | None]) -> str:
    if missing := inventory.missing_input():
        return missing
    if reasons[Reason.FEW_EPHEMERIDES]:
        return (
            f"{inventory.recorded_names}: too few satellites have an ephemeris; record for longer, "
            f"or add a RINEX navigation file for {inventory.observed}"
        )
    causes = " or ".join(reason.value for reason, _ in reasons.most_common() if reason)
    return (
        f"{inventory.recorded_names}: no epoch has a position, since {causes}; "
        "check the antenna's view of the sky, and the systems and masks in the parameters"
    )


def _is_broadcast_only(solution: Solution) -> bool:
    signals = solution.signals
    return bool(signals and signals.used.any() and not signals.precise[signals.used].any())
