"""Finds what is wrong with a stream of anchors as a whole: their clock, or a drift.

It holds the last minute's anchors against the sum of the antenna's movements, which they have not
influenced. Any constant between the two is left out.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.anchors import anchor_gate
from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.filter_interface import FilterOutput, Vector
from akf_nav.gnss.arrays import Floats

_ANCHORS_KEPT, _FEWEST_ANCHORS = 60, 6
_ANCHOR_STEP_S, _TRACK_STEP_S = 0.9, 0.19  # Both are decimated to this.
_TRACK_KEPT = 750
_OFFSETS_S = np.arange(-40, 40.1, 0.25)  # Beyond TAI's 37 s from UTC.
_REFINEMENTS_S = np.arange(-0.25, 0.25, 0.01)
LEAP_S = 18  # UTC for GPS time is the commonest wrong clock.


class Tuning:
    examine_s = 2.0  # How often the anchors of the last minute are held against the track.
    least_misfit_m = 0.1  # Less is put down to noise.
    explained_share = 0.25  # If an offset of time leaves only this of the misfit, it is the cause.
    slowest_drift_mps = 0.006  # Under trees, the track itself drifts by half of this.
    fastest_drift_mps = 0.2
    drift_span_s = 15.0  # A drift is so long,
    drift_share = 0.4  # and leaves only this of the misfit.


class Finding(NamedTuple):
    message: str
    late_s: float = 0.0  # How much later the stamps are than the anchors' instants.
    sigma_s: float = 0.0
    harm_m: float = 0.0  # How far off that has put an anchor that was accepted.


class AnchorHistory:
    def __init__(self) -> None:
        self.finding: Finding | None = None  # It outlives a restart.
        self._track: deque[tuple[float, ...]] = deque(maxlen=_TRACK_KEPT)  # Time, x, y, z.
        self._anchors: deque[tuple[float, ...]] = deque(maxlen=_ANCHORS_KEPT)  # With sigma, taken.
        self._travelled_m = np.zeros(3)
        self._broken_s = self._examined_s = self._anchor_s = -math.inf

    def restart(self) -> None:
        self._track.clear()
        self._anchors.clear()

    def note_epoch(self, instant_s: float, output: FilterOutput) -> None:
        self._travelled_m = self._travelled_m + output.motion.movement.m
        if not output.is_carried:
            self._broken_s = instant_s
        if not self._track or instant_s - self._track[-1][0] >= _TRACK_STEP_S:
            self._track.append((instant_s, *self._travelled_m.tolist()))
        if abs(instant_s - self._anchor_s) > anchor_gate.Tuning.pause_s:
            self._anchors.clear()
            self.finding = None

    def note_anchor(self, anchor: Anchor, is_accepted: bool) -> Finding | None:
        """Returns the finding, if there is one and this anchor has renewed it."""
        gps_s = self._anchor_s = anchor.time.gps_s
        if self._anchors and gps_s - self._anchors[-1][0] < _ANCHOR_STEP_S:
            return None
        sigma_m = math.sqrt(anchor.covariance_enu_m2.trace())
        self._anchors.append((gps_s, *anchor.ecef_m.tolist(), sigma_m, is_accepted))
        if len(self._anchors) < _FEWEST_ANCHORS or abs(gps_s - self._examined_s) < Tuning.examine_s:
            return None
        self._examined_s = gps_s
        self.finding = self._examine(self._comparison())
        return self.finding

    def retimed(self) -> Vector | None:
        """Where the anchors put the antenna now, once their clock is corrected."""
        if not (self.finding and self.finding.late_s):
            return None
        both, late_s = self._comparison(), np.array([self.finding.late_s])
        if math.isnan(scatter_m := both.scatter_m(late_s)[0]):
            return None
        offset_m, other_m = np.nanmean(
            both.misclosures_m(late_s + np.array([0, self.finding.sigma_s])), axis=1
        )
        variance_m2 = scatter_m**2 + both.noise_m**2 + math.dist(offset_m, other_m) ** 2
        return Vector(self._travelled_m + offset_m, variance_m2 * np.eye(3))

    def _comparison(self) -> _Comparison:
        return _Comparison(np.array(self._track), np.array(self._anchors))

    def _examine(self, both: _Comparison) -> Finding | None:
        if self.finding and self.finding.late_s:  # A steady speed would hide it, but not mend it.
            on_time_m, late_m = both.scatter_m(np.array([0.0, self.finding.late_s]))
            is_mended = late_m > both.noise_m and on_time_m < Tuning.explained_share * late_m
            return None if is_mended else _wrong_clock(both) or self.finding
        if not both.scatter_m(np.zeros(1))[0] > both.noise_m / 2:
            return None
        return _wrong_clock(both) or _drift(both, self._broken_s)


class _Comparison:
    def __init__(self, track: Floats, anchors: Floats) -> None:
        self._track, self.stamps_s, self._places_m = track, anchors[:, 0], anchors[:, 1:4]
        self.is_accepted = anchors[:, 5] > 0
        self.noise_m = max(2 * float(np.median(anchors[:, 4])), Tuning.least_misfit_m)

    def misclosures_m(self, late_s: Floats) -> Floats:
        """As [offset, anchor, axis]. NaN where the track does not reach."""
        times_s, (track_s, *axes) = self.stamps_s - late_s[:, None], self._track.T
        own_m = [np.interp(times_s, track_s, axis, np.nan, np.nan) for axis in axes]
        misclosures_m: Floats = self._places_m - np.stack(own_m, axis=-1)
        return misclosures_m

    def scatter_m(self, late_s: Floats, among: Floats | None = None) -> Floats:
        """By offset, about their mean. NaN if too few count; `among` is NaN for those left out."""
        off_m = self.misclosures_m(late_s) + (0.0 if among is None else 0 * among)
        count = np.isfinite(off_m[:, :, 0]).sum(1)
        off_m -= np.nansum(off_m, 1, keepdims=True) / np.maximum(count, 1)[:, None, None]
        scatter_m: Floats = np.sqrt(np.nansum(off_m**2, (1, 2)) / np.maximum(count - 1, 1))
        return np.where(count >= _FEWEST_ANCHORS, scatter_m, np.nan)


def _wrong_clock(both: _Comparison) -> Finding | None:
    late_s = 0.0
    for steps_s in _OFFSETS_S, _REFINEMENTS_S:
        # Against the scatter on time, of the same anchors: any few at rest would fit.
        tried_s = late_s + steps_s
        on_time_m = both.scatter_m(np.zeros(1), both.misclosures_m(tried_s))
        shares = np.where(on_time_m > both.noise_m, both.scatter_m(tried_s) / on_time_m, np.inf)
        late_s, share = float(tried_s[shares.argmin()]), shares.min()
    # At the end of the track's reach, a better one may lie beyond.
    is_enclosed = np.isfinite(both.scatter_m(late_s + np.array([-1.0, 1.0]))).all()
    if not (share < Tuning.explained_share and is_enclosed):
        return None
    harms_m = np.linalg.norm(np.diff(both.misclosures_m(np.array([0, late_s])), axis=0)[0], axis=1)
    clock = "they seem to be in UTC" if round(-late_s) == LEAP_S else "check their clock"
    message = (
        f"the anchors' time stamps are {abs(late_s):.2f} s {'late' if late_s > 0 else 'early'}, so "
        f"they count only roughly; {clock}, and give the instant of each position in GPS time"
    )
    # Where the track does not reach, the harm may be any.
    harm_m = np.nan_to_num(harms_m[both.is_accepted], nan=np.nanmax(harms_m)).max(initial=0.0)
    return Finding(message, late_s, max(share * abs(late_s) / 4, 0.02), float(harm_m))


def _drift(both: _Comparison, broken_s: float) -> Finding | None:
    off_m = both.misclosures_m(np.zeros(1))[0]
    counts = np.isfinite(off_m[:, 0]) & (both.stamps_s > broken_s)
    times_s, off_m = both.stamps_s[counts], off_m[counts]
    if len(times_s) < _FEWEST_ANCHORS or np.ptp(times_s) < Tuning.drift_span_s:
        return None
    times_s, off_m = times_s - times_s.mean(), off_m - off_m.mean(0)
    rate_mps = times_s @ off_m / (times_s @ times_s)
    left = np.linalg.norm(off_m - np.outer(times_s, rate_mps)) / np.linalg.norm(off_m)
    speed_mps = math.hypot(*rate_mps)
    is_creeping = Tuning.slowest_drift_mps < speed_mps < Tuning.fastest_drift_mps
    if not is_creeping or left > Tuning.drift_share:
        return None
    return Finding(
        f"the anchors drift from the track at {100 * speed_mps:.1f} cm/s, so they are refused; "
        "check their source, and that its base station stands still and still sends corrections"
    )
