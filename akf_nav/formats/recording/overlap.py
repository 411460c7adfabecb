"""Checks that files which cover the same time hold the same receiver's measurements."""

from __future__ import annotations

from collections.abc import Generator
from pathlib import Path

import numpy as np

from akf_nav.errors import InputError
from akf_nav.gnss.arrays import median
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.signals import SIGNALS, Band, Signal

SAME_EPOCH_S = 0.01  # RINEX may round a time tag that the log it came from did not.
_SAME_CODE_M = 0.02  # More than any format rounds away, and less than a receiver's noise.
_FEWEST_SIGNALS = 3
_MOST_ALTERNATIONS = 2  # One file may fill a gap or two in the other.


class OverlapCheck:
    """Follows the epochs of the file being read, until they can be compared with a later file's.

    `epochs` are the later file's dated epochs. None is read before `start_s` is reached.
    """

    def __init__(
        self, path: Path, later: Path, start_s: float, epochs: Generator[Epoch, None, None]
    ) -> None:
        self._names = f"{path} and {later}"
        self._due_s = start_s - 0.1  # `start_s` may be rounded.
        self._epochs = epochs
        self._next: Epoch | None = None
        self._alternations = 0

    def compare(self, epoch: Epoch) -> None:
        """Raises InputError once it is clear that the files are of two receivers."""
        if epoch.time.gps_s < self._due_s:
            return
        other = self._next or next(self._epochs, None)
        has_passed_some = False
        while other and epoch.time.since(other.time) > SAME_EPOCH_S:
            other, has_passed_some = next(self._epochs, None), True
        self._next, is_same = other, None
        if other and other.time.since(epoch.time) <= SAME_EPOCH_S:
            is_same = _is_same(epoch, other)
        else:
            self._alternations += has_passed_some
        if is_same is False or self._alternations > _MOST_ALTERNATIONS:
            raise InputError(
                f"{self._names} are from two receivers: they cover the same time with different "
                "measurements; solve each by itself, since no base station is used"
            )
        if is_same or not other:
            self.close()

    def close(self) -> None:
        self._due_s = np.inf
        self._epochs.close()


def _is_same(first: Epoch, second: Epoch) -> bool | None:
    """None if they share too few signals to tell."""
    pairs = _common_signals(first, second)
    if len(pairs) < _FEWEST_SIGNALS:
        return None
    in_first, in_second = np.array(pairs).T
    difference_m = second.code_m[in_second] - first.code_m[in_first]
    # A converter that rounds the time tag shifts all code alike, or also moves it along its rate.
    doppler_hz = np.fmax(first.doppler_hz[in_first], second.doppler_hz[in_second])
    carrier_hz = np.array([SIGNALS[signal].band.centre_hz for signal in first.signal[in_first]])
    moved_m = np.nan_to_num(-doppler_hz * LIGHT_MPS / carrier_hz) * second.time.since(first.time)
    return any(
        median(abs(rest_m - median(rest_m))) <= _SAME_CODE_M
        for rest_m in (difference_m, difference_m - moved_m)
    )


def _common_signals(first: Epoch, second: Epoch) -> list[tuple[int, int]]:
    """Their indices in each epoch. Converters differ on signal codes, so it falls back on bands."""
    for by_band in False, True:
        in_first, in_second = _indices(first, by_band), _indices(second, by_band)
        pairs = [(in_first[name], in_second[name]) for name in in_first if name in in_second]
        if len(pairs) >= _FEWEST_SIGNALS:
            break
    return pairs


def _indices(epoch: Epoch, by_band: bool) -> dict[tuple[int, Band | Signal], int]:
    signals = [SIGNALS[signal] for signal in epoch.signal]
    return {
        (int(epoch.satellite[at]), signals[at].band if by_band else signals[at]): at
        for at in np.flatnonzero(np.isfinite(epoch.code_m)).tolist()
    }
