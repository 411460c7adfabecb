"""The modified Bryson-Frazier smoother, over the operations of kalman.State.

It carries a vector λ and a matrix Λ backwards. Wherever the filter had x and P, the smoothed values
are x + P λ and P - P Λ P. No covariance is inverted, so a state may be singular, start afresh or
change its size. Process noise and known shifts of the mean leave λ and Λ as they are.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.kalman import Corrected, Operation, Resized, add_to_diagonal
from akf_nav.gnss.arrays import Floats, Ints


class Adjoint:
    """Starts after the last measurement, where smoothing changes nothing."""

    def __init__(self, size: int) -> None:
        self.vector, self.matrix = np.zeros(size), np.zeros((size, size))

    def smooth(self, values: Floats, covariance: Floats, cross: Floats) -> tuple[Floats, Floats]:
        """Of any quantities, given their covariance with the state as `cross`."""
        return values + cross @ self.vector, covariance - cross @ self.matrix @ cross.T

    def undo(self, operation: Operation) -> None:
        if isinstance(operation, Corrected):
            self._undo_correction(*operation)
        elif isinstance(operation, Resized):
            self._undo_resizing(*operation)
        else:
            self._undo_transition(*operation)

    def _undo_resizing(self, size: int, kept: Ints) -> None:
        vector, matrix, old = np.zeros(size), np.zeros((size, size)), slice(len(kept))
        vector[kept], matrix[kept[:, None], kept] = self.vector[old], self.matrix[old, old]
        self.vector, self.matrix = vector, matrix

    def _undo_transition(self, places: Ints | slice, transition: Floats) -> None:
        if transition.ndim == 2:
            self.vector[places] = self.vector[places] @ transition
            self.matrix[places] = transition.T @ self.matrix[places]
            self.matrix[:, places] = self.matrix[:, places] @ transition
        else:
            factors = np.ones(len(self.vector))
            factors[places] = transition
            self.vector *= factors
            self.matrix *= np.outer(factors, factors)

    def _undo_correction(self, design: Floats, gain_root: Floats, innovation: Floats) -> None:
        """With the whitened design A and innovation z, and K H = Wᵀ A:

        λ gains Aᵀ (z - W λ), and Λ becomes Aᵀ A + (I - Wᵀ A)ᵀ Λ (I - Wᵀ A).
        """
        self.vector += (innovation - gain_root @ self.vector) @ design
        carried = self.matrix @ gain_root.T
        inner = add_to_diagonal(gain_root @ carried, 1.0)
        half = (design.T @ (inner / 2) - carried) @ design
        self.matrix += half
        self.matrix += half.T
