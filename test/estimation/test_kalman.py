import numpy as np
import pytest

from akf_nav.estimation.kalman import State, add_to_diagonal, whitener


@pytest.mark.parametrize("rows", [1, 6, 60, 61, 97, 140])
def test_an_update_of_any_size_is_the_textbook_one(rows):
    random = np.random.default_rng(rows)
    root, design = random.normal(size=(50, 50)), random.normal(size=(rows, 50))
    prior, innovation, variance = root @ root.T, random.normal(size=rows), np.full(rows, 2.0)
    state = State(50, 0)
    state.covariance[:] = prior
    state.update(design, innovation, variance)
    gain = prior @ design.T @ np.linalg.inv(design @ prior @ design.T + np.diag(variance))
    np.testing.assert_allclose(state.mean, gain @ innovation, atol=1e-9)
    np.testing.assert_allclose(state.covariance, prior - gain @ design @ prior, atol=1e-8)


def test_a_covariance_that_is_not_positive_definite_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        whitener(np.array([[1.0, 2.0], [2.0, 1.0]]))


def test_adding_to_the_diagonal_of_a_block_changes_the_whole():
    whole = np.zeros((4, 4))
    add_to_diagonal(whole[1:3, 1:3], np.array([1.0, 2.0]))
    np.testing.assert_equal(whole, np.diag([0.0, 1.0, 2.0, 0.0]))
