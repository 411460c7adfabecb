"""Draws the README's picture: a real drive, anchored once, through made-up roofs."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from cases import Case, Window, load_cases
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from recordings import data_folder

from akf_nav import Settings
from akf_nav.evaluation.comparison import matching_rows
from akf_nav.formats.solutions.track import Track
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.report.style import BLUE, FAINT, GREEN, MUTED, ORANGE

_PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "outages.png"
_CREDIT = "A real drive; the roofs are cut from it afterwards. Data: Rui Hirokawa, MIT licence."


def tracks_m(case: Case, window: Window, settings: Settings) -> tuple[Floats, Floats]:
    """East and north of the truth and of the fix, at each epoch. NaN where there is none."""
    truth, run = case.true_track(window), Track.of_solutions(case.solve(window, settings))
    rows = matching_rows(run.gps_s, truth.gps_s)
    fixes_m = np.where(((rows >= 0) & run.is_fix[rows])[:, None], run.ecef_m[rows], np.nan)
    origin_m = np.nanmean(truth.ecef_m, axis=0)
    axes = Geodetic.from_ecef(origin_m).enu_axes()[:2]
    return axes @ (truth.ecef_m - origin_m).T, axes @ (fixes_m - origin_m).T


def draw_map(axes: Axes, true_m: Floats, fixes_m: Floats, anchored: Bools) -> None:
    axes.plot(*true_m, color=FAINT, linewidth=6, label="truth (RTK)")
    axes.plot(*fixes_m, color=BLUE, linewidth=1.5, label="fixes")
    axes.plot(*true_m[:, anchored], "o", color=GREEN, label="anchors")
    axes.set(xlabel="east (m)", ylabel="north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(frameon=False)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=_PICTURE)
    output = parser.parse_args().output
    case = load_cases(data_folder())["roof-car"]
    if case.missing_files:
        sys.exit(f"There is no {case.missing_files[0]}; docs/install.md says where it comes from.")
    (window,) = case.windows()
    times_s = case.true_track(window).gps_s
    minutes, anchored = (times_s - times_s[0]) / 60, case.anchors.covers(times_s)
    true_m, fixes_m = tracks_m(case, window, Settings())

    figure = Figure(figsize=(11, 4.2), dpi=110, layout="constrained")
    left, right = figure.subplots(1, 2, gridspec_kw={"width_ratios": (2, 3)})
    draw_map(left, true_m, fixes_m, anchored)
    unrepaired_m = tracks_m(case, window, Settings(slip_repair=False))[1]
    for track_m, colour, label in (
        (unrepaired_m, ORANGE, "without slip repair"),
        (fixes_m, BLUE, "akf_nav"),
    ):
        error_cm = 100 * np.hypot(*(track_m - true_m))
        error_cm[: anchored.argmax()] = np.nan  # Until then, it is in another frame.
        right.plot(minutes, error_cm, color=colour, label=label)
    span = {"alpha": 0.25, "linewidth": 0, "transform": right.get_xaxis_transform()}
    right.fill_between(minutes, 0, 1, where=anchored, color=GREEN, label="anchors", **span)
    is_dark = np.isnan(fixes_m[0]) & (minutes > minutes[anchored][0])
    right.fill_between(minutes, 0, 1, where=is_dark, color=MUTED, label="no sky", **span)
    right.set(xlabel="minutes", ylabel="horizontal error (cm)", xlim=(0, minutes[-1]))
    right.set_ylim(bottom=0)
    right.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=4, frameon=False)
    for axes in left, right:
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(_CREDIT, x=0.99, ha="right", color=MUTED, fontsize=8)
    figure.savefig(output)
    print(f"Wrote {output}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
