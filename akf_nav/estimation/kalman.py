"""The Kalman state and its update, for both filters. Satellites enter and leave the state."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from akf_nav.estimation.lapack import blas, lapack
from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true
from akf_nav.gnss.signals import SATELLITE_SLOTS

UNKNOWN_M2 = 100.0**2  # A diffuse prior that still leaves millimetres within double precision.
_FEW_ROWS = 60  # Up to here, moving memory costs more than arithmetic.
_LOWER = True
_RETIRE_AFTER_S = 100.0  # A satellite keeps its states through a short obstruction.

# Once glibc has freed a block this large, it keeps a step's temporaries for the next step, rather
# than hand them to the system and fault them in again.
np.empty(1 << 20)


def whitener(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor. Raises LinAlgError unless positive definite."""
    factor, failed = lapack.dpotrf(covariance.T, _LOWER)
    if failed:
        raise np.linalg.LinAlgError("the innovation covariance is not positive definite")
    return _inverse(factor)


def _inverse(lower: Floats) -> Floats:
    """OpenBLAS inverts a triangle column by column, so a large one is faster in two halves."""
    if len(lower) <= _FEW_ROWS:
        inverse: Floats = lapack.dtrtri(lower, _LOWER)[0]
        return inverse
    top, bottom = slice(len(lower) // 2), slice(len(lower) // 2, None)
    first = lower[top, top] = _inverse(lower[top, top])
    second = lower[bottom, bottom] = _inverse(lower[bottom, bottom])
    lower[bottom, top] = blas.dgemm(-1.0, second, lower[bottom, top] @ first)
    return lower


def add_to_diagonal(matrix: Floats, values: Floats | float) -> Floats:
    diagonal = matrix.diagonal()
    diagonal.setflags(write=True)
    diagonal += values
    return matrix


class Listener(Protocol):
    """Is told of every change of a State but added noise and known shifts, as a smoother needs."""

    def resized(self, staying: Bools, places: Ints) -> None:
        """These elements move to these places, and any others there are new."""

    def restarted(self, elements: Ints) -> None: ...

    def transformed(self, transition: Floats) -> None: ...

    def scaled(self, factors: Floats) -> None: ...

    def corrected(self, design: Floats, gain_root: Floats, innovation: Floats) -> None:
        """The first and the last are whitened."""


class State:
    """The receiver's `head` elements, then a block of `width` for each satellite."""

    def __init__(self, head: int, width: int) -> None:
        self.mean = np.zeros(head)
        self.covariance = np.zeros((head, head))
        self.satellites: Ints = np.empty(0, int)
        self.listener: Listener | None = None
        self.head, self._width = head, width
        self._first = np.full(SATELLITE_SLOTS, -1)
        self._last_tracked_s = np.zeros(SATELLITE_SLOTS)

    def blocks(self, satellites: Ints) -> Ints:
        """The index of each one's first element."""
        return self._first[satellites]

    def admit(self, satellites: Ints, gps_s: float) -> Bools:
        """Drop the satellites not tracked for long, add these, and return which are new."""
        kept = gps_s - self._last_tracked_s[self.satellites] <= _RETIRE_AFTER_S
        self._first[self.satellites[~kept]] = -1
        self._last_tracked_s[satellites] = gps_s
        new = self._first[satellites] < 0
        if count_true(new) or count_true(kept) < len(kept):
            staying = np.concatenate([np.ones(self.head, bool), np.repeat(kept, self._width)])
            self.satellites = np.concatenate([self.satellites[kept], satellites[new]])
            self._resize(staying, np.arange(count_true(staying)))
        return new

    def extend_head(self, count: int) -> Ints:
        """Returns the new elements, which are zero. The blocks move back."""
        places = np.arange(len(self.mean))
        places[self.head :] += count
        self.head += count
        self._resize(np.ones(len(places), bool), places)
        return np.arange(self.head - count, self.head)

    def _resize(self, staying: Bools, places: Ints) -> None:
        size = self.head + self._width * len(self.satellites)
        mean, covariance = np.zeros(size), np.zeros((size, size))
        mean[places] = self.mean[staying]
        rows = np.zeros((len(places), size))  # In two steps, since np.ix_ is slow.
        rows.T[places] = self.covariance.compress(staying, 0).T[staying]
        covariance[places] = rows
        self.mean, self.covariance = mean, covariance
        self._first[self.satellites] = self.head + self._width * np.arange(len(self.satellites))
        if self.listener:
            self.listener.resized(staying, places)

    def restart(self, elements: Ints, mean: Floats | float, variance: Floats | float) -> None:
        """Give these elements a new prior, uncorrelated with the rest."""
        self.mean[elements] = mean
        self.covariance[elements] = 0.0
        self.covariance[:, elements] = 0.0
        self.covariance[elements, elements] = variance
        if self.listener:
            self.listener.restarted(elements)

    def transform(self, transition: Floats) -> None:
        """(18b) and the first term of (19b), where only the leading elements move."""
        moving = slice(len(transition))
        self.mean[moving] = transition.dot(self.mean[moving])
        rows = transition.dot(self.covariance[moving])
        rows[:, moving] = rows[:, moving].dot(transition.T)
        self.covariance[moving], self.covariance[:, moving] = rows, rows.T
        if self.listener:
            self.listener.transformed(transition)

    def scale(self, factors: Floats) -> None:
        """A diagonal transition."""
        self.mean *= factors
        self.covariance *= factors[:, None].dot(factors[None])
        if self.listener:
            self.listener.scaled(factors)

    def correct(
        self, hp: Floats, whiten: Floats, whitened: Floats, design: Callable[[], Floats]
    ) -> Floats:
        """(19c), (19d), (19f) and (19g) from `hp` = H P, which is overwritten. Returns ΔX.

        With S = L Lᵀ, `whiten` is L⁻¹ and `whitened` is L⁻¹ v. With W = L⁻¹ H P, the step is
        Wᵀ L⁻¹ v and P loses Wᵀ W. `design` forms H, and is called only for a listener.
        """
        gain_root: Floats = blas.dtrmm(
            1.0, whiten, hp.T, side=1, lower=True, trans_a=True, overwrite_b=True
        )
        if self.listener:
            self.listener.corrected(whiten @ design(), gain_root, whitened)
        step: Floats = gain_root.dot(whitened)
        self.mean += step
        if len(whitened) > _FEW_ROWS:
            self.covariance -= gain_root.dot(gain_root.T)
        else:  # Twice the arithmetic, but in place.
            blas.dgemm(
                -1.0, gain_root, gain_root, 1.0, self.covariance.T, trans_b=True, overwrite_c=True
            )
        return step

    def update(self, design: Floats, innovation: Floats, variance: Floats) -> Floats:
        """`design` may leave out trailing columns of zeros."""
        used = design.shape[1]
        hp = design.dot(self.covariance[:used])
        whiten = whitener(add_to_diagonal(hp[:, :used].dot(design.T), variance))
        return self.correct(
            hp, whiten, whiten.dot(innovation), lambda: design @ np.eye(used, len(self.mean))
        )
