"""The accuracy figures as the Markdown tables of docs/accuracy.md and the README."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from cases import Case, Figures

OURS, RTKLIB = "akf_nav", "RTKLIB"
Results = Mapping[str, Mapping[str, Figures]]  # By case, and then by solver.

LABELS = {
    "availability": "availability",
    "horizontal_m": "horizontal",
    "vertical_m": "vertical",
    "wander_m": "wander",
    "drift10_m": "drift",
    "inside95": "inside 95%",
    "sigma_ratio": "sigma ratio",
    "median_m": "median",
    "worst_sigmas": "worst, in sigmas",
    "within10cm": "within 10 cm",
    "ever_sigmas": "worst of any fix, in sigmas",
    "heading_deg": "heading (°)",
    "heading_sigmas": "heading, in sigmas",
    "odom10_m": "drift in 10 s",
    "odom60_m": "in 1 minute",
    "odom240_m": "in 4 minutes",
    "odom_inside95": "inside 95%",
    "odom_sigma_ratio": "sigma ratio",
}
_POSITION = "availability", "horizontal_m", "vertical_m"
_HONESTY = "inside95", "sigma_ratio"
_HEADING = "heading_deg", "heading_sigmas"
_ODOMETRY = "odom10_m", "odom60_m", "odom240_m", "odom_inside95", "odom_sigma_ratio"
_NEED_TRUE_POSITION = {"horizontal_m", "vertical_m", *_HONESTY}
COLUMNS = {
    "alone": (*_POSITION, "wander_m", "drift10_m", *_HONESTY),
    "odometry": _ODOMETRY,
    "anchored": (*_POSITION, *_HONESTY),
    "obstructed": (*_POSITION, "median_m", *_HONESTY, "worst_sigmas"),
    "edges": (*_POSITION[:2], "median_m", "within10cm", "inside95", "ever_sigmas"),
    "wheels": (*_POSITION[:2], *_HEADING, "odom240_m", "inside95", "worst_sigmas"),
    "corrected": (*_POSITION, "odom240_m", *_HONESTY),
    "smoothed": (*_POSITION, "wander_m", *_HONESTY),
    "stations": (*_POSITION, "wander_m", *_HONESTY),
    "own": (*_POSITION, "wander_m", "drift10_m", *_HONESTY),
}
_H = "horizontal_m"
_HEADLINES = (
    ("**Anchored.** A 44 km drive, in RTK outages of 5 min †", "anchor-drive", _H),
    ("An F9P at rest, in the hour after an anchor †", "anchor-f9p-hour", _H),
    ("An F9P between towers, after a roof of 60 s †", "roof-city", _H),
    ("A car, after the program was down for 30 s †", "resume-car", _H),
    ("A ground robot on GPS alone, after a roof of 5 s †", "roof-robot", _H),
    ("The same with wheels, after a roof of 20 s †", "wheels-robot", _H),
    ("Under real trees, in the half hour after an anchor †", "canopy-forest-once", _H),
    ("**With free corrections.** An F9P at rest, for 74 min after an anchor †", "ssr-anchored", _H),
    ("The same with no anchor, after 30 minutes †", "ssr-alone", _H),
    ("**Alone.** The 44 km drive †", "more-drive", _H),
    ("Its continuous odometry: drift in 4 minutes †", "odom-drive", "odom240_m"),
    ("The F9P at rest for 5 hours, about its mean position †", "more-f9p-hours", "wander_m"),
    ("Driving between towers †", "more-canyon", _H),
    ("A reference station, after 30 minutes †", "open-sky", _H),
)


def tables(cases: Sequence[Case], results: Results) -> Iterator[tuple[str, str]]:
    """The name and text of each table that has a row."""
    for name, columns in COLUMNS.items():
        if members := [case for case in cases if case.table == name]:
            yield name, _case_table(members, results, columns)
    if headlines := [line for line in _HEADLINES if line[1] in results]:
        rows = [
            [what, *(_metres(results[case].get(solver), figure) for solver in (OURS, RTKLIB))]
            for what, case, figure in headlines
        ]
        yield "README", markdown(["horizontal RMS error"], [OURS, RTKLIB], rows)


def _case_table(cases: Sequence[Case], results: Results, columns: Sequence[str]) -> str:
    rows = []
    for case in cases:
        hidden = _NEED_TRUE_POSITION if case.truth_is_relative and not case.anchors else ()
        for solver, figures in results[case.name].items():
            title = f"{case.title} (`{case.name}`)" if case.title else case.name
            cells = ["" if name in hidden else _number(figures, name) for name in columns]
            rows.append([title if solver == OURS else f"— {solver}", *cells])
    return markdown(["case"], [LABELS[name] for name in columns], rows)


def _number(figures: Figures, name: str) -> str:
    value = figures.get(name, math.nan)
    return (
        "" if math.isnan(value) else f"{value:.{1 if name.endswith(('ratio', 'sigmas')) else 3}f}"
    )


def _metres(figures: Figures | None, name: str) -> str:
    if not figures or math.isnan(value := figures[name]):
        return ""
    return f"{value:.{2 if value < 1 else 1}f} m"


def markdown(left: Sequence[str], right: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(cells)} |" for cells in [[*left, *right], *rows])
    return "\n".join([head, "|" + "---|" * len(left) + "--:|" * len(right), *body])
