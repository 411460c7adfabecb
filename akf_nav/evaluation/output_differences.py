"""How two solutions differ in all but the position: velocity, sigmas, odometry and heading.

A figure exists if both have its columns, and the reference has a value in them. A value that the
run lacks although it has a fix counts as infinitely wrong.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.evaluation.comparison import counted_epochs, matching_rows, rms
from akf_nav.formats.solutions.solution_csv import (
    COVARIANCE_COLUMNS,
    ODOMETRY_COLUMNS,
    VELOCITY_COLUMNS,
)
from akf_nav.formats.solutions.track import Track
from akf_nav.gnss.arrays import Floats

_LEAST_SIGMA = 0.001  # In metres or degrees. Below it, a ratio is the CSV's rounding.


class _Pair:
    def __init__(self, run: Track, reference: Track, skip_s: float) -> None:
        self._run, self._reference = run, reference
        self._rows = matching_rows(run.gps_s, reference.gps_s)
        self._counted = counted_epochs(run, reference, skip_s) & (self._rows >= 0)
        self._run_has_fix = run.is_fix[self._rows]

    def values(self, *columns: str, fixes_only: bool = False) -> tuple[Floats, Floats] | None:
        """The run's and the reference's, with a row for each epoch that can be compared."""
        if not self._run.outputs.keys() & self._reference.outputs.keys() >= set(columns):
            return None
        own, other = _columns(self._run, *columns)[self._rows], _columns(self._reference, *columns)
        both_fix = self._run_has_fix & self._reference.is_fix
        is_due = both_fix if fixes_only else both_fix | np.isfinite(own).all(axis=1)
        chosen = self._counted & is_due & np.isfinite(other).all(axis=1)
        return (own[chosen], other[chosen]) if chosen.any() else None


def output_figures(run: Track, reference: Track, skip_s: float) -> dict[str, float]:
    """As docs/regression.md defines them."""
    pair, figures = _Pair(run, reference, skip_s), {}
    with np.errstate(all="ignore"):
        if found := pair.values(*VELOCITY_COLUMNS, fixes_only=True):
            figures["velocity_mps"], figures["velocity_up_mps"] = _sizes(found[0] - found[1])
        if found := pair.values(*ODOMETRY_COLUMNS):
            shifts_m = 0.0, _origin_shift_m(run, reference)  # With a datum, and without.
            sizes_m = min(_sizes(found[0] - found[1] - shift_m) for shift_m in shifts_m)
            figures["odometry_m"], figures["odometry_up_m"] = sizes_m
        if found := pair.values("heading_deg"):
            figures["heading_deg"] = _rms((found[0] - found[1] + 180) % 360 - 180)
        logarithms = [
            _rms(np.log(np.divide(*np.hypot(found, _LEAST_SIGMA))))
            for column in ("odom_sigma_m", "heading_sigma_deg")
            if (found := pair.values(column))
        ]
        if found := pair.values(*COVARIANCE_COLUMNS, fixes_only=True):
            logarithms.append(_rms(np.log(_worst_sigma_ratios(*found))))
        if logarithms:
            figures["sigma_factor"] = float(np.exp(max(logarithms)))
    return figures


def _origin_shift_m(run: Track, reference: Track) -> Floats:
    """Each odometry begins at its own first fix, and one of them may have that earlier."""
    own_m, other_m = _columns(run, *ODOMETRY_COLUMNS), _columns(reference, *ODOMETRY_COLUMNS)
    rows = matching_rows(run.gps_s, reference.gps_s)
    common = np.argmax((rows >= 0) & np.isfinite(own_m[rows] + other_m).all(axis=1))
    own_start_m, other_start_m = (it[np.isfinite(it[:, 0]).argmax()] for it in (own_m, other_m))
    shift_m: Floats = (own_m[rows[common]] - own_start_m) - (other_m[common] - other_start_m)
    return shift_m


def _worst_sigma_ratios(own: Floats, other: Floats) -> Floats:
    """At each epoch, in the direction in which the two covariances differ most. At least 1."""
    floor_m2 = _LEAST_SIGMA**2 * np.eye(3)
    own_m2, other_m2 = (it.reshape(-1, 3, 3) + floor_m2 for it in (own, other))
    quotients = np.nan_to_num(np.linalg.pinv(other_m2) @ own_m2, posinf=0, neginf=0)
    ratios = np.sqrt(np.linalg.eigvals(quotients).real)
    worst: Floats = np.maximum(ratios, 1 / ratios).max(axis=1)
    return worst


def _columns(track: Track, *columns: str) -> Floats:
    return np.column_stack([track.outputs[column] for column in columns])


def _sizes(difference_enu: Floats) -> tuple[float, float]:
    east, north, up = difference_enu.T
    return _rms(np.hypot(east, north)), _rms(up)


def _rms(values: Floats) -> float:
    return rms(values) if np.isfinite(values).all() else math.inf
