"""How the continuous odometry drifts from a reference, and whether its sigma says so."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from akf_nav.evaluation.comparison import CHI2_2D_95, drifts_m, matching_rows, rms
from akf_nav.formats.solutions.track import Track
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic

_SPANS_S = 10, 60, 240
TRUTH_NOISE_M = 0.03  # An RTK track's own, which no published sigma need cover.


@dataclass(frozen=True, eq=False)
class OdometryDrift:
    """Of one run. The arrays have a row for each epoch at which both sides have a position."""

    gps_s: Floats
    error_enu_m: Floats  # Accumulated since the first row.
    sigma_m: Floats  # Horizontal, as published.


def odometry_drift(
    gps_s: Floats, position_enu_m: Floats, sigma_m: Floats, origin: Geodetic, reference: Track
) -> OdometryDrift:
    """The positions are in the plane tangent at `origin`."""
    rows = matching_rows(reference.gps_s, gps_s)
    known = np.append(np.isfinite(reference.ecef_m[:, 0]), False)[rows]
    error_m = position_enu_m[known] - reference.ecef_m[rows[known]] @ origin.enu_axes().T
    return OdometryDrift(gps_s[known], error_m - error_m[:1], sigma_m[known])


def odometry_figures(parts: Sequence[OdometryDrift]) -> dict[str, float]:
    """Pooled over the parts, as docs/accuracy.md defines them. NaN where there is no data."""
    error_m = _joined([np.hypot(*part.error_enu_m.T[:2]) for part in parts])
    sigma_m = _joined([part.sigma_m for part in parts])
    inside = error_m**2 < CHI2_2D_95 * (sigma_m**2 + TRUTH_NOISE_M**2) / 2  # 2 axes.
    figures = {}
    for span_s in _SPANS_S:
        drifts = [drifts_m(part.gps_s, part.error_enu_m, span_s) for part in parts]
        figures[f"odom{span_s}_m"] = rms(_joined(drifts))
    figures["odom_inside95"] = float(inside.mean()) if len(inside) else math.nan
    sigmas = error_m / np.hypot(sigma_m, TRUTH_NOISE_M)
    figures["odom_worst_sigmas"] = float(max(sigmas, default=math.nan))
    figures["odom_sigma_ratio"] = rms(sigma_m) / (rms(error_m) or math.nan)
    return figures


def _joined(arrays: Sequence[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *arrays])
