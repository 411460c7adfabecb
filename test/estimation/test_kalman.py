import numpy as np
import pytest

from akf_nav.estimation.kalman import Innovations, Rows, State, add_to_diagonal, whitener


def random_case(rows):
    random = np.random.default_rng(rows)
    root, design = random.normal(size=(50, 50)), random.normal(size=(rows, 50))
    state = State(50, 50)
    state.add_covariance(slice(None), root @ root.T)
    return state, Rows(design, random.normal(size=rows), np.full(rows, 2.0))


def textbook_update(prior, rows):
    design, innovation, variance = rows
    gain = prior @ design.T @ np.linalg.inv(design @ prior @ design.T + np.diag(variance))
    return gain @ innovation, prior - gain @ design @ prior


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("count", [1, 6, 33, 60, 97, 140])
def test_an_update_of_any_size_and_memory_order_is_the_textbook_one(count, order):
    state, rows = random_case(count)
    state.covariance = state.covariance.copy(order)
    state.add_noise(slice(None), 3.0)
    prior = random_case(count)[0].covariance + 3 * np.eye(50)
    state.update(rows)
    mean, covariance = textbook_update(prior, rows)
    np.testing.assert_allclose(state.mean, mean, atol=1e-9)
    np.testing.assert_allclose(state.covariance, covariance, atol=1e-8)


def test_widened_rows_update_as_if_they_had_been_so_wide():
    state, rows = random_case(40)
    extra = np.zeros(40)
    extra[[3, 17, 39]] = 0.5, 1e3, 1e12
    expected = textbook_update(state.covariance, rows._replace(variance=rows.variance + extra))
    innovations = Innovations(state, rows)
    innovations.widen(extra)
    state.correct(innovations)
    np.testing.assert_allclose(state.mean, expected[0], atol=1e-9)
    np.testing.assert_allclose(state.covariance, expected[1], atol=1e-8)


def test_an_element_keeps_its_values_while_others_come_and_go():
    state = State(1, 10)
    state.resize(np.array([True]), np.array([7, 4, 9]))
    state.restart(state.index[[7, 4, 9]], np.array([7.0, 4, 9]), np.array([70.0, 40, 90]))
    state.resize(state.keys != 7, np.array([2]))
    assert state.index[7] == -1
    assert state.mean[state.index[[2, 4, 9]]].tolist() == [0, 4, 9]
    np.testing.assert_equal(state.covariance, np.diag([0.0, 40, 90, 0]))


def test_a_covariance_that_is_not_positive_definite_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        whitener(np.array([[1.0, 2.0], [2.0, 1.0]]))


def test_adding_to_the_diagonal_of_a_block_changes_the_whole():
    whole = np.zeros((4, 4))
    add_to_diagonal(whole[1:3, 1:3], np.array([1.0, 2.0]))
    np.testing.assert_equal(whole, np.diag([0.0, 1.0, 2.0, 0.0]))
