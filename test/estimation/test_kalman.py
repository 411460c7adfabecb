import numpy as np
import pytest

from akf_nav.estimation.kalman import (
    Innovations,
    Process,
    PseudoMeasurement,
    Rows,
    State,
    add_to_diagonal,
    whitener,
)


def random_case(rows):
    random = np.random.default_rng(rows)
    root, design = random.normal(size=(50, 50)), random.normal(size=(rows, 50))
    state = State(50, 50)
    state.propagate(Process(state.keys, noise=root @ root.T))
    return state, Rows(design, random.normal(size=rows), np.full(rows, 2.0))


def textbook_update(prior, rows):
    design, innovation, variance, _ = rows
    gain = prior @ design.T @ np.linalg.inv(design @ prior @ design.T + np.diag(variance))
    return gain @ innovation, prior - gain @ design @ prior


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("count", [1, 6, 33, 60, 97, 140])
def test_an_update_of_any_size_and_memory_order_is_the_textbook_one(count, order):
    state, rows = random_case(count)
    state.covariance = state.covariance.copy(order)
    state.propagate(Process(state.keys, noise=3.0))
    prior = random_case(count)[0].covariance + 3 * np.eye(50)
    state.update(rows)
    mean, covariance = textbook_update(prior, rows)
    np.testing.assert_allclose(state.mean, mean, atol=1e-9)
    np.testing.assert_allclose(state.covariance, covariance, atol=1e-8)


def test_widened_rows_update_as_if_they_had_been_so_wide():
    state, rows = random_case(40)
    variance = rows.variance.copy()
    variance[[3, 17, 39]] += 0.5, 1e3, 1e12
    expected = textbook_update(state.covariance, rows._replace(variance=variance))
    innovations = Innovations(state, rows)
    innovations.widen(variance)
    state.correct(innovations)
    np.testing.assert_allclose(state.mean, expected[0], atol=1e-9)
    np.testing.assert_allclose(state.covariance, expected[1], atol=1e-8)


def test_an_element_keeps_its_values_while_others_come_and_go():
    state = State(1, 10)
    state.propagate(
        Process(np.array([7, 4, 9]), 0.0, np.array([70.0, 40, 90]), np.array([7.0, 4, 9]))
    )
    state.drop(np.array([7]))
    state.propagate(Process(np.array([2])))
    assert state.index[7] == -1
    assert state.mean[state.index[[2, 4, 9]]].tolist() == [0, 4, 9]
    np.testing.assert_equal(state.covariance, np.diag([0.0, 40, 90, 0]))


def test_pseudo_measurements_may_share_elements_and_given_changes_nothing():
    state, (design, value, variance, _) = random_case(4)
    design[:2, 30:] = design[2:, :20] = 0.0
    statements = [
        PseudoMeasurement(slice(30), design[:2, :30], value[:2], variance[:2]),
        PseudoMeasurement(np.arange(20, 50), design[2:, 20:], value[2:], variance[2:]),
    ]
    mean, covariance = textbook_update(state.covariance, Rows(design, value, variance))
    given = state.given(statements, slice(50))
    assert not state.mean.any()
    state.constrain(*statements)
    for moments in given, state:
        np.testing.assert_allclose(moments.mean, mean, atol=1e-9)
        np.testing.assert_allclose(moments.covariance, covariance, atol=1e-8)


def test_a_covariance_that_is_not_positive_definite_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        whitener(np.array([[1.0, 2.0], [2.0, 1.0]]))


def test_adding_to_the_diagonal_of_a_block_changes_the_whole():
    whole = np.zeros((4, 4))
    add_to_diagonal(whole[1:3, 1:3], np.array([1.0, 2.0]))
    np.testing.assert_equal(whole, np.diag([0.0, 1.0, 2.0, 0.0]))
