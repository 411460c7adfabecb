"""Deals with a signal that comes twice in an epoch, as when a logger has zeroed RAWX's sigId."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from akf_nav.estimation.solution import Fault
from akf_nav.gnss.arrays import Bools, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS, SIGNALS, SYSTEM_STRIDE

_CENTRE_HZ = np.array([band.centre_hz for band in BANDS])
_SYSTEM = np.array([band.system for band in BANDS])
_FIRST_SIGNAL = BAND_OF_SIGNAL.searchsorted(np.arange(len(BANDS)))
_FREQUENCY_TOLERANCE = 0.004  # More than GLONASS's channels need, and half from B1I to B1C.
_FEWEST_SATELLITES = 2


class DuplicateSignals:
    def __init__(self) -> None:
        self._labels_are_lost = False
        self.faults: tuple[Fault, ...] = ()

    def resolved(self, epoch: Epoch) -> Epoch:
        """Once labels prove to be lost, each signal's band is taken from its phase instead."""
        self.faults = ()
        if not self._labels_are_lost:
            has_repeats = len(set(_keys(epoch).tolist())) < len(epoch.signal)
            if not has_repeats or (conflicting := _conflicting(epoch)) is None:
                return epoch
            bands = _bands_by_phase(epoch)
            mislabelled = conflicting & (bands >= 0) & (bands != BAND_OF_SIGNAL[epoch.signal])
            if len(set(epoch.satellite[mislabelled].tolist())) < _FEWEST_SATELLITES:
                self.faults = (Fault.DUPLICATES,)
                return epoch.only(~conflicting)
            self._labels_are_lost = True
        self.faults = (Fault.LOST_SIGNAL_IDS,)
        bands = _bands_by_phase(epoch)
        is_right = bands == BAND_OF_SIGNAL[epoch.signal]
        signal = np.where(is_right, epoch.signal, _FIRST_SIGNAL[bands])
        return replace(epoch, signal=signal).only(bands >= 0)


def _keys(epoch: Epoch) -> Ints:
    return epoch.satellite * len(SIGNALS) + epoch.signal


def _conflicting(epoch: Epoch) -> Bools | None:
    """The signals that come again with another code, if any. A mere repetition does no harm."""
    keys = _keys(epoch)
    differs = (keys[:, None] == keys) & (abs(epoch.code_m[:, None] - epoch.code_m) > 0)
    conflicting: Bools = np.count_nonzero(differs, axis=1) > 0
    return conflicting if conflicting.any() else None


def _bands_by_phase(epoch: Epoch) -> Ints:
    """A u-blox starts each phase near its code, so their ratio gives the carrier. -1 if none."""
    frequency_hz = LIGHT_MPS * epoch.phase_cycles / epoch.code_m
    matches = abs(frequency_hz[:, None] / _CENTRE_HZ - 1) < _FREQUENCY_TOLERANCE
    matches &= (epoch.satellite // SYSTEM_STRIDE)[:, None] == _SYSTEM
    return np.where(matches.any(axis=1), matches.argmax(axis=1), -1)
