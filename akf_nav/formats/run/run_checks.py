"""Passes a recording's solutions on, and warns about what they show to be wrong with its files."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from akf_nav.errors import InputError
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Fault, Reason, Solution
from akf_nav.formats.files.source import Warn
from akf_nav.formats.recording.inventory import Inventory, date_text
from akf_nav.formats.recording.kinds import Kind
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.anchor_sources import AnchoredRecording
from akf_nav.gnss.ssr import NO_MATCH

_MOST_ANCHOR_WARNINGS = 5  # Further refusals are only counted.
_MOST_INCONSISTENT_SHARE = 0.2


def warn_of_unused_corrections(recording: Recording, settings: Settings) -> None:
    is_wanted = settings.use_corrections and Kind.CORRECTIONS in recording.inventory.files.values()
    if is_wanted and not settings.takes_corrections:
        recording.warn("the corrections are not used; choose the filter akf, with range_error on")


def with_orbit_checks(solutions: Iterable[Solution], recording: Recording) -> Iterator[Solution]:
    inventory = recording.inventory
    expects_precise = not {Kind.ORBITS, Kind.CLOCKS}.isdisjoint(inventory.files.values())
    reasons: Counter[Reason | None] = Counter()
    has_position = False
    for solution in solutions:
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
        return
    for warning in inventory.warnings():
        recording.warn(warning)
    if expects_precise and inventory.clocks and not inventory.clocks.overlaps(inventory.observed):
        recording.warn(f"the clock file covers only {inventory.clocks}; the SP3's clocks were used")


def with_fault_warnings(solutions: Iterable[Solution], warn: Warn) -> Iterator[Solution]:
    """Warns once of each fault in the measurements, and at the end if many were inconsistent."""
    faults: set[Fault] = set()
    positions = inconsistent = unmatched = corrected = 0
    for solution in solutions:
        for fault in solution.faults:
            if fault not in faults:
                faults.add(fault)
                warn(f"at {date_text(solution.time.gps_s)}, {fault.value}")
        positions += solution.estimate is not None
        inconsistent += solution.reason is Reason.INCONSISTENT
        if report := solution.corrections:
            unmatched += not report.fits_ephemerides
            corrected += report.satellites > 0
        yield solution
    if unmatched > corrected:
        warn(NO_MATCH)
    if positions and inconsistent > _MOST_INCONSISTENT_SHARE * positions:
        warn(
            f"{Reason.INCONSISTENT.value} at {inconsistent} epochs; look for reflections or "
            "interference, and check the logger or converter that wrote them"
        )


def with_anchor_warnings(
    solutions: Iterable[Solution], items: AnchoredRecording, warn: Warn
) -> Iterator[Solution]:
    report, warned = None, 0
    for solution in solutions:
        if solution.anchors:
            report = solution.anchors
            for message in report.warnings:
                warned += 1
                if warned <= _MOST_ANCHOR_WARNINGS or not report.refusal:
                    warn(f"at {date_text(solution.time.gps_s)}, {message}")
        yield solution
    if report and report.refused > 1:
        warn(f"{report.refused} of {report.refused + report.accepted} anchors were refused")
    elif not (report and report.accepted + report.refused) and (cause := items.why_unused()):
        warn(cause)


def explain_no_position(inventory: Inventory, reasons: Counter[Reason | None]) -> str:
    if cause := inventory.missing_input() or inventory.rawx_loss(least_share=0.5):
        return cause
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
