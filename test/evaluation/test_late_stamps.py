"""A reference whose stamps are its fixes' arrivals."""

from dataclasses import replace

import numpy as np
import pytest

from akf_nav import compare
from akf_nav.formats.solutions.track import Point, Track


def track(times_s, late_s=0.0, speed_mps=1.0, is_stamped=True):
    """On a circle, with a centimetre of noise."""
    noise_m = np.random.default_rng(int(is_stamped)).normal(0, 0.005, (len(times_s), 3))
    circle_m = 3 * np.exp(1j * speed_mps * times_s / 3)
    places_m = np.c_[0 * times_s + 6378137, circle_m.real, circle_m.imag] + noise_m
    stamps_s = 1.4e9 + times_s + late_s
    points = (Point(at_s, True, tuple(it)) for at_s, it in zip(stamps_s, places_m, strict=True))
    return replace(Track.of(points), is_stamped=is_stamped)


@pytest.mark.parametrize("speed_mps", [0, 1])
@pytest.mark.parametrize(
    ("run_hz", "reference_hz", "late_s"),
    [(2, 2, 0.06), (1, 1, 0.6), (5, 5, -0.04), (10, 10, 0.06), (10, 1, 0.05), (5, 5, 0.02)],
)
def test_every_epoch_is_compared_and_the_latency_is_named(run_hz, reference_hz, late_s, speed_mps):
    times_s, warnings = np.arange(0, 30, 1 / reference_hz), []
    late_s += np.random.default_rng(0).uniform(-0.015, 0.015, len(times_s))
    run = track(np.arange(0, 30, 1 / run_hz), 0, speed_mps, is_stamped=False)
    found = compare(
        run, track(times_s, late_s, speed_mps), horizontal_m=0.012, warn=warnings.append
    )
    assert (found.failed, found.figures["epochs"]) == ([], len(times_s))
    (warning,) = warnings
    assert int(warning.split()[4]) == pytest.approx(abs(late_s.mean()) * 1000, abs=2)


@pytest.mark.parametrize("late_s", [0.16, 0.24, -0.06])
def test_the_motion_tells_by_how_many_epochs(late_s):
    times_s = np.arange(0, 30, 0.1)
    run = track(times_s, is_stamped=False)
    assert compare(run, track(times_s, late_s), horizontal_m=0.012, warn=len)


def test_a_table_keeps_its_times_and_their_offset_is_named():
    times_s, warnings = np.arange(0, 30, 0.5), []
    found = compare(track(times_s), track(times_s, 0.06, is_stamped=False), warn=warnings.append)
    assert found.figures["missing_epochs"] == 60
    assert "60 ms after the run's epochs" in warnings[0]


def test_a_reference_at_another_rate_is_left_as_it_is():
    found = compare(track(np.arange(0, 30, 0.2)), track(np.arange(0, 30, 0.5)), warn=pytest.fail)
    assert (found.figures["missing_epochs"], found.figures["horizontal_m"] < 0.012) == (30, True)
