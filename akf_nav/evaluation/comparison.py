"""How a run differs from a reference. `compare` and the accuracy benchmark both use this."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from akf_nav.formats.solutions.track import Track
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.geodesy import Geodetic

SAME_EPOCH_S = 0.02  # Time tags stray by a few ms, and epochs are 50 ms apart at 20 Hz.
_DRIFT_SPAN_S = 10.0
CHI2_2D_95 = -2 * math.log(0.05)


@dataclass(frozen=True, eq=False)
class Differences:
    """Of one run. The arrays have a row for each epoch at which both sides have a fix."""

    epochs: int  # In the reference.
    missing_epochs: int
    due_fixes: int  # The epochs at which the reference has a fix, so the run should too.
    lost_fixes: int  # Those of them that the run has, but without a fix.
    delivered_fixes: int
    gps_s: Floats
    error_enu_m: Floats
    covariance_m2: Floats
    drift_m: Floats


def differences(run: Track, reference: Track, skip_s: float = 0.0) -> Differences:
    """A reference's fix may lack a position."""
    counted = counted_epochs(run, reference, skip_s)
    due = counted & reference.is_fix
    rows = matching_rows(run.gps_s, reference.gps_s)
    delivered = due & np.append(run.is_fix, False)[rows]
    known = delivered & np.isfinite(reference.ecef_m[:, 0])

    true_m, times_s = reference.ecef_m[known], reference.gps_s[known]
    axes = np.array([Geodetic.from_ecef(place_m).enu_axes() for place_m in true_m])
    error_m = np.einsum("nij,nj->ni", axes.reshape(-1, 3, 3), run.ecef_m[rows[known]] - true_m)
    return Differences(
        epochs=int(counted.sum()),
        missing_epochs=int((counted & (rows < 0)).sum()),
        due_fixes=int(due.sum()),
        lost_fixes=int((due & ~delivered & (rows >= 0)).sum()),
        delivered_fixes=int(delivered.sum()),
        gps_s=times_s,
        error_enu_m=error_m,
        covariance_m2=run.covariance_m2[rows[known]],
        drift_m=drifts_m(times_s, error_m, _DRIFT_SPAN_S),
    )


def counted_epochs(run: Track, reference: Track, skip_s: float) -> Bools:
    """Of the reference. `skip_s` counts from the first epoch of either."""
    start_s = min([*run.gps_s[:1], *reference.gps_s[:1]]) + skip_s
    counted: Bools = reference.gps_s >= start_s - SAME_EPOCH_S
    return counted


def figures(parts: Sequence[Differences]) -> dict[str, float]:
    """Pooled over the parts, as docs/regression.md defines them. NaN where there is no data."""
    error_m = np.concatenate([part.error_enu_m for part in parts])
    ee, en, nn = np.concatenate([part.covariance_m2 for part in parts]).T
    east_m, north_m, up_m = error_m.T
    horizontal_m = rms(np.hypot(east_m, north_m))
    scaled_m4 = nn * east_m**2 - 2 * en * east_m * north_m + ee * north_m**2
    inside = (scaled_m4 < CHI2_2D_95 * (ee * nn - en**2))[np.isfinite(scaled_m4)]
    due_fixes = sum(part.due_fixes for part in parts)
    return {
        "epochs": sum(part.epochs for part in parts),
        "missing_epochs": sum(part.missing_epochs for part in parts),
        "lost_fixes": sum(part.lost_fixes for part in parts),
        "availability": sum(part.delivered_fixes for part in parts) / (due_fixes or math.nan),
        "horizontal_m": horizontal_m,
        "vertical_m": rms(up_m),
        "peak_m": float(max(np.linalg.norm(error_m, axis=1), default=math.nan)),
        "drift10_m": rms(np.concatenate([part.drift_m for part in parts])),
        "inside95": float(inside.mean()) if len(inside) else math.nan,
        "sigma_ratio": rms(np.sqrt(abs(ee + nn))) / (horizontal_m or math.nan),
    }


def wander_m(parts: Sequence[Differences]) -> float:
    """The RMS horizontal error about its mean, which a constant error of the truth leaves alone."""
    error_m = np.concatenate([part.error_enu_m for part in parts])[:, :2]
    return math.sqrt(error_m.var(axis=0).sum()) if len(error_m) else math.nan


def drifts_m(times_s: Floats, error_enu_m: Floats, span_s: float) -> Floats:
    """The horizontal error of the displacement, for each pair of epochs that span apart."""
    later = matching_rows(times_s, times_s + span_s)
    east_m, north_m, _ = (error_enu_m[later] - error_enu_m)[later >= 0].T
    lengths_m: Floats = np.hypot(east_m, north_m)
    return lengths_m


def due_at(times_s: Floats, ecef_m: Floats) -> Track:
    """A reference that asks for a fix at each time, at one place or at a place for each."""
    places_m = np.broadcast_to(ecef_m, (len(times_s), 3))
    unknown_m2 = np.full(places_m.shape, np.nan)
    return Track(times_s, np.ones(len(times_s), bool), places_m, unknown_m2, unknown_m2[:, 0])


def gaps_in(times_s: Floats) -> int:
    """How many epochs are absent, going by the usual interval."""
    steps_s = np.diff(times_s)
    if not len(steps_s):
        return 0
    return int(np.maximum(np.round(steps_s / np.median(steps_s)) - 1, 0).sum())


def matching_rows(times_s: Floats, wanted_s: Floats) -> Ints:
    """For each wanted instant, the index of the same epoch in the rising `times_s`, or -1."""
    if not len(times_s):
        return np.full(len(wanted_s), -1)
    nearest = ((times_s[1:] + times_s[:-1]) / 2).searchsorted(wanted_s)
    return np.where(abs(times_s[nearest] - wanted_s) <= SAME_EPOCH_S, nearest, -1)


def rms(values: Floats) -> float:
    return math.sqrt(np.mean(values**2)) if len(values) else math.nan
