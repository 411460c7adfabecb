"""The rules that set R and Q on the paper's model: its own (19e), and those it discusses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints

WINDOW = 10
_REACH = 100.0  # An estimate of R stays within this factor of the nominal, either way.


class KeyedRows(NamedTuple):
    """An epoch's measurement rows. A key names the same row from epoch to epoch."""

    keys: Ints
    innovation: Floats
    predicted: Floats  # The diagonal of H P Hᵀ, before the update.
    nominal: Floats  # R from the prior code variances.
    adapted: Floats  # R from equations 7 to 14.

    def bounded(self, variance: Floats) -> Floats:
        return np.clip(variance, self.nominal / _REACH, self.nominal * _REACH)


class _Window:
    """The mean of each key's last WINDOW samples."""

    def __init__(self, keys: int) -> None:
        self._samples = np.zeros((keys, WINDOW))
        self._count = np.zeros(keys, int)

    def add(self, keys: Ints, samples: Floats) -> None:
        self._samples[keys, self._count[keys] % WINDOW] = samples
        self._count[keys] += 1

    def mean(self, keys: Ints, prior: Floats) -> Floats:
        """Until the window is full, `prior` stands in for the samples that it lacks."""
        lacking = np.maximum(WINDOW - self._count[keys], 0)
        mean: Floats = (self._samples[keys].sum(axis=1) + lacking * prior) / WINDOW
        return mean


class Classic:
    """No adaptation. The other rules override what they adapt; `keys` bounds every key."""

    def __init__(self, keys: int) -> None:
        pass

    def density(self, keys: Ints, nominal: Floats, step_s: float) -> Floats:
        """The diagonal of Q for the state elements with these keys."""
        return nominal

    def inflation(self, innovation: Floats, carried: Floats, fresh: Floats) -> float:
        """The factor on Φ P Φᵀ, whose share of the innovation variance is `carried`."""
        return 1.0

    def variance(self, rows: KeyedRows) -> Floats:
        """The diagonal of R."""
        return rows.nominal

    def adapt_r(self, keys: Ints, residual: Floats, design: Floats, covariance: Floats) -> None:
        pass

    def adapt_q(self, keys: Ints, step: Floats) -> None:
        pass


class Paper(Classic):
    """R by equations 7 to 14, and Q by 19e."""

    def __init__(self, keys: int) -> None:
        self._squared_step = np.full(keys, np.nan)

    def density(self, keys: Ints, nominal: Floats, step_s: float) -> Floats:
        squared = self._squared_step[keys]
        return np.where(np.isnan(squared), nominal, squared)

    def variance(self, rows: KeyedRows) -> Floats:
        return rows.adapted

    def adapt_q(self, keys: Ints, step: Floats) -> None:
        self._squared_step[keys] = step**2  # (19e)


class Iae(Classic):
    """R is the innovations' mean square, less what the state explains."""

    def __init__(self, keys: int) -> None:
        self._excess = _Window(keys)

    def variance(self, rows: KeyedRows) -> Floats:
        # While a row's prediction is far vaguer than its noise, it says nothing about R.
        informative = rows.predicted < WINDOW * rows.nominal
        self._excess.add(rows.keys[informative], (rows.innovation**2 - rows.predicted)[informative])
        return rows.bounded(self._excess.mean(rows.keys, rows.nominal))


class Rae(Classic):
    """R is the residuals' mean square plus H P⁺ Hᵀ, and Q the mean square of the steps."""

    def __init__(self, keys: int) -> None:
        self._residuals, self._steps = _Window(keys), _Window(keys)

    def density(self, keys: Ints, nominal: Floats, step_s: float) -> Floats:
        return self._steps.mean(keys, nominal * step_s) / step_s

    def variance(self, rows: KeyedRows) -> Floats:
        return rows.bounded(self._residuals.mean(rows.keys, rows.nominal))

    def adapt_r(self, keys: Ints, residual: Floats, design: Floats, covariance: Floats) -> None:
        self._residuals.add(keys, residual**2 + np.einsum("ij,ij->i", design @ covariance, design))

    def adapt_q(self, keys: Ints, step: Floats) -> None:
        known = ~np.isnan(step)
        self._steps.add(keys[known], step[known] ** 2)


class Fading(Classic):
    """Old information fades by the factor that makes the innovations as large as predicted."""

    def inflation(self, innovation: Floats, carried: Floats, fresh: Floats) -> float:
        return max(1.0, float((innovation @ innovation - fresh.sum()) / max(carried.sum(), 1e-9)))


RULES = {"paper": Paper, "rae": Rae, "iae": Iae, "fading": Fading, "classic": Classic}
