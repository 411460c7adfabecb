"""The solution CSV: one row an epoch, empty where there is no value."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import datetime, timezone
from typing import TextIO

from akf_nav.estimation.solution import ContinuousOdometry, Estimate, Solution, WheelReport

_ESTIMATE_FORMATS = {
    "x_m": ".4f", "y_m": ".4f", "z_m": ".4f",
    "latitude_deg": ".9f", "longitude_deg": ".9f", "height_m": ".4f",
    "ve_mps": ".4f", "vn_mps": ".4f", "vu_mps": ".4f",
    "cov_ee_m2": ".7g", "cov_en_m2": ".7g", "cov_eu_m2": ".7g",
    "cov_nn_m2": ".7g", "cov_nu_m2": ".7g", "cov_uu_m2": ".7g",
}  # fmt: skip
COLUMNS = (
    "gps_week", "gps_tow_s", "utc", "status", *_ESTIMATE_FORMATS, "satellites",
    "odom_e_m", "odom_n_m", "odom_u_m", "odom_sigma_m", "anchor_age_s",
    "heading_deg", "heading_sigma_deg", "corrected_satellites",
)  # fmt: skip
HEADER = ",".join(COLUMNS) + "\n"
OUTPUT_COLUMNS = COLUMNS[COLUMNS.index("ve_mps") :]  # All that follows the position.
VELOCITY_COLUMNS = "ve_mps", "vn_mps", "vu_mps"
ODOMETRY_COLUMNS = "odom_e_m", "odom_n_m", "odom_u_m"
COVARIANCE_COLUMNS = [
    f"cov_{it}_m2" for it in ("ee", "en", "eu", "en", "nn", "nu", "eu", "nu", "uu")
]

_ESTIMATE = ",".join(f"%{spec}" for spec in _ESTIMATE_FORMATS.values())
_NO_ESTIMATE = "," * (len(_ESTIMATE_FORMATS) - 1)
_BATCH_ROWS = 32


def write_csv(stream: TextIO, solutions: Iterable[Solution]) -> None:
    """Writes in batches: between two steps of the filter, a row takes several times as long."""
    stream.write(HEADER)
    size = 1 if stream.isatty() else _BATCH_ROWS
    batch: list[Solution] = []
    try:
        for solution in solutions:
            batch.append(solution)
            if len(batch) == size:
                full, batch = batch, []
                stream.write("".join(map(csv_row, full)))
    finally:  # The rows before an error or an interrupt are kept.
        stream.write("".join(map(csv_row, batch)))


def utc_text(unix_s: float | None) -> str:
    """ISO 8601 to the millisecond; empty for no time."""
    if unix_s is None:
        return ""
    try:
        instant = datetime.fromtimestamp(round(unix_s, 3), timezone.utc)
    except (ValueError, OverflowError, OSError):
        return ""
    return instant.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def output_numbers(solution: Solution) -> tuple[float, ...]:
    """Those of OUTPUT_COLUMNS, unrounded. NaN where a cell would be empty."""
    estimate, odometry, wheels = solution.estimate, solution.odometry, solution.wheels
    age_s = solution.anchors.age_s if solution.anchors else None
    heading = math.nan, math.nan
    if wheels and wheels.heading_deg is not None:
        heading = wheels.heading_deg, wheels.heading_sigma_deg
    return (
        *(_motion_and_covariance(estimate) if estimate else [math.nan] * 9),
        solution.satellites,
        *([*odometry.position_enu_m.tolist(), odometry.sigma_m] if odometry else [math.nan] * 4),
        math.nan if age_s is None else age_s,
        *heading,
        solution.corrected_satellites,
    )


def _motion_and_covariance(estimate: Estimate) -> tuple[float, ...]:
    (ee, en, eu), (_, nn, nu), (_, _, uu) = estimate.covariance_enu_m2.tolist()
    return *estimate.velocity_enu_mps.tolist(), ee, en, eu, nn, nu, uu


def csv_row(solution: Solution) -> str:
    week, tow_s = solution.time
    estimate = _estimate_cells(solution.estimate) if solution.estimate else _NO_ESTIMATE
    age_s = solution.anchors.age_s if solution.anchors else None
    return (
        f"{week},{tow_s:.7f},{utc_text(solution.utc_unix_s)},{solution.status.value},"
        f"{estimate},{solution.satellites},{_odometry_cells(solution.odometry)},"
        f"{'' if age_s is None else format(age_s, '.3f')},{_heading_cells(solution.wheels)},"
        f"{solution.corrected_satellites}\n"
    )


def _estimate_cells(estimate: Estimate) -> str:
    position = *estimate.ecef_m.tolist(), *estimate.geodetic
    return _ESTIMATE % (*position, *_motion_and_covariance(estimate))


def _odometry_cells(odometry: ContinuousOdometry | None) -> str:
    if odometry is None:
        return ",,,"
    return "{:.4f},{:.4f},{:.4f},{:.4f}".format(*odometry.position_enu_m.tolist(), odometry.sigma_m)


def _heading_cells(wheels: WheelReport | None) -> str:
    if wheels is None or (heading_deg := wheels.heading_deg) is None:
        return ","
    return f"{round(heading_deg, 3) % 360:.3f},{wheels.heading_sigma_deg:.3f}"
