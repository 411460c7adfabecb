"""The Kalman state of every filter here. Only State writes its mean and its covariance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints

UNKNOWN_M2 = 100.0**2  # A diffuse prior that still leaves millimetres within double precision.
_LARGEST_INVERTED = 32

# Elements of a state. Those that it began with stay in place, so a slice can name them.
Keys = Ints | slice


class Process(NamedTuple):
    """x ← Φ x + u + w for some elements: (18b) and (19b). A vector stands for a diagonal matrix."""

    keys: Keys  # One that is absent joins the state, as an exact zero.
    transition: Floats | float | None = None  # Φ, if it is not I. Zero gives a new prior.
    noise: Floats | float = 0.0  # The covariance of w.
    shift: Floats | float = 0.0  # u


class Rows(NamedTuple):
    """Independent measurements, linearised."""

    design: Floats  # H, without its columns of zeros.
    innovation: Floats  # Observed minus predicted.
    variance: Floats  # The diagonal of R.
    columns: Ints | slice = slice(None)  # The places in the state of H's columns.


class PseudoMeasurement(NamedTuple):
    """Independent statements that `design @ x[keys]` is `value`."""

    keys: Keys
    design: Floats
    value: Floats
    variance: Floats


class Moments(NamedTuple):
    mean: Floats
    covariance: Floats


class Resized(NamedTuple):
    size: int  # Before.
    kept: Ints  # These places come first, and any after them are new.


class Transformed(NamedTuple):
    places: Ints | slice
    transition: Floats


class Corrected(NamedTuple):
    design: Floats  # L⁻¹ H
    gain_root: Floats  # L⁻¹ H P
    innovation: Floats  # L⁻¹ v


Operation = Resized | Transformed | Corrected  # All that a smoother needs to know of a change.


class Innovations:
    """Rows against a state, with S = H P Hᵀ + R = L Lᵀ. They can be tested before the update."""

    def __init__(self, state: State, rows: Rows) -> None:
        self.rows = rows
        self.cross: Floats = rows.design.dot(state.covariance[rows.columns])  # H P
        covariance = self.cross[:, rows.columns].dot(rows.design.T)
        self._set_root(whitener(add_to_diagonal(covariance, rows.variance)))

    def widen(self, variance: Floats) -> None:
        """To a larger R, by Potter's square-root update, since few rows change."""
        extra, whiten = variance - self.rows.variance, self.whiten
        if not len(changed := extra.nonzero()[0]):
            return
        for row in changed.tolist():
            column = whiten[:, row] * math.sqrt(extra[row])
            spread = 1 + column.dot(column)
            whiten -= (column / (spread + math.sqrt(spread)))[:, None] * column.dot(whiten)
        self.rows = self.rows._replace(variance=variance)
        self._set_root(whiten)

    def _set_root(self, whiten: Floats) -> None:
        self.whiten = whiten  # L⁻¹
        self.whitened: Floats = whiten.dot(self.rows.innovation)  # L⁻¹ v
        self.weighted: Floats = self.whitened.dot(whiten)  # S⁻¹ v


class State:
    """Elements come and go with the satellites, so each has a key, by which `index` finds it."""

    def __init__(self, size: int, key_count: int) -> None:
        """It begins with the keys up to `size`, all known to be zero."""
        self.mean, self.covariance = np.zeros(size), np.zeros((size, size))
        self.keys: Ints = np.arange(size)
        self.index: Ints = np.full(key_count, -1)  # By key; -1 for one that is absent.
        self.index[:size] = self.keys
        self.history: list[Operation] | None = None  # Kept only for a smoother.

    def rows(self, statements: Sequence[PseudoMeasurement]) -> Rows:
        """As one set of rows."""
        columns = np.concatenate([self.index[it.keys] for it in statements])
        design = np.zeros((sum(len(it.value) for it in statements), len(columns)))
        top = left = 0
        for block in (it.design for it in statements):
            design[top : top + len(block), left : left + block.shape[1]] = block
            top, left = top + len(block), left + block.shape[1]
        innovation = np.concatenate([it.value for it in statements]) - design @ self.mean[columns]
        return Rows(design, innovation, np.concatenate([it.variance for it in statements]), columns)

    def given(self, statements: Sequence[PseudoMeasurement], keys: Keys) -> Moments:
        """What these elements would be after an update. It changes nothing."""
        at = keys if isinstance(keys, slice) else self.index[keys]
        mean, covariance = self.mean[at].copy(), self.covariance[at][:, at].copy()
        if not statements:
            return Moments(mean, covariance)
        innovations = Innovations(self, self.rows(statements))
        gain_root = innovations.whiten.dot(innovations.cross[:, at])
        return Moments(
            mean + innovations.whitened.dot(gain_root), covariance - gain_root.T.dot(gain_root)
        )

    def propagate(self, process: Process) -> None:
        keys, transition, noise, shift = process
        if not isinstance(keys, slice) and len(new := keys[self.index[keys] < 0]):
            self._resize(np.arange(len(self.keys)), new)
        at = keys if isinstance(keys, slice) else self.index[keys]
        if transition is not None:
            self._transform(at, np.asarray(transition))
        self.mean[at] += shift
        if isinstance(noise, np.ndarray) and noise.ndim == 2:
            self.covariance[at if isinstance(at, slice) else at[:, None], at] += noise
        else:
            np.einsum("ii->i", self.covariance)[at] += noise

    def drop(self, keys: Ints) -> None:
        if len(keys):
            self._resize(np.delete(np.arange(len(self.keys)), self.index[keys]), keys[:0])

    def inflate(self, factor: float) -> None:
        """Fades old information. No smoother can follow this."""
        self.covariance *= factor

    def constrain(self, *statements: PseudoMeasurement) -> None:
        if statements:
            self.update(self.rows(statements))

    def update(self, rows: Rows) -> Floats:
        """Returns the change of the mean."""
        return self.correct(Innovations(self, rows))

    def correct(self, innovations: Innovations) -> Floats:
        """(19c), (19d), (19f) and (19g): with W = L⁻¹ H P, x gains Wᵀ L⁻¹ v and P loses Wᵀ W."""
        whiten, rows = innovations.whiten, innovations.rows
        gain_root = whiten.dot(innovations.cross)
        if self.history is not None:
            design = np.zeros(gain_root.shape)
            np.add.at(design.T, np.arange(len(self.mean))[rows.columns], (whiten @ rows.design).T)
            self.history.append(Corrected(design, gain_root, innovations.whitened))
        change: Floats = innovations.whitened.dot(gain_root)
        self.mean += change
        self.covariance -= gain_root.T.dot(gain_root)
        return change

    def _transform(self, at: Ints | slice, transition: Floats) -> None:
        if transition.ndim == 2:
            self.mean[at] = transition.dot(self.mean[at])
            rows = transition.dot(self.covariance[at])
            rows[:, at] = rows[:, at].dot(transition.T)
            self.covariance[at], self.covariance[:, at] = rows, rows.T
        else:
            factors = np.ones(len(self.mean))
            factors[at] = transition
            self.mean *= factors
            self.covariance *= factors[:, None].dot(factors[None])
        if self.history is not None:
            self.history.append(Transformed(at, transition))

    def _resize(self, kept: Ints, new_keys: Ints) -> None:
        size, old = len(kept) + len(new_keys), self.covariance
        if self.history is not None:
            self.history.append(Resized(len(old), kept))
        self.index[self.keys] = -1
        self.keys = np.concatenate([self.keys[kept], new_keys])
        self.index[self.keys] = np.arange(size)
        self.mean = np.concatenate([self.mean[kept], np.zeros(len(new_keys))])
        if len(new_keys):
            self.covariance = np.zeros((size, size))
            self.covariance[: len(old), : len(old)] = old
        else:
            self.covariance = old.take(kept, 0).take(kept, 1)


def whitener(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor L. Raises LinAlgError unless positive definite."""
    return _inverted(np.linalg.cholesky(covariance).astype(float, copy=False))


def _inverted(lower: Floats) -> Floats:
    """By blocks, since numpy's inverse makes no use of a triangle's zeros."""
    if len(lower) <= _LARGEST_INVERTED:
        return np.linalg.inv(lower).astype(float, copy=False)
    half, inverse = len(lower) // 2, np.zeros(lower.shape)
    inverse[:half, :half] = first = _inverted(lower[:half, :half])
    inverse[half:, half:] = second = _inverted(lower[half:, half:])
    inverse[half:, :half] = -second.dot(lower[half:, :half]).dot(first)
    return inverse


def add_to_diagonal(matrix: Floats, values: Floats | float) -> Floats:
    matrix.flat[:: len(matrix) + 1] += values
    return matrix
