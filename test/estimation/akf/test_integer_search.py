"""The LAMBDA search, against brute force."""

import itertools
import math

import numpy as np
import pytest

from akf_nav.estimation.akf.integer_search import Factor, decorrelated, safe_count, search, without


def problem(seed, size):
    """Floats that share three large errors, as slips share the position's."""
    random = np.random.default_rng(seed)
    shared = random.normal(0, 0.4, (size, 3))
    covariance = shared @ shared.T + np.diag(random.uniform(0.05, 0.3, size) ** 2)
    true = random.integers(-200, 200, size)
    return random.multivariate_normal(true, covariance), covariance, true


def brute_force(floats, covariance, most_square):
    """Every integer vector in the box around that ellipsoid, nearest first."""
    reach = np.sqrt(most_square * covariance.diagonal())
    edges = zip(np.floor(floats - reach), np.ceil(floats + reach) + 1, strict=True)
    grid = np.array(list(itertools.product(*itertools.starmap(np.arange, edges))))
    squares = np.sum((grid - floats) @ np.linalg.inv(covariance) * (grid - floats), axis=1)
    return np.sort(squares), grid[squares.argsort()]


def nearest(floats, covariance, count, reach=lambda _: math.inf):
    basis, factor = decorrelated(np.eye(len(floats)), covariance)
    found = search(basis @ floats, factor, count, reach)
    integers = [np.linalg.solve(basis, one.integers).round().tolist() for one in found]
    return [one.square for one in found], integers


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_what_brute_force_finds(seed):
    floats, covariance, _ = problem(seed, size=1 + seed % 5)
    squares, integers = nearest(floats, covariance, 4)
    expected_squares, expected = brute_force(floats, covariance, squares[-1])
    assert integers == expected[:4].tolist()
    assert squares == pytest.approx(expected_squares[:4])


@pytest.mark.parametrize("seed", range(10))
def test_it_finds_every_rival_within_reach(seed):
    floats, covariance, _ = problem(seed, 4)
    squares, _ = nearest(floats, covariance, 1000, lambda best: best + 8)
    expected, _ = brute_force(floats, covariance, squares[0] + 8)
    assert squares == pytest.approx(expected[expected <= expected[0] + 8])


def test_it_solves_forty_values_that_rounding_cannot():
    random = np.random.default_rng(1)
    shared, true = random.normal(0, 3, (40, 4)), random.integers(-200, 200, 40)
    covariance = shared @ shared.T + 0.05**2 * np.eye(40)
    floats = random.multivariate_normal(true, covariance)
    basis, factor = decorrelated(np.eye(40), covariance)
    assert (basis == basis.round()).all()
    assert abs(np.linalg.det(basis)) == pytest.approx(1)
    assert (factor.lower * factor.variance) @ factor.lower.T == pytest.approx(
        basis @ covariance @ basis.T, abs=1e-6
    )
    assert np.count_nonzero(floats.round() != true) > 30
    assert nearest(floats, covariance, 1)[1] == [true.tolist()]


def test_a_hopeless_search_gives_up():
    assert search(np.full(40, 0.5), Factor.of(np.eye(40)), 10, lambda best: best + 20) == []


def test_the_success_rate_is_that_of_rounding():
    # Half a cycle is two sigma, so each succeeds at 95.45%.
    assert [safe_count(np.full(3, 0.25**2), rate) for rate in (0.96, 0.95, 0.91, 0.86)] == [
        0,
        1,
        2,
        3,
    ]


def test_leaving_a_value_out_keeps_every_other_combination():
    kept = without(np.array([[4.0, 1, 0], [6, 0, 1]]), 0)
    assert kept.tolist() in ([[0, 3, -2]], [[0, -3, 2]])
