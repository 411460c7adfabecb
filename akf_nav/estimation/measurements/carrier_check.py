"""Checks that phase and Doppler move with the code, which a faulty converter can break.

Each band is checked when it first appears. A reversed sign is corrected, and a phase that is wrong
in another way is left out.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from akf_nav.estimation.solution import Fault
from akf_nav.estimation.tuning import Outage
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS, SIGNALS

_PHASE, _DOPPLER = 0, 1
_WAVELENGTH_M = np.array([LIGHT_MPS / band.centre_hz for band in BANDS])
_SPAN_S = 0.9  # At a high rate, changes are taken from an epoch up to this long ago.
_FEWEST_SIGNALS = 3
_FAILURES_TO_REPORT = 3  # In a row. One may be due to cycle slips or a clock jump.
_FAILURES_OF_DOPPLER = 10  # After these, a wrong Doppler is left to the filter's screening.


class Tuning:
    testable_change_m = 100.0  # A range that changes less says nothing of a sign, given its noise.
    sign_share = 0.2  # The tolerance, of the change.
    phase_tolerance_m = 15.0
    phase_share = 0.005  # Added to that, for GLONASS's channels.


class CarrierCheck:
    """Its tables are [phase or Doppler, band]."""

    def __init__(self) -> None:
        self._sign = np.ones((2, len(BANDS)))
        self._unchecked = np.ones((2, len(BANDS)), bool)
        self._failures = np.zeros((2, len(BANDS)), int)
        self._earlier: Epoch | None = None
        self.faults: tuple[Fault, ...] = ()
        self.needs_restart = False  # The filter has had values whose sign is now corrected.

    def restart(self) -> None:
        """Check every band again, starting from its present sign."""
        self._unchecked[:], self.needs_restart = True, False

    def corrected(self, epoch: Epoch) -> Epoch:
        bands = BAND_OF_SIGNAL[epoch.signal]
        span_s = epoch.time.since(self._earlier.time) if self._earlier else np.inf
        if self._earlier and 0 < span_s < Outage.longest_s and self._is_due(epoch, bands):
            self._check(self._earlier, epoch, span_s)
        if not 0 <= span_s < _SPAN_S:
            self._earlier = epoch
        if not (self.faults or np.count_nonzero(self._failures[_PHASE])):
            return epoch
        phase_sign = np.where(self._failures[_PHASE] > 0, np.nan, self._sign[_PHASE])
        return replace(
            epoch,
            phase_cycles=epoch.phase_cycles * phase_sign[bands],
            doppler_hz=epoch.doppler_hz * self._sign[_DOPPLER, bands],
        )

    def _is_due(self, epoch: Epoch, bands: Ints) -> bool:
        unchecked = self._unchecked.take(bands, 1)
        if not np.count_nonzero(unchecked):
            return False
        return bool((np.abs([epoch.phase_cycles, epoch.doppler_hz])[unchecked] > 0).any())

    def _check(self, earlier: Epoch, epoch: Epoch, span_s: float) -> None:
        keys = [one.satellite * len(SIGNALS) + one.signal for one in (earlier, epoch)]
        _, before, now = np.intersect1d(keys[0], keys[1], return_indices=True)
        bands = BAND_OF_SIGNAL[epoch.signal[now]]
        code_m = epoch.code_m[now] - earlier.code_m[before]
        cycles = [
            epoch.phase_cycles[now] - earlier.phase_cycles[before],
            -span_s * (epoch.doppler_hz[now] + earlier.doppler_hz[before]) / 2,
        ]
        carrier_m = np.array(cycles) * _WAVELENGTH_M[bands] * self._sign[:, bands]
        testable = np.isfinite(carrier_m + code_m) & (abs(code_m) > Tuning.testable_change_m)
        groups = [
            (kind, band, testable[kind] & (bands == band))
            for kind, band in zip(*self._unchecked.nonzero(), strict=True)
        ]
        # The band with the most signals goes first, since it can vouch for a fault in the others.
        for kind, band, own in sorted(groups, key=lambda group: -group[2].sum()):
            if own.any():
                self._judge(kind, band, carrier_m[kind, own], code_m[own])
        found = {
            Fault.PHASE_SIGN: self._sign[_PHASE].min() < 0,
            Fault.DOPPLER_SIGN: self._sign[_DOPPLER].min() < 0,
            Fault.PHASE_SCALE: self._failures[_PHASE].max() >= _FAILURES_TO_REPORT,
        }
        self.faults = tuple(fault for fault in found if found[fault])

    def _judge(self, kind: int, band: int, carrier_m: Floats, code_m: Floats) -> None:
        """Fewer than three signals prove a fault only if another band has shown the same one."""
        are_enough = len(code_m) >= _FEWEST_SIGNALS
        if _most(abs(carrier_m + code_m) < Tuning.sign_share * abs(code_m)):
            if not (are_enough or self._sign[kind].min() < 0):
                return
            self._sign[kind, band] *= -1
            self.needs_restart = True
        elif not _follows(kind, carrier_m - code_m, code_m):
            self._failures[kind, band] += are_enough or self._failures[kind].any()
            if kind == _PHASE or self._failures[kind, band] < _FAILURES_OF_DOPPLER:
                return
        self._unchecked[kind, band], self._failures[kind, band] = False, 0


def _follows(kind: int, departure_m: Floats, code_m: Floats) -> bool:
    if kind == _DOPPLER:
        return _most(abs(departure_m) < Tuning.sign_share * abs(code_m))
    limit_m = Tuning.phase_tolerance_m + Tuning.phase_share * abs(code_m)
    return _most(abs(departure_m) < limit_m)


def _most(holds: Bools) -> bool:
    return bool(2 * np.count_nonzero(holds) > len(holds))
