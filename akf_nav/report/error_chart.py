"""The report's chart of the error against a reference."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure

from akf_nav.evaluation.comparison import Differences
from akf_nav.report.style import BLUE, FAINT, GREEN, TimeAxis, legend_above
from akf_nav.report.summary import MAX_SAMPLES


def draw_error(found: Differences, start_s: float, figure: Figure) -> None:
    """Each point is the worst of the epochs that it stands for."""
    firsts = np.arange(0, len(found.gps_s), math.ceil(len(found.gps_s) / MAX_SAMPLES))
    east_m, north_m, up_m = found.error_enu_m.T
    sigma_m = np.sqrt(found.covariance_m2[:, 0] + found.covariance_m2[:, 2])
    curves_m = np.array([np.hypot(east_m, north_m), abs(up_m), sigma_m])
    horizontal_m, vertical_m, sigma_m = np.maximum.reduceat(curves_m, firsts, axis=1)
    time = TimeAxis((found.gps_s[firsts] - start_s).tolist())
    axes = time.axes(figure, "error (m)")
    axes.plot(time.times, vertical_m, color=GREEN, linewidth=0.9, label="vertical")
    axes.plot(time.times, horizontal_m, color=BLUE, label="horizontal")
    axes.set_ylim(0, max(1.3 * curves_m[:2].max(), 0.01))
    axes.fill_between(time.times, sigma_m, color=FAINT, alpha=0.4, lw=0, label="horizontal sigma")
    legend_above(axes)
