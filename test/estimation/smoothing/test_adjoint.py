"""The smoother against batch least squares, on a small linear case with every kind of operation."""

import numpy as np
import pytest

from akf_nav.estimation.kalman import Process, PseudoMeasurement, State
from akf_nav.estimation.smoothing.adjoint import Adjoint

UNKNOWNS = 200


class Batch:
    """Follows the state as `offset + mix @ u`, where u is all the noises, each of unit variance."""

    def __init__(self, size):
        self.offset, self.mix, self.used = np.zeros(size), np.zeros((size, UNKNOWNS)), 0
        self.rows, self.observed = [np.eye(UNKNOWNS)], [np.zeros(UNKNOWNS)]

    def add_noise(self, elements, sigma):
        self.mix[elements, self.used + np.arange(len(elements))] += sigma
        self.used += len(elements)

    def measure(self, design, observed, sigma):
        self.rows.append(design @ self.mix / sigma)
        self.observed.append((observed - design @ self.offset) / sigma)

    def solve(self):
        rows = np.concatenate(self.rows)
        covariance = np.linalg.inv(rows.T @ rows)
        return covariance @ rows.T @ np.concatenate(self.observed), covariance


@pytest.mark.parametrize("seed", range(3))
def test_it_equals_batch_least_squares(seed):
    dice = np.random.default_rng(seed)
    state, batch, epochs = State(3, 9), Batch(3), []
    for tracked in [3, 4], [3, 4], [4, 5, 6], [5, 6], [6, 7], [3, 6, 7, 8], [3, 8]:
        state.history = []
        staying, new = np.isin(state.keys, [0, 1, 2, *tracked]), np.setdiff1d(tracked, state.keys)
        state.drop(state.keys[~staying])
        state.propagate(Process(new))
        added = len(new)
        batch.offset = np.r_[batch.offset[staying], np.zeros(added)]
        batch.mix = np.r_[batch.mix[staying], np.zeros((added, UNKNOWNS))]
        size = len(state.mean)

        transition = dice.normal(size=(3, 3)) * [1, 1, 0]  # Singular, as the filter's own is.
        state.propagate(Process(slice(3), transition))
        batch.offset[:3], batch.mix[:3] = transition @ batch.offset[:3], transition @ batch.mix[:3]
        factors = dice.uniform(0.5, 1, size)
        state.propagate(Process(state.keys, factors, 0.3**2))
        batch.offset, batch.mix = batch.offset * factors, batch.mix * factors[:, None]
        batch.add_noise(np.arange(size), 0.3)
        slipped = np.array([size - 1])
        state.propagate(Process(state.keys[slipped], 0.0, 10.0**2, 5.0))
        batch.offset[slipped], batch.mix[slipped] = 5.0, 0.0
        batch.add_noise(slipped, 10.0)

        design, observed = dice.normal(size=(4, size)), dice.normal(size=4)
        halves = np.tile(state.keys, 2), np.tile(design / 2, 2)  # An element may come twice.
        state.constrain(PseudoMeasurement(*halves, observed, np.full(4, 0.1**2)))
        batch.measure(design, observed, 0.1)
        filtered = state.mean.copy(), state.covariance.copy()
        epochs.append((filtered, state.history, batch.offset.copy(), batch.mix.copy()))

    assert len({len(offset) for _, _, offset, _ in epochs}) > 1
    noises, noise_covariance = batch.solve()
    adjoint = Adjoint(len(state.mean))
    for (mean, covariance), history, offset, mix in reversed(epochs):
        smoothed, smoothed_covariance = adjoint.smooth(mean, covariance, covariance)
        np.testing.assert_allclose(smoothed, offset + mix @ noises, 0, 1e-8)
        np.testing.assert_allclose(smoothed_covariance, mix @ noise_covariance @ mix.T, 0, 1e-8)
        for operation in reversed(history):
            adjoint.undo(operation)
