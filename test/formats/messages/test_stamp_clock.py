"""A minute of stamps, taken five times a second. Each case checks the date of every one."""

import numpy as np
import pytest

from akf_nav.formats.messages.stamp_clock import StampClock

START_S = 1e6


def errors_s(true_s, stamps_s, late_s=0.0):
    """NaN for a stamp that is left out. Also the steps that were reported."""
    jitter_s = np.random.default_rng(0).uniform(0.02, 0.03, len(true_s))
    arrivals_s = np.maximum.accumulate(true_s + jitter_s + late_s)
    clock, dated_ns, steps_s = StampClock(), [], []
    for batch in np.split(np.arange(len(true_s)), np.flatnonzero(np.diff(arrivals_s // 0.2)) + 1):
        stamps_ns = [round((START_S + it) * 1e9) for it in stamps_s[batch]]
        dated_ns += clock.dated_ns(stamps_ns, round((START_S + arrivals_s[batch[-1]]) * 1e9))
        steps_s += [clock.step_ns / 1e9] * bool(clock.step_ns)
    return np.array(dated_ns, float) / 1e9 - START_S - true_s, steps_s


@pytest.mark.parametrize("rate_hz", [2, 10, 100])
@pytest.mark.parametrize("start_s", [0.0, -500.0])
@pytest.mark.parametrize(
    "steps_s", [[0.12], [-0.12], [0.4], [-1.2], [86_400.0], [-3600.0], [1.2, -1.2], [0.3, 5, -0.7]]
)
def test_each_step_is_dated_anew_from_its_first_stamp(rate_hz, start_s, steps_s):
    true_s = np.arange(0, 60, 1 / rate_hz)
    off_s = start_s + sum(it * (true_s > 20.11 + 3 * at) for at, it in enumerate(steps_s))
    found_s, reported_s = errors_s(true_s, true_s + off_s)
    assert found_s == pytest.approx(0.025 if start_s else 0, abs=0.011)
    assert reported_s == pytest.approx(steps_s, abs=0.011)


def test_lost_and_late_messages_keep_their_stamps():
    true_s = np.arange(0, 60, 0.05)
    true_s = true_s[(true_s % 7 > 0.9) | (true_s < 5)]
    late_s = 1.5 * (abs(true_s - 10) < 0.5) + 0.3 * (abs(true_s - 35) < 8)
    found_s, reported_s = errors_s(true_s, true_s, late_s)
    assert found_s == pytest.approx(0, abs=1e-6)
    assert reported_s == []


@pytest.mark.parametrize("at", range(400, 404))
@pytest.mark.parametrize("wild_s", [-1000, 1000])
def test_one_wild_stamp_costs_no_other(at, wild_s):
    true_s = np.arange(0, 60, 0.05)
    found_s, _ = errors_s(true_s, true_s + wild_s * (np.arange(len(true_s)) == at))
    assert np.nanmax(abs(found_s)) < 0.011
    assert set(np.flatnonzero(np.isnan(found_s))) <= {at}


def test_another_clock_that_drifts_is_followed():
    true_s = np.arange(0, 600, 0.1)
    found_s, _ = errors_s(true_s, 37 + true_s * (1 + 2e-4))
    assert found_s == pytest.approx(0.025, abs=0.006)
