"""How a receiver loses a signal that fades, and finds it again, with no knowledge of the future."""

from __future__ import annotations

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.signals import SIGNALS
from akf_nav.simulation.garden import Shade
from akf_nav.simulation.roof_edges import MOST_CYCLES, RETURN_S, Disturbance, Edges, has_data_bits

_WEAKEST_CODE_DBHZ, _WEAKEST_PHASE_DBHZ = 20.0, 27.0


class TrackingLoops:
    """Its arrays are [satellite, band]. The delays are those of roof_edges.py."""

    def __init__(self, signals: Ints, seed: int) -> None:
        """`signals` index SIGNALS."""
        self._random = np.random.default_rng([seed, 2])
        bands = [[SIGNALS[signal].band for signal in row] for row in signals]
        self._wavelength_m = LIGHT_MPS / np.array([[it.centre_hz for it in row] for row in bands])
        self._has_bits = np.array([[has_data_bits(it) for it in row] for row in bands])
        # When the code returns, the phase, and its polarity.
        self._code_s, self._phase_s, self._resolved_s = np.full((3, *signals.shape), -np.inf)
        self._cycles, self._inversion_cycles = np.zeros((2, *signals.shape))
        self._detour_m = np.full(len(signals), np.nan)
        self._last_s = -np.inf

    def disturbance(self, rows: Ints, cn0_dbhz: Floats, shade: Shade, time_s: float) -> Disturbance:
        """For the satellites in `rows`, whose C/N0 under open sky is given. Takes each epoch."""
        faded_dbhz = np.full(self._cycles.shape, np.inf)
        faded_dbhz[rows] = cn0_dbhz - shade.fade_db[:, None]
        self._lose_the_weak(faded_dbhz, time_s)
        detour_mps = np.nan_to_num(shade.detour_m - self._detour_m[rows]) / (time_s - self._last_s)
        self._detour_m[rows], self._last_s = shade.detour_m, time_s

        wavelength_m, locked_s = self._wavelength_m[rows], time_s - self._phase_s[rows]
        is_open = time_s <= self._resolved_s[rows]
        cycles = self._cycles[rows] + is_open * self._inversion_cycles[rows]
        cycles += shade.detour_m[:, None] / wavelength_m
        return Disturbance(
            has_code=(time_s > self._code_s[rows]).ravel(),
            is_half_cycle_open=is_open.ravel(),
            code_m=shade.multipath_m.repeat(2),
            phase_cycles=np.where(locked_s > 0, cycles, np.nan).ravel(),
            doppler_hz=(-detour_mps[:, None] / wavelength_m).ravel(),
            cn0_db=-shade.fade_db.repeat(2),
            locked_s=np.maximum(locked_s, 0.0).ravel(),
        )

    def _lose_the_weak(self, cn0_dbhz: Floats, time_s: float) -> None:
        """Each epoch at which a signal is too weak puts its return off anew."""
        code, second_band, phase, polarity, sign = self._random.random((5, *cn0_dbhz.shape))
        delay_s = RETURN_S * code + Edges().second_band_s * second_band * [0, 1]
        np.copyto(self._code_s, time_s + delay_s, where=cn0_dbhz < _WEAKEST_CODE_DBHZ)
        is_lost = cn0_dbhz < _WEAKEST_PHASE_DBHZ
        phase_s = np.maximum(self._code_s, time_s) + RETURN_S * phase
        resolved_s = phase_s + self._has_bits * Edges().half_cycle_s * polarity
        cycles = self._random.integers(-MOST_CYCLES, MOST_CYCLES, cn0_dbhz.shape)
        np.copyto(self._phase_s, phase_s, where=is_lost)
        np.copyto(self._resolved_s, resolved_s, where=is_lost)
        np.copyto(self._cycles, cycles, where=is_lost)
        np.copyto(self._inversion_cycles, 0.5 * (sign < 0.5), where=is_lost)
