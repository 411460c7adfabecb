"""The Kalman state of both filters. Only State writes its mean and its covariance."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints

UNKNOWN_M2 = 100.0**2  # A diffuse prior that still leaves millimetres within double precision.
_LARGEST_BORDERED = 52


class Rows(NamedTuple):
    """Independent measurements, linearised."""

    design: Floats  # H. It may leave out trailing columns of zeros.
    innovation: Floats  # Observed minus predicted.
    variance: Floats  # The diagonal of R.


class Moments(NamedTuple):
    mean: Floats
    covariance: Floats


def stacked(*parts: Rows | None) -> Rows | None:
    """Of equal width."""
    given = [part for part in parts if part]
    return Rows._make(map(np.concatenate, zip(*given, strict=True))) if given else None


class Innovations:
    """Rows against a state, with S = H P Hᵀ + R = L Lᵀ. They can be tested before the update."""

    def __init__(self, state: State, rows: Rows) -> None:
        self.rows, columns = rows, slice(rows.design.shape[1])
        self.cross: Floats = rows.design.dot(state.covariance[columns])  # H P
        covariance = self.cross[:, columns].dot(rows.design.T)
        self._set_root(whitener(add_to_diagonal(covariance, rows.variance)))

    def widen(self, extra_variance: Floats) -> None:
        """Potter's square-root update, since few rows change."""
        self.rows = self.rows._replace(variance=self.rows.variance + extra_variance)
        whiten = self.whiten
        for row in extra_variance.nonzero()[0].tolist():
            column = whiten[:, row] * math.sqrt(extra_variance[row])
            spread = 1 + column.dot(column)
            whiten -= (column / (spread + math.sqrt(spread)))[:, None].dot(column.dot(whiten)[None])
        self._set_root(whiten)

    def _set_root(self, whiten: Floats) -> None:
        self.whiten = whiten  # L⁻¹
        self.whitened: Floats = whiten.dot(self.rows.innovation)  # L⁻¹ v
        self.weighted: Floats = self.whitened.dot(whiten)  # S⁻¹ v


class Listener(Protocol):
    """Is told of every change of a State but added noise and known shifts, as a smoother needs."""

    def resized(self, staying: Bools) -> None:
        """These elements stay, in their order, and any after them are new."""

    def restarted(self, elements: Ints) -> None: ...

    def transformed(self, transition: Floats) -> None: ...

    def scaled(self, factors: Floats) -> None: ...

    def corrected(self, design: Floats, gain_root: Floats, innovation: Floats) -> None:
        """The first and the last are whitened."""


class State:
    """Elements come and go with the satellites, so each has a key, by which `index` finds it."""

    def __init__(self, size: int, key_count: int) -> None:
        """It begins with the keys up to `size`, all known to be zero."""
        self.mean, self.covariance = np.zeros(size), np.zeros((size, size))
        self.keys: Ints = np.arange(size)
        self.index: Ints = np.full(key_count, -1)  # By key; -1 for one that is absent.
        self.index[:size] = self.keys
        self.listener: Listener | None = None

    def resize(self, staying: Bools, new_keys: Ints) -> None:
        """The new elements come last, and are known to be zero."""
        kept = staying.nonzero()[0]
        self.index[self.keys] = -1
        self.keys = np.concatenate([self.keys[kept], new_keys])
        self.index[self.keys] = np.arange(size := len(self.keys))
        covariance = np.zeros((size, size))
        covariance[: len(kept), : len(kept)] = self.covariance.take(kept, 0).take(kept, 1)
        self.covariance = covariance
        self.mean = np.concatenate([self.mean[kept], np.zeros(len(new_keys))])
        if self.listener:
            self.listener.resized(staying)

    def load(self, keys: Ints, mean: Floats, covariance: Floats) -> None:
        """Before the first step. Elements that are absent are added."""
        self.resize(np.ones(len(self.keys), bool), keys[self.index[keys] < 0])
        at = self.index[keys]
        self.mean[at], self.covariance[np.ix_(at, at)] = mean, covariance

    def restart(self, elements: Ints, mean: Floats | float, variance: Floats | float) -> None:
        """Give these elements a new prior, uncorrelated with the rest."""
        self.mean[elements] = mean
        self.covariance[elements] = self.covariance[:, elements] = 0.0
        self.covariance[elements, elements] = variance
        if self.listener:
            self.listener.restarted(elements)

    def shift(self, elements: Ints | slice | int, change: Floats | float) -> None:
        """A change that is known exactly."""
        self.mean[elements] += change

    def add_noise(self, elements: Ints | slice | int, variance: Floats | float) -> None:
        """Independent in each element."""
        diagonal(self.covariance)[elements] += variance

    def add_shared_noise(self, first: Ints, second: Ints, variance: float) -> None:
        """The same noise enters both elements of each pair."""
        for rows in first, second:
            self.covariance[rows, first] += variance
            self.covariance[rows, second] += variance

    def add_covariance(self, elements: slice, covariance: Floats) -> None:
        self.covariance[elements, elements] += covariance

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

    def inflate(self, factor: float) -> None:
        """Fades old information. No smoother can follow this."""
        self.covariance *= factor

    def given(self, rows: Rows | None, elements: Ints | slice) -> Moments:
        """What these elements would be after an update. It changes nothing."""
        mean, covariance = self.mean[elements], self.covariance[elements][:, elements]
        if not rows:
            return Moments(mean, covariance)
        innovations = Innovations(self, rows)
        gain_root = innovations.whiten.dot(innovations.cross[:, elements])
        return Moments(
            mean + innovations.whitened.dot(gain_root), covariance - gain_root.T.dot(gain_root)
        )

    def update(self, rows: Rows) -> Floats:
        """Returns the change of the mean."""
        return self.correct(Innovations(self, rows))

    def correct(self, innovations: Innovations) -> Floats:
        """(19c), (19d), (19f) and (19g): with W = L⁻¹ H P, x gains Wᵀ L⁻¹ v and P loses Wᵀ W."""
        gain_root = innovations.whiten.dot(innovations.cross)
        if self.listener:
            design = innovations.whiten.dot(innovations.rows.design)
            design = np.pad(design, [(0, 0), (0, len(self.mean) - design.shape[1])])
            self.listener.corrected(design, gain_root.T, innovations.whitened)
        change: Floats = innovations.whitened.dot(gain_root)
        self.mean += change
        self.covariance -= gain_root.T.dot(gain_root)
        return change


def whitener(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor L. Raises LinAlgError unless positive definite.

    numpy cannot invert a triangle, but the factor of [[S, I], [I, c I]] has L⁻ᵀ below L, for any c
    that is large enough. That takes eight times the arithmetic, so a large S is halved first.
    """
    size = len(covariance)
    if size > _LARGEST_BORDERED:
        first, second = slice(size // 2), slice(size // 2, size)
        root = np.zeros((size, size))
        root[first, first] = upper = whitener(covariance[first, first])
        below = covariance[second, first].dot(upper.T)
        root[second, second] = lower = whitener(covariance[second, second] - below.dot(below.T))
        root[second, first] = -lower.dot(below.dot(upper))
        return root
    bordered = np.zeros((2 * size, 2 * size))
    bordered[:size, :size] = covariance
    diagonal(bordered[size:, :size]).fill(1.0)  # Only the lower half is read.
    diagonal(bordered)[size:] = 1e100
    inverse: Floats = np.linalg.cholesky(bordered)[size:, :size].T.astype(float, order="C")
    return inverse


def diagonal(matrix: Floats) -> Floats:
    """A view that can be written."""
    view = matrix.diagonal()
    view.setflags(write=True)
    return view


def add_to_diagonal(matrix: Floats, values: Floats | float) -> Floats:
    diagonal(matrix)[:] += values
    return matrix
