"""What orbit and clock corrections tell the filter of each satellite's range error.

The range error takes up each correction's step, so no phase jumps, and is then measured as zero.
Without news it walks on, so an old or a lost correction needs no rule of its own.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf.states import AMBIGUITY, RANGE_ERROR, SATELLITE_KEYS
from akf_nav.estimation.kalman import Process, PseudoMeasurement, State
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats, Ints, median
from akf_nav.gnss.signals import SATELLITE_SLOTS, System


class Tuning:
    sigma_m = 0.04  # Of one correction. HAS's vary by 0.05 m about CODE's finals.
    datum_sigma_m = 0.2  # Of the constant by which two providers' clocks of one satellite differ.
    slow_walk_m = 4e-4  # Of the error that successive corrections share: 2.4 cm in an hour.
    least_walk_m = 4e-4  # Of a satellite whose corrections stand still, as with Galileo's masers.
    walk_weight = 0.1  # Of the latest step, in a satellite's mean square.
    step_sigmas = 4.0  # A larger step is no noise of the clock.
    gate_sigmas = 3.0  # A correction that is left out by chance costs little.
    trend_weight = 0.2  # Of the latest test, in a satellite's moving average.
    slewing_s = 5.0
    longest_interval_s = 20.0  # Between two corrections. A longer one is a pause.


class _News(NamedTuple):
    """By satellite: the corrections that an epoch is the first to use."""

    satellite: Ints
    system: Ints
    step_m: Floats  # Of the modelled range.
    span_s: Floats  # Since the correction before. NaN for the first of a run of them.
    age_s: Floats
    datum_m2: Floats  # Zero, unless it is the first of its provider.
    broadcast_m2ps: Floats  # The range error's process noise without corrections.
    ramp_gain: Floats


class CorrectedRanges:
    """Its tables are by satellite.

    A measurement revises the past, which the odometry ignores. So that it too gains from the
    corrections, each ordinary step is also slewed into the modelled range.
    """

    def __init__(self) -> None:
        self.epoch_s = np.full(SATELLITE_SLOTS, np.nan)  # Of the correction last seen.
        self.walk_m2ps = np.full(SATELLITE_SLOTS, np.nan)  # By its steps. Clocks differ tenfold.
        self.trend = np.zeros(SATELLITE_SLOTS)  # Of its corrections' tests, in sigmas.
        self.to_slew_m = np.zeros(SATELLITE_SLOTS)
        self.source: str | None = None
        self.has_datum = np.zeros(SATELLITE_SLOTS, bool)  # Its ambiguities hold that source's.

    def density_m2ps(self, measured: Measurements, broadcast_m2ps: Floats) -> Floats:
        observations = measured.observations
        learnt_m2ps = self.walk_m2ps[observations.satellite] + Tuning.least_walk_m**2
        applies = np.isfinite(observations.corrected_s) & np.isfinite(learnt_m2ps)
        return np.where(applies, learnt_m2ps, broadcast_m2ps)

    def follow(
        self,
        state: State,
        measured: Measurements,
        is_new: Bools,
        step_m: Floats | None,
        ramp_gain: Floats,
    ) -> tuple[list[Process], list[PseudoMeasurement]]:
        """`step_m` is how far each modelled range has moved, or None if the epoch has no news.

        `ramp_gain` is over 1 where the phases drift from that, which discredits the corrections.
        """
        processes, rows = [], []
        if step_m is not None and (news := self._news(measured, is_new, step_m, ramp_gain)):
            processes.append(_slow_error(state, news.satellite, news.span_s))
            if np.count_nonzero(news.datum_m2):
                processes.append(_new_datum(state, news.satellite, news.datum_m2))
            rows = self._measure(state, news, measured.step_s)
        satellites = measured.observations.satellite
        slewed_m = self.to_slew_m[satellites] * -math.expm1(-measured.step_s / Tuning.slewing_s)
        self.to_slew_m[satellites] -= slewed_m
        shift_m = slewed_m if step_m is None else slewed_m - step_m
        return [*processes, Process(SATELLITE_KEYS[satellites, RANGE_ERROR], shift=shift_m)], rows

    def _news(
        self, measured: Measurements, is_new: Bools, step_m: Floats, ramp_gain: Floats
    ) -> _News | None:
        observations = measured.observations
        if observations.correction_source != self.source:
            self.source = observations.correction_source
            self.has_datum[:], self.trend[:] = False, 0.0
        satellites, epoch_s = observations.satellite, observations.corrected_s
        has_datum = self.has_datum[satellites]
        span_s = np.where(has_datum & ~is_new, epoch_s - self.epoch_s[satellites], np.nan)
        self.epoch_s[satellites] = epoch_s
        if not len(rows := (np.isfinite(epoch_s) & (span_s != 0)).nonzero()[0]):
            return None
        self.has_datum[satellites[rows]] = True
        return _News(
            satellite=satellites[rows],
            system=observations.system[rows],
            step_m=step_m[rows],
            span_s=span_s[rows],
            age_s=abs(measured.gps_s - epoch_s[rows]),
            datum_m2=Tuning.datum_sigma_m**2 * ~has_datum[rows],
            broadcast_m2ps=observations.range_error[rows, 1],
            ramp_gain=ramp_gain[rows],
        )

    def _measure(self, state: State, news: _News, step_s: float) -> list[PseudoMeasurement]:
        """That each system's range errors are alike, since what its clocks share is arbitrary."""
        own_m = _less_median(np.where(news.span_s > 0, news.step_m, np.nan), news.system)
        walk_m2ps, is_ordinary = self._learn(news, own_m**2 / news.span_s)
        variance_m2 = (Tuning.sigma_m**2 + news.age_s * walk_m2ps) * news.ramp_gain
        keys = SATELLITE_KEYS[news.satellite, RANGE_ERROR]
        sound = self._screen(news.satellite, _w_test(state, state.index[keys], news, variance_m2))
        is_ordinary &= sound & (news.span_s <= Tuning.longest_interval_s + step_s)
        self.to_slew_m[news.satellite] += np.where(is_ordinary, own_m / news.ramp_gain, 0.0)
        if not len(variance_m2 := variance_m2[sound]):
            return []
        design = _less_mean(1 / variance_m2, news.system[sound])
        return [PseudoMeasurement(keys[sound], design, np.zeros(len(design)), variance_m2)]

    def _screen(self, satellites: Ints, w_test: Floats) -> Bools:
        """Which corrections pass, alone and on average. The average shows a smaller fault."""
        weight, gate = Tuning.trend_weight, Tuning.gate_sigmas
        trend = (1 - weight) * self.trend[satellites] + weight * w_test.clip(-gate, gate)
        self.trend[satellites] = trend
        sound: Bools = (abs(w_test) < gate) & (abs(trend) < gate * math.sqrt(weight / (2 - weight)))
        return sound

    def _learn(self, news: _News, sample_m2ps: Floats) -> tuple[Floats, Bools]:
        """Returns each clock's noise, and whether its sample fits that. A first sample is NaN."""
        walk_m2ps = self.walk_m2ps[news.satellite]
        walk_m2ps = np.where(np.isnan(walk_m2ps), news.broadcast_m2ps, walk_m2ps)
        most_m2ps = Tuning.step_sigmas**2 * (walk_m2ps + Tuning.least_walk_m**2)
        change_m2ps = Tuning.walk_weight * (np.minimum(sample_m2ps, most_m2ps) - walk_m2ps)
        self.walk_m2ps[news.satellite] = walk_m2ps + np.where(np.isnan(change_m2ps), 0, change_m2ps)
        return walk_m2ps, sample_m2ps < most_m2ps


def _w_test(state: State, at: Ints, news: _News, variance_m2: Floats) -> Floats:
    """How far its step takes each range error from the others of its system, in sigmas."""
    error_m = _less_median(state.mean[at] - news.step_m, news.system)
    design = _less_mean(np.ones(len(at)), news.system)
    predicted_m2 = (design.dot(state.covariance[at[:, None], at]) * design).sum(axis=1)
    w_test: Floats = error_m / np.sqrt(predicted_m2 + news.datum_m2 + variance_m2)
    return w_test


def _less_median(values: Floats, systems: Ints) -> Floats:
    """Each value less the median of its system."""
    medians = np.zeros(len(System))
    for system in set(systems.tolist()):
        medians[system] = median(values[systems == system])
    return values - medians[systems]


def _less_mean(weights: Floats, systems: Ints) -> Floats:
    """The matrix that takes the weighted mean of its system from each value."""
    shares = (systems == systems[:, None]) * weights
    matrix: Floats = np.eye(len(weights)) - shares / shares.sum(axis=1, keepdims=True)
    return matrix


def _slow_error(state: State, satellites: Ints, span_s: Floats) -> Process:
    """It enters both bands' ambiguities alike. In the code it is lost among the biases."""
    walked_m2 = np.where(span_s > 0, span_s, 0.0) * Tuning.slow_walk_m**2
    return _shared_noise(state, SATELLITE_KEYS[satellites, AMBIGUITY], walked_m2, np.ones(2))


def _new_datum(state: State, satellites: Ints, datum_m2: Floats) -> Process:
    """An unknown constant moves from the range error into the ambiguities. Their sum stays known.

    A saved state does not name its provider, so any first one counts as new.
    """
    keys = SATELLITE_KEYS[satellites][:, np.r_[RANGE_ERROR, AMBIGUITY]]
    return _shared_noise(state, keys, datum_m2, np.array([1, -1, -1]))


def _shared_noise(state: State, keys: Ints, variance_m2: Floats, signs: Floats) -> Process:
    """One noise for each row of keys, in those that the state has, with a sign for each column."""
    row, column = (state.index[keys] >= 0).nonzero()
    noise_m2 = (row == row[:, None]) * (variance_m2[row] * signs[column]) * signs[column, None]
    return Process(keys[row, column], noise=noise_m2)
