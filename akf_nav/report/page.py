"""The report as one HTML page. It has no script, and refers to nothing outside itself."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from html import escape
from statistics import median
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from akf_nav.estimation.solution import Status
from akf_nav.evaluation.verdict import Comparison
from akf_nav.gnss.signals import SIGNALS, satellite_name
from akf_nav.report.anchor_charts import AnchorCharts
from akf_nav.report.error_chart import draw_error
from akf_nav.report.position_charts import PositionCharts
from akf_nav.report.signal_charts import SignalCharts
from akf_nav.report.style import TimeAxis, colour_of, to_svg
from akf_nav.report.summary import RunSummary
from akf_nav.report.wheel_charts import WheelCharts

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<style>
body { margin: 0; background: #f1f5f9; color: #1e293b; font: 15px/1.45 system-ui, sans-serif }
header, main { box-sizing: border-box; padding: 24px max(16px, 50% - 590px) }
header { background: #0f172a; color: #f8fafc }
header p { margin: 0; color: #a5b4c8 }
h1 { margin: 2px 0; font-size: 26px; font-weight: 600; overflow-wrap: anywhere }
h2 { margin: 0; font-size: 16px; font-weight: 600 }
mark { padding: 3px 10px; border-radius: 12px; background: #fbbf24; font-size: 13px;
  vertical-align: middle }
dl { display: flex; flex-wrap: wrap; gap: 12px 36px; margin: 20px 0 0 }
dt { color: #a5b4c8; font-size: 13px }
dd { margin: 0; font-size: 24px; font-weight: 600 }
main { display: grid; grid-template-columns: 1fr 1fr; gap: 16px }
section { min-width: 0; padding: 16px 18px; border: 1px solid #e2e8f0; border-radius: 10px;
  background: white; overflow-x: auto; break-inside: avoid }
section p { margin: 0 0 8px; color: #64748b; font-size: 13px; overflow-wrap: anywhere }
.wide { grid-column: 1 / -1 }
.notes { border-color: #fcd34d; background: #fffbeb }
svg { display: block; width: 100% }
svg text { font-family: inherit !important }
table { width: 100%; border-collapse: collapse; font-size: 13px;
  font-variant-numeric: tabular-nums }
th, td { padding: 3px 8px; border-bottom: 1px solid #eef2f6; text-align: right }
thead th { color: #64748b; font-weight: 500 }
tr > :first-child, .wide tr > :nth-child(2) { text-align: left }
.fail { color: #ef4444; font-weight: 600 }
@media (max-width: 800px) { main { grid-template-columns: 1fr } }
</style>
"""
_HALF_IN, _WIDE_IN = 5.3, 11.1  # The widths at which the text of all charts has one size.
_COLUMNS = ("Satellite", "Bands", "Used", "Slips", "Rejections", "Code RMS", "Phase RMS")


class Subject(NamedTuple):
    """The texts come from the user's files, and are escaped here."""

    title: str
    notes: Sequence[str]
    filter_name: str | None = None  # None for a CSV, which holds only the filter's results.
    is_simulated: bool = False


def page(run: RunSummary, subject: Subject, comparison: Comparison | None = None) -> str:
    title, notes, filter_name, simulated = subject
    sections = [f"<p>{escape(note)}</p>" for note in notes]
    if sections:
        sections = ['<section class="wide notes"><h2>Notes</h2>', *sections, "</section>"]
    shown = list(_figures(run))
    if comparison is not None:
        shown.insert(0, ("Verdict", "pass" if comparison.passed else '<b class="fail">FAIL</b>'))
        sections += _comparison(comparison, run)
    if any(sample.solution.estimate for sample in run.samples):
        times = TimeAxis([sample.elapsed_s for sample in run.samples])
        sections += _charts(run, times, is_solved=bool(filter_name))
    if filter_name:
        shown += _counts(run)
    source = f"filter {filter_name}" if filter_name else "from a solution CSV"
    figures = "".join(f"<div><dt>{name}</dt><dd>{text}</dd></div>" for name, text in shown)
    lines = [
        f"{_HEAD}<title>{escape(title)}: akf_nav report</title>",
        "<header><p>akf_nav report</p>",
        f"<h1>{escape(title)}{' <mark>simulated data</mark>' if simulated else ''}</h1>",
        f"<p>{' · '.join([*_when(run), source])}</p><dl>{figures}</dl></header>",
        "<main>",
        *sections,
        "</main></html>\n",
    ]
    return "\n".join(lines)


def _when(run: RunSummary) -> Iterator[str]:
    if run.samples and (start_s := run.samples[0].solution.utc_unix_s):
        yield time.strftime("%Y-%m-%d %H:%M:%S UTC", time.gmtime(round(start_s)))
        yield _span(run.duration_s)
    if run.stride > 1:
        yield f"charts show one epoch in {run.stride}; counts are of all"


def _figures(run: RunSummary) -> Iterator[tuple[str, str]]:
    epochs = run.statuses.total()
    yield "Epochs", f"{epochs:,}"
    yield "With a fix", _percent(run.statuses[Status.FIX], epochs)
    yield "First fix after", "none" if run.first_fix_s is None else _span(run.first_fix_s)
    fixes = [sample.solution for sample in run.samples if sample.solution.status is Status.FIX]
    variances_m2 = [f.estimate.covariance_enu_m2[:2, :2].trace() for f in fixes if f.estimate]
    if fixes:
        yield "Median horizontal sigma", f"{math.sqrt(median(variances_m2)):.2f} m"
        yield "Median satellites", f"{median(fix.satellites for fix in fixes):.0f}"
    if any(corrected := [fix.corrected_satellites for fix in fixes]):
        yield "Median corrected", f"{median(corrected):.0f}"


def _counts(run: RunSummary) -> Iterator[tuple[str, str]]:
    yield "Slips", f"{run.totals.slips.sum():,.0f}"
    yield "Repairs", f"{run.repairs:,}"
    yield "Taken back", f"{run.repairs_taken_back:,}"
    yield "Restarts", f"{run.restarts:,}"
    if run.anchors:
        yield "Anchors", f"{run.anchors.accepted:,}"
        yield "Refused", f"{run.anchors.refused:,}"


def _comparison(comparison: Comparison, run: RunSummary) -> Iterator[str]:
    rows = (
        f'<tr class="{result.lower()}">{_cells("td", *texts, result)}</tr>'
        for *texts, result in comparison.rows()
    )
    table = _table_of(("Figure", "Value", "Limit", ""), rows)
    yield _section("Against the reference", comparison.verdict, table, wide=False)
    if len(comparison.differences.gps_s):
        draw = partial(draw_error, comparison.differences, run.samples[0].solution.time.gps_s)
        about = "The run minus the reference, where both have a fix."
        yield _chart("Error", about, draw, height_in=4.0)


def _charts(run: RunSummary, times: TimeAxis, is_solved: bool) -> Iterator[str]:
    positions = PositionCharts(run, times)
    signals = SignalCharts(run, times) if is_solved else None
    latitude_deg, longitude_deg, _ = positions.origin
    about = f"From the hollow mark, at {latitude_deg:.6f}°, {longitude_deg:.6f}°."
    yield _chart("Track", about, positions.track, _HALF_IN if signals else _WIDE_IN, 4.3)
    if signals:
        yield _chart(
            "Sky", "The satellites at the end, and their paths.", signals.sky, height_in=4.3
        )
    yield _chart("Sigma", "The filter's own estimate of its error.", positions.sigma)
    if run.receiver_places:
        about = "This holds the errors of both. The receiver's fix is an input only as an anchor."
        yield _chart("Difference from the receiver's fix", about, positions.difference)
    else:
        about = "There is no fix of the receiver's own to compare with."
        yield _chart("Satellites", about, positions.satellite_count)
    if any(sample.solution.corrections for sample in run.samples):
        about = "How many of those in use have a corrected orbit and clock."
        yield _chart("Corrected satellites", about, positions.corrected_count)
    if run.anchors:
        anchors = AnchorCharts(run, times)
        yield _chart("Anchor age", "The error grows with it.", anchors.age)
        if is_solved:
            about = "How far the anchors' frame lies from the satellites'."
            yield _chart("Frame offset", about, anchors.frame_offset)
    if any(sample.solution.wheels for sample in run.samples):
        wheels = WheelCharts(run, times)
        yield _chart("Heading", "Of base_link, clockwise from north.", wheels.heading)
        yield _chart("Heading sigma", "It falls as the robot drives.", wheels.heading_sigma)
        if is_solved:
            yield _chart("Wheel scale", "The true distance over the wheels'.", wheels.scale)
            yield _chart("Wheel slip", "By how much they contradicted the phase.", wheels.slip)
    if signals:
        yield from _inner_charts(positions, signals)
        yield _satellite_table(run)


def _inner_charts(positions: PositionCharts, signals: SignalCharts) -> Iterator[str]:
    about = "Thick: two bands used. Thin: one. Grey: none. A black tick is a slip."
    height_in = 0.7 + 0.15 * len(signals.satellites)
    yield _chart("Signals and slips", about, signals.tracking, _WIDE_IN, height_in)
    about = "Measured minus modelled, after the update."
    yield _chart("Code residuals", f"{about} Rejected code is left out.", signals.code_residuals)
    yield _chart("Phase residuals", about, signals.phase_residuals)
    about = "The code noise of each signal, and the median of each system."
    yield _chart("Adaptive R", about, signals.code_noise)
    about = "How freely the filter lets the motion change."
    yield _chart("Adaptive Q", about, positions.motion_noise)


def _chart(
    title: str,
    about: str,
    draw: Callable[[Figure], None],
    width_in: float = _HALF_IN,
    height_in: float = 2.5,
) -> str:
    return _section(title, about, to_svg(draw, width_in, height_in), wide=width_in == _WIDE_IN)


def _section(title: str, about: str, content: str, wide: bool) -> str:
    opening = '<section class="wide">' if wide else "<section>"
    return f"{opening}<h2>{title}</h2><p>{about}</p>{content}</section>"


def _satellite_table(run: RunSummary) -> str:
    totals, rows = run.totals, []
    for satellite in np.flatnonzero(totals.offered.any(axis=1)).tolist():
        bands = {SIGNALS[at].band.name: None for at in np.flatnonzero(totals.offered[satellite])}
        code_m, phase_m = totals.residual_rms_m(satellite)
        cells = (
            " ".join(bands),
            _percent(totals.used[satellite].sum(), totals.offered[satellite].sum()),
            f"{totals.slips[satellite].sum():.0f}",
            f"{totals.rejections[satellite].sum():.0f}",
            "" if math.isnan(code_m) else f"{code_m:.2f} m",
            "" if math.isnan(phase_m) else f"{1000 * phase_m:.1f} mm",
        )
        name = f'<th style="color: {colour_of(satellite)}">{satellite_name(satellite)}</th>'
        rows.append(f"<tr>{name}{_cells('td', *cells)}</tr>")
    about = "Over the epochs at which it had an orbit."
    return _section("Each satellite", about, _table_of(_COLUMNS, rows), wide=True)


def _table_of(columns: Sequence[str], rows: Iterable[str]) -> str:
    head = f"<table><thead><tr>{_cells('th', *columns)}</tr></thead><tbody>"
    return "\n".join([head, *rows, "</tbody></table>"])


def _cells(tag: str, *texts: str) -> str:
    return "".join(f"<{tag}>{text}</{tag}>" for text in texts)


def _percent(part: float, whole: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(1000 * part / max(whole, 1)) / 10:g}%"


def _span(span_s: float) -> str:
    minutes, seconds = divmod(round(span_s), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
