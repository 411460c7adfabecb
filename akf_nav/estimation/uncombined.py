"""The akf filter: each code, phase and Doppler as measured, with a state for each error."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.kalman import State, add_to_diagonal, whitener
from akf_nav.estimation.model import Measurements, Outcome, median, whole_milliseconds_m
from akf_nav.estimation.motion import LAST_POSITION, MOTION_ELEMENTS, POSITION, VELOCITY, Motion
from akf_nav.estimation.screening import screen
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.atmosphere import ionosphere_mapping
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.signals import BANDS, SATELLITE_SLOTS

CLOCK, DRIFT, TIMING, WIND_UP, WET, GRAD_E, GRAD_N, VERTICAL, SLOPE_E, SLOPE_N, BAND_BIAS = range(
    MOTION_ELEMENTS, MOTION_ELEMENTS + 11
)
HEAD = BAND_BIAS + len(BANDS)
RANGE, IONOSPHERE, AMBIGUITY, CODE_BIAS, WIDTH = 0, 1, 2, 4, 6
BOTH = np.arange(2)

class T:
    range_m = [0.6, 0.25, 1.0, 2.0, 0.8]
    range_q = [0.003, 0.0015, 0.003, 0.008, 0.003]
    bds3 = (0.6, 0.002)
    geo = 2.0
    range_tau = 1e9
    precise_m, precise_q = 0.1, 0.0004
    bias_m = [0.3, 0.1, 0.5, 1.5, 0.3]
    bias_k = 0.5
    bias_tau = 3600.0
    iono_m, iono_q = 0.5, 0.002
    vert_m, vert_q, slope_m, slope_q = 2.0, 0.004, 0.5, 0.001
    wet_m, wet_q = 0.12, 1e-4
    grad_m, grad_q = 0.001, 1e-5
    wind_q = 0.02
    band_q = 3e-4
    code_tau = 20.0
    prior_w = 0.5
    lim = (3.0, 4.5, 3.5)
    infl = 1.0
    adapt_tau = 0
    adapt_k = 1.0


class UncombinedFilter:
    def __init__(self, settings: Settings, start_m: Floats) -> None:
        self._settings = settings
        self._state = state = State(HEAD, WIDTH)
        self._motion = Motion(settings, state, start_m)
        state.restart(np.arange(WET, BAND_BIAS), 0.0, np.square([T.wet_m, T.grad_m, T.grad_m, T.vert_m, T.slope_m, T.slope_m]))
        state.restart(np.arange(BAND_BIAS + 1, HEAD), 0.0, 20.0**2)
        self._signal = np.full((SATELLITE_SLOTS, 2), -1)
        self._bias_m2 = np.zeros((SATELLITE_SLOTS, 2))
        self._density = np.zeros((SATELLITE_SLOTS, WIDTH))
        self._trend = np.zeros((SATELLITE_SLOTS, 2))
        self._extra = np.zeros((SATELLITE_SLOTS, 2))
        self._range_m = np.repeat(T.range_m, 100); self._range_q = np.repeat(T.range_q, 100)
        self._range_m[219:259], self._range_q[219:259] = T.bds3
        self._range_m[200:206] = self._range_m[259:300] = T.geo
        self._head_q = np.zeros(HEAD)
        self._head_q[WIND_UP:BAND_BIAS] = [T.wind_q, T.wet_q, T.grad_q, T.grad_q, T.vert_q, T.slope_q, T.slope_q]
        self._head_q[BAND_BIAS + 1:] = T.band_q

    def expected_position_m(self, step_s: float) -> Floats:
        return self._state.mean[POSITION] + step_s * self._state.mean[VELOCITY]

    def step(self, m: Measurements) -> Outcome:
        state, seen, sight, dt = self._state, m.seen, m.sight, m.step_s
        sats = seen.satellite
        self._motion.predict(dt, m.origin_m)
        last_m = state.mean[LAST_POSITION].copy()
        new = state.admit(sats, m.gps_s)
        first = state.blocks(sats)
        slant = ionosphere_mapping(sight.sin_elevation)
        on = float(self._settings.range_error)
        range_m = on * np.where(m.precise, T.precise_m, self._range_m[sats])
        range_q = on * np.where(m.precise, T.precise_q, self._range_q[sats])
        code_m2 = np.maximum(m.code_m2, T.prior_w * m.prior.code_m2)
        bias_m2 = np.array(T.bias_m)[seen.system, None] ** 2 + T.bias_k**2 * code_m2
        self._density[sats, RANGE] = range_q**2
        self._density[sats, IONOSPHERE] = (T.iono_q * slant) ** 2
        self._density[sats, :2] += self._extra[sats]
        self._density[sats, CODE_BIAS:] = 2 * bias_m2 / T.bias_tau
        decay = np.ones(len(state.mean))
        decay[HEAD:].reshape(-1, WIDTH)[:, CODE_BIAS:] = math.exp(-dt / T.bias_tau)
        decay[HEAD:].reshape(-1, WIDTH)[:, RANGE] = math.exp(-dt / T.range_tau)
        state.mean *= decay
        state.covariance *= decay
        state.covariance *= decay[:, None]
        add_to_diagonal(state.covariance, dt * np.concatenate([self._head_q**2, self._density[state.satellites].ravel()]))
        if m.source_step_m is not None:
            new |= ~(abs(m.source_step_m) < 15)
            state.mean[first + RANGE] -= np.where(new, 0.0, m.source_step_m)
        if new.any():
            state.restart(first[new] + RANGE, 0.0, range_m[new] ** 2)
            state.restart(first[new] + IONOSPHERE, 0.0, (T.iono_m * slant[new]) ** 2)
            self._signal[sats[new]] = -1
            self._trend[sats[new]] = self._extra[sats[new]] = 0
        has_code, has_phase = ~np.isnan(m.code_m), ~np.isnan(m.phase_m)
        fresh = has_code & (self._signal[sats] != seen.signal)
        bias, amb = first[:, None] + CODE_BIAS + BOTH, first[:, None] + AMBIGUITY + BOTH
        if fresh.any():
            state.restart(bias[fresh], 0.0, bias_m2[fresh])
            state.restart(amb[fresh], np.nan_to_num(0.0), 0.0)
            self._signal[sats] = np.where(has_code, seen.signal, self._signal[sats])
        new_arc = has_phase & (m.new_arc | (state.covariance[amb, amb] == 0))

        n, size = len(sats), len(state.mean)
        rows = np.arange(n)
        H = np.zeros((5, n, size))
        H[:4, :, POSITION] = sight.gradient
        H[:4, :, CLOCK] = 1
        H[:4, :, TIMING] = sight.rate_mps * 1e-3
        H[:4, :, WET] = sight.wet_mapping
        H[:4, :, GRAD_E : GRAD_N + 1] = sight.direction_enu[:, :2] * sight.wet_mapping[:, None] ** 2
        H[:4, rows, first + RANGE] = 1
        factor = np.concatenate([seen.ionosphere_factor.T, -seen.ionosphere_factor.T])
        H[:4, rows, first + IONOSPHERE] = factor
        H[:4, :, VERTICAL] = factor * slant
        H[:4, :, SLOPE_E : SLOPE_N + 1] = factor[:, :, None] * (sight.direction_enu[:, :2] * slant[:, None] ** 2 / 3)
        H[BOTH[:, None], rows, BAND_BIAS + seen.band.T] = 1
        H[BOTH[:, None], rows, bias.T] = 1
        H[2 + BOTH[:, None], rows, amb.T] = 1
        H[2:4, :, WIND_UP] = (LIGHT_MPS / seen.frequency_hz).T
        H[4, :, VELOCITY] = -sight.direction
        H[4, :, DRIFT] = 1
        w = np.where(np.isnan(m.rate_mps), 0.0, 1 / m.prior.rate_m2ps2)
        ws = w.sum(1)
        rate = np.where(ws > 0, np.nansum(w * m.rate_mps, 1) / np.maximum(ws, 1e-12), np.nan)
        y = np.concatenate([m.code_m.T, m.phase_m.T, rate[None]])
        y[:4] -= factor * m.ionosphere_m
        x = state.mean.copy()
        x[POSITION] -= m.origin_m
        x[CLOCK] += x[DRIFT] * dt
        v = y - H @ x
        clock_step, drift_step = median(v[:2]), median(v[4])
        v[:4] -= clock_step
        v[4] -= drift_step
        state.restart(np.array([CLOCK, DRIFT]), [x[CLOCK] + clock_step, x[DRIFT] + drift_step], 100.0**2)
        if dt and (jump := whole_milliseconds_m(clock_step)):
            state.covariance[TIMING, TIMING] += min((jump / LIGHT_MPS * 1e3) ** 2, 1e4)
        if jump := whole_milliseconds_m(median(v[2:4][~new_arc.T])):
            state.mean[HEAD:].reshape(-1, WIDTH)[:, AMBIGUITY:CODE_BIAS] += jump
            v[2:4] -= jump
        if new_arc.any():
            state.restart(amb[new_arc], state.mean[amb[new_arc]] + v[2:4].T[new_arc], 300.0**2)
            v[2:4][new_arc.T] = 0

        phi = math.exp(-dt / T.code_tau) if dt else 0.0
        pad = np.zeros((5, n))
        pad[:2] = np.where(fresh, 0.0, code_m2 * 2 * phi / (1 - phi)).T
        R = np.concatenate([code_m2.T, m.prior.phase_m2.T, 1 / np.maximum(w.max(1), 1e-12)[None]]) + pad
        limit = np.empty((5, n))
        limit[:2], limit[2:4], limit[4] = T.lim
        ok = ~np.isnan(v)
        Hs, vs = H[ok], v[ok]
        spread = Hs @ state.covariance
        S = add_to_diagonal(spread @ Hs.T, R[ok])
        whiten = whitener(S)
        verdict = screen(whiten, vs, pad[ok], limit[ok])
        flagged, excess = np.zeros((5, n), bool), np.zeros((5, n))
        flagged[ok], excess[ok] = verdict
        slipped = (flagged[2:4] | (m.suspect & ~flagged[:4].any(0))).T & has_phase
        if flagged.any() or slipped.any():
            extra = np.where(flagged, T.infl * excess**2 * R / (R - pad), 0.0)
            extra[2:4] = 0
            if slipped.any():
                state.restart(amb[slipped], state.mean[amb[slipped]] + v[2:4].T[slipped], 300.0**2)
                v[2:4][slipped.T] = 0
                vs = v[ok]
                spread = Hs @ state.covariance
                S = add_to_diagonal(spread @ Hs.T, R[ok])
            whiten = whitener(add_to_diagonal(S, extra[ok]))
        before = state.mean.copy()
        state.correct(spread, whiten, vs)
        self._motion.constrain(dt, sight.enu_axes)
        step = state.mean - before
        residual = v - H @ step
        if T.adapt_tau and dt:
            keep = math.exp(-dt / T.adapt_tau)
            self._trend[sats] = keep * self._trend[sats] + step[first[:, None] + BOTH]
            self._extra[sats] = T.adapt_k * self._trend[sats] ** 2 / T.adapt_tau
        return Outcome(
            state.mean[POSITION].copy(), state.mean[VELOCITY].copy(), state.covariance[POSITION, POSITION].copy(),
            state.covariance[VELOCITY, VELOCITY].copy(), state.mean[CLOCK], math.sqrt(self._motion.density_m2ps3[0]),
            state.mean[LAST_POSITION] - last_m, residual[:2].T, residual[2:4].T, code_m2,
            (has_code & ~flagged[:2].T) | (has_phase & ~slipped & ~new_arc), slipped | (m.new_arc & ~new[:, None]), flagged[:2].T,
        )
