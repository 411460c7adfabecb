import math

import numpy as np
import pytest

from akf_nav.evaluation.comparison import differences, due_at, wander_m
from akf_nav.evaluation.odometry_drift import odometry_drift, odometry_figures
from akf_nav.gnss.geodesy import Geodetic

ORIGIN = Geodetic(47.0, 8.0, 500.0)
TIMES_S = np.arange(100.0)
TRUE_ENU_M = np.outer(TIMES_S, [3, -2, 0.1])


def track(enu_m):
    return due_at(TIMES_S, ORIGIN.ecef_m() + enu_m @ ORIGIN.enu_axes())


def figures_of_a_steady_drift(sigma_m):
    """5 mm/s horizontally, from a start that is off, and with a truth that begins late."""
    true_m = np.where(TIMES_S[:, None] < 5, np.nan, TRUE_ENU_M)
    odometry_m = TRUE_ENU_M + np.outer(TIMES_S, [0.003, 0.004, 1]) + 7
    drift = odometry_drift(TIMES_S, odometry_m, np.full(100, sigma_m), ORIGIN, track(true_m))
    return odometry_figures([drift])


def test_the_drift_grows_with_the_span():
    figures = figures_of_a_steady_drift(1.0)
    assert figures["odom10_m"] == pytest.approx(0.05)
    assert figures["odom60_m"] == pytest.approx(0.3)
    assert math.isnan(figures["odom240_m"])


def test_a_sigma_that_is_too_small_shows():
    honest, small = map(figures_of_a_steady_drift, (0.28, 0.04))
    assert honest["odom_inside95"] == 1
    assert honest["odom_sigma_ratio"] == pytest.approx(1, abs=0.05)
    assert small["odom_inside95"] == pytest.approx(18 / 95)  # The circle's radius is 0.087 m.


def test_a_run_without_odometry_has_no_figures():
    assert all(map(math.isnan, odometry_figures([]).values()))


def test_wander_leaves_out_a_constant_error():
    error_m = np.outer((-1) ** TIMES_S, [0.3, 0.4, 9]) + 5
    errors = differences(track(TRUE_ENU_M + error_m), track(TRUE_ENU_M))
    assert wander_m([errors]) == pytest.approx(0.5, abs=1e-3)
