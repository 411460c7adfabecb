"""The modified Bryson-Frazier smoother, over the operations of kalman.State.

It carries a vector λ and a matrix Λ backwards. Wherever the filter had x and P, the smoothed values
are x + P λ and P - P Λ P. No covariance is inverted, so a state may be singular, start afresh or
change its size. Process noise and known shifts of the mean leave λ and Λ as they are.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from akf_nav.estimation.kalman import add_to_diagonal
from akf_nav.gnss.arrays import Bools, Floats, Ints


class Adjoint:
    """Starts after the last measurement, where smoothing changes nothing."""

    def __init__(self, size: int) -> None:
        self.vector, self.matrix = np.zeros(size), np.zeros((size, size))

    def smooth(self, values: Floats, covariance: Floats, cross: Floats) -> tuple[Floats, Floats]:
        """Of any quantities, given their covariance with the state as `cross`."""
        return values + cross @ self.vector, covariance - cross @ self.matrix @ cross.T

    def undo_resize(self, staying: Bools) -> None:
        at, size = np.flatnonzero(staying), len(staying)
        vector, matrix = np.zeros(size), np.zeros((size, size))
        vector[at], matrix[np.ix_(at, at)] = (
            self.vector[: len(at)],
            self.matrix[: len(at), : len(at)],
        )
        self.vector, self.matrix = vector, matrix

    def undo_restart(self, elements: Ints) -> None:
        self.vector[elements] = self.matrix[elements] = self.matrix[:, elements] = 0.0

    def undo_transform(self, transition: Floats) -> None:
        moving = slice(len(transition))
        self.vector[moving] = self.vector[moving] @ transition
        self.matrix[moving] = transition.T @ self.matrix[moving]
        self.matrix[:, moving] = self.matrix[:, moving] @ transition

    def undo_scale(self, factors: Floats) -> None:
        self.vector *= factors
        self.matrix *= factors
        self.matrix *= factors[:, None]

    def undo_correct(self, design: Floats, gain_root: Floats, innovation: Floats) -> None:
        """With the whitened design A and innovation z, and K H = W A:

        λ gains Aᵀ (z - Wᵀ λ), and Λ becomes Aᵀ A + (I - W A)ᵀ Λ (I - W A).
        """
        self.vector += (innovation - self.vector @ gain_root) @ design
        carried = self.matrix @ gain_root
        inner = add_to_diagonal(gain_root.T @ carried, 1.0)
        half = (design.T @ (inner / 2) - carried) @ design
        self.matrix += half
        self.matrix += half.T


Undo = Callable[[Adjoint], None]


class Tape:
    """Listens to a State, and keeps how to undo each of its operations."""

    def __init__(self) -> None:
        self._steps: list[Undo] = []

    def cut(self) -> list[Undo]:
        """What was done since the last cut, latest first."""
        steps, self._steps = self._steps[::-1], []
        return steps

    def resized(self, staying: Bools) -> None:
        self._steps.append(partial(Adjoint.undo_resize, staying=staying))

    def restarted(self, elements: Ints) -> None:
        self._steps.append(partial(Adjoint.undo_restart, elements=elements))

    def transformed(self, transition: Floats) -> None:
        self._steps.append(partial(Adjoint.undo_transform, transition=transition))

    def scaled(self, factors: Floats) -> None:
        self._steps.append(partial(Adjoint.undo_scale, factors=factors))

    def corrected(self, design: Floats, gain_root: Floats, innovation: Floats) -> None:
        self._steps.append(
            partial(Adjoint.undo_correct, design=design, gain_root=gain_root, innovation=innovation)
        )
