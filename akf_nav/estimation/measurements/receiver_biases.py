"""Removes receiver code biases between bands and systems that are too large for a filter's prior.

Phones have biases of kilometres. Each band is examined when it first appears, and a filter's own
states then estimate what is left.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from akf_nav.estimation.measurements.signal_selection import Candidates
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES, single_point_position
from akf_nav.gnss.arrays import Bools, Floats, Ints, distinct, median
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.line_of_sight import vacuum_ranges
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS

_LOWEST_SINE = 0.08  # Nearer the horizon, the troposphere alone is over 30 m.


class Tuning:
    large_bias_m = 50.0  # More than the ionosphere puts between two bands.
    agreement_m = 30.0  # Between the residuals of one band, with no atmosphere in the model.


class ReceiverBiases:
    def __init__(self) -> None:
        self._bias_m = np.zeros(len(BANDS))
        self._unchecked = np.ones(len(BANDS), bool)
        self._in_filter = np.zeros(len(BANDS), bool)  # Passed on while it was still unchecked.
        self.needs_restart = False  # The filter has had code from which a bias is now removed.

    def restart(self) -> None:
        """Check every band again, starting from its present bias."""
        self._unchecked[:], self._in_filter[:], self.needs_restart = True, False, False

    def remove(self, epoch: Epoch, known: Candidates, orbits: Orbits) -> tuple[Epoch, Candidates]:
        """The epoch less the biases, and the signals less those whose bias is still in doubt."""
        bands = BAND_OF_SIGNAL[epoch.signal].take(known.places)
        if np.count_nonzero(self._unchecked.take(bands) & (known.places >= 0)):
            known = self._check(self._corrected(epoch), known, bands, orbits)
        return self._corrected(epoch), known

    def _corrected(self, epoch: Epoch) -> Epoch:
        if not np.count_nonzero(self._bias_m):
            return epoch
        return replace(epoch, code_m=epoch.code_m - self._bias_m[BAND_OF_SIGNAL[epoch.signal]])

    def _check(self, epoch: Epoch, known: Candidates, bands: Ints, orbits: Orbits) -> Candidates:
        present = known.places >= 0
        residual_m, is_redundant = _residuals_m(epoch, known, bands, orbits)
        by_band = {it: residual_m[present & (bands == it)] for it in set(bands[present].tolist())}
        doubtful = self._estimate(by_band, is_redundant)
        kept = known.without(doubtful[bands])
        if len(kept.satellite) <= FEWEST_SATELLITES:
            kept, doubtful[:] = known, False
        self._in_filter[bands[present & ~doubtful[bands]]] = True
        return kept

    def _estimate(self, residuals_m: dict[int, Floats], is_redundant: bool) -> Bools:
        """From the residuals by band. Returns the bands whose bias could not be settled."""
        doubtful = np.zeros(len(BANDS), bool)
        clocks = {band: _consensus(values_m) for band, values_m in residuals_m.items()}
        # A lone signal may be a reflection, so it can only confirm that there is no bias.
        shared = [band for band, (_, signals) in clocks.items() if signals > 1]
        if not shared:
            return doubtful
        reference = min(shared, key=lambda band: (self._unchecked[band], band))
        for band in (band for band in clocks if self._unchecked[band]):
            offset_m = clocks[band][0] - clocks[reference][0]
            if band in shared and abs(offset_m) > Tuning.large_bias_m:
                self._bias_m[band] += offset_m
                self.needs_restart |= bool(self._in_filter[band])
            else:
                doubtful[band] = not abs(offset_m) <= Tuning.large_bias_m
            self._unchecked[band] = doubtful[band] or not is_redundant
        return doubtful


def _residuals_m(
    epoch: Epoch, known: Candidates, bands: Ints, orbits: Orbits
) -> tuple[Floats, bool]:
    """Of each code, with the receiver clock left in; and whether the biases cannot hide in them.

    They can if there are too few satellites for a clock in each band, and one clock must do.
    """
    code_m = epoch.code_m[known.first_places]
    states = orbits.at_transmission(epoch.time, known.satellite, code_m)
    clocks = np.where(known.places[:, 0] >= 0, bands[:, 0], bands[:, 1])
    position_m = None
    if len(code_m) > 3 + len(distinct(clocks)):
        position_m = single_point_position(states, code_m, clocks)
    is_redundant = position_m is not None
    if position_m is None and (position_m := single_point_position(states, code_m)) is None:
        return np.full(bands.shape, np.nan), False
    range_m, direction = vacuum_ranges(states, position_m)
    range_m[direction @ position_m < _LOWEST_SINE * np.linalg.norm(position_m)] = np.nan
    return epoch.code_m[known.places] - range_m[:, None], is_redundant


def _consensus(values_m: Floats) -> tuple[float, int]:
    """The median and the size of a majority that agrees; NaN and 0 if there is none."""
    near: Bools = abs(values_m[:, None] - values_m) < Tuning.agreement_m
    majority_m = values_m[near[near.sum(axis=1).argmax()]]
    if 2 * len(majority_m) > np.count_nonzero(np.isfinite(values_m)):
        return median(majority_m), len(majority_m)
    return np.nan, 0
