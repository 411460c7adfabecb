"""The paper's equations against small cases, worked out in the comments."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from akf_nav.estimation.kalman import Process, Rows, State
from akf_nav.estimation.measurements.adaptive_r import (
    AdaptiveCodeVariance,
    band_variances,
    combination_variances,
    fade,
)
from akf_nav.estimation.measurements.observations import Observations, combinations_m
from akf_nav.estimation.paper import motion_model
from akf_nav.estimation.paper.adaptive_r_and_q import Paper
from akf_nav.estimation.paper.uofc_filter import row_coefficients, row_variances
from akf_nav.estimation.settings import Settings

FREQUENCIES = np.array([[1.5e9, 1.0e9]])  # 3 : 2 keeps the arithmetic short.


def one_satellite(code_m, phase_m, frequency_hz=FREQUENCIES):
    blank = Observations._make([None] * len(Observations._fields))
    return blank._replace(
        satellite=np.array([1]),
        frequency_hz=frequency_hz,
        code_m=np.array([code_m], float),
        phase_m=np.array([phase_m], float),
    )


def test_equation_7():
    # B1 = (3·10 - 2·7) / 1 - (3·20 + 2·25) / 5 = -6;  B2 = 20 - 25 + 10 - 7 = -2
    assert_allclose(combinations_m(one_satellite([20, 25], [10, 7]))[0, :2], [-6, -2])


def test_equation_7_is_free_of_range_and_ionosphere():
    delay_m = 4 * np.array([1, 9 / 4])
    moved = one_satellite(1000 + delay_m + [20, 25], 1000 - delay_m + [10, 7])
    assert_allclose(combinations_m(moved)[0, :2], [-6, -2])


def test_equations_8_and_11():
    # D{B1} = (9·1 + 4·4) / 25 = 1;  D{B2} = 1 + 4
    assert_allclose(combination_variances(np.array([[1.0, 4.0]]), FREQUENCIES), [[1, 5]])
    # (25·2 - 4·10) / 5 = 2;  (9·10 - 25·2) / 5 = 8
    assert_allclose(band_variances(np.array([[2.0, 10.0]]), FREQUENCIES), [[2, 8]])


def test_equations_9_and_10():
    # k = 4, E = 1, D = 4, B = 5: E' = 3/4 + 5/4 = 2;  keep = 0.9 + 0.1 · 4/20 = 0.92
    # D' = 0.92·4 + 0.08·9 = 4.4
    assert fade(1.0, 4.0, 4, 5.0, 0.9) == pytest.approx((2.0, 4.4))


def test_a_sample_at_the_mean_leaves_the_variance_alone():
    assert fade(1.0, 4.0, 7, 1.0, 0.9) == pytest.approx((1.0, 4.0))


def test_equations_3_and_12():
    # f11 = 9/5, f22 = 4/5;  (81/25 · 1 + 16/25 · 4) / 100 = 0.058
    coefficients = row_coefficients(FREQUENCIES)
    assert_allclose(coefficients[0], [[1.8, -0.8], [0.5, 0], [0, 0.5]])
    assert_allclose(row_variances(coefficients, np.array([[1.0, 4.0]])), [[0.058, 0.25, 1.0]])


@pytest.mark.parametrize("split", ["equal", "separate"])
def test_the_estimate_follows_a_change_of_noise_and_stays_positive(split):
    noise, random = AdaptiveCodeVariance(Settings(band_variances=split)), np.random.default_rng(1)
    estimates_m2 = []
    for sigma_m in [0.0] * 50 + [0.5] * 400 + [3.0] * 400:
        observations = one_satellite(
            random.normal(0, sigma_m, 2), [0, 0], np.array([[1575.42e6, 1227.6e6]])
        )
        estimates_m2.append(
            noise.update(observations, combinations_m(observations), np.ones((1, 2)), 1.0)
        )
    assert np.min(estimates_m2) > 0
    # Equation 10b gives large samples more weight, so the estimate runs high.
    assert 0.5**2 < np.mean(estimates_m2[150:450]) < 3 * 0.5**2
    assert 3.0**2 < np.mean(estimates_m2[550:]) < 3 * 3.0**2


def test_equations_17_and_18a():
    state = np.array([1, 2, 3, 10, 1, 4, 5, 6, 7, 8, 9], float)
    moved = motion_model.transition(motion_model.dynamics(static=False), 2.0) @ state
    assert_allclose(moved, [9, 12, 15, 12, 1, 18, 21, 24, 7, 8, 9])
    assert np.argwhere(motion_model.dynamics(static=True)).tolist() == [[3, 4]]


def test_equation_19a():
    # T = 2, clock 3, drift 6: 3·2 + 6·8/3 = 22;  6·4/2 = 12;  6·2 = 12. One ambiguity: 5·2.
    density = np.array([1, 1, 1, 3, 6, 5], float)
    expected = np.diag([2, 2, 2, 22, 12, 10]).astype(float)
    expected[3, 4] = expected[4, 3] = 12
    assert_allclose(motion_model.process_noise(motion_model.dynamics(True), density, 2.0), expected)


def test_equations_19b_to_19g():
    # Φ = [[1, 1], [0, 1]], P = I: P⁻ = [[2, 1], [1, 1]]. H = [1, 0], R = 2: K = [1/2, 1/4].
    state = State(size=2, key_count=2)
    state.propagate(Process(slice(2), 0.0, 1.0, np.array([1.0, 2.0])))
    state.propagate(Process(slice(2), np.array([[1.0, 1.0], [0.0, 1.0]])))
    step = state.update(Rows(np.array([[1.0, 0.0]]), np.array([4.0]), np.array([2.0])))
    assert_allclose(step, [2, 1])
    assert_allclose(state.mean, [5, 3])
    assert_allclose(state.covariance, [[1, 0.5], [0.5, 0.75]])

    rule = Paper(keys=2)
    rule.adapt_q(np.arange(2), step)
    assert_allclose(rule.density(np.arange(2), np.zeros(2), 1.0), [4, 1])
