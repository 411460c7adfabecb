"""Anchors with a wrong clock, a drift or a float's error, against the simulator's truth."""

import re

import numpy as np
import pytest
from estimation.scenes import errors_m, simulate

from akf_nav import Anchor, Status
from akf_nav.api import navigate
from akf_nav.simulation.trajectories import demo_drive

RECEIVER, ITEMS = simulate(110, trajectory=lambda t: demo_drive(t + 60))
SHIFT_M, EAST = np.array([1.5, -1.0, 1.0]), RECEIVER.origin.enu_axes()[0]


def anchors(first_s, last_s, late_s=0.0, east_m=lambda _: 0.0, sigma_m=0.02, is_float=False):
    for at_s in range(first_s, last_s):
        time = RECEIVER.start.plus(at_s)
        place_m = RECEIVER.truth(time).ecef_m + SHIFT_M + east_m(at_s) * EAST
        yield Anchor(time.plus(late_s), place_m, sigma_m**2 * np.eye(3), is_float=is_float)


def run(*streams):
    solutions = list(navigate([*(it for stream in streams for it in stream), *ITEMS]))
    error_m = np.linalg.norm(errors_m(RECEIVER, solutions) - SHIFT_M, axis=1)
    sigma_m = np.sqrt([one.estimate.covariance_enu_m2.trace() for one in solutions])
    return solutions, error_m, sigma_m, " ".join(w for it in solutions for w in it.anchors.warnings)


@pytest.mark.parametrize("late_s", [0.2, 0.5, 2.0, -1.0, -18.0, 18.0])
def test_a_wrong_clock_is_named_with_its_size_and_the_sigma_stays_honest(late_s):
    solutions, error_m, sigma_m, warnings = run(anchors(30, 80, late_s))
    size, way = re.search(r"time stamps are ([\d.]+) s (late|early)", warnings).groups()
    assert float(size) * {"late": 1, "early": -1}[way] == pytest.approx(late_s, abs=0.03)
    assert ("UTC" in warnings) == (late_s == -18)
    # Until some are refused, nothing can know.
    counts = [(one.anchors.refused, one.anchors.accepted) for one in solutions]
    first = next(at for at, (no, yes) in enumerate(counts) if no >= min(max(yes, 1), 3))
    assert (error_m < 3 * sigma_m)[first:].all()
    assert first < 30 + late_s + 8
    assert (error_m[-1] < 0.3, solutions[-1].status) == (True, Status.FIX)


def test_a_wrong_clock_does_not_spoil_a_track_that_good_anchors_have_set():
    _, error_m, sigma_m, warnings = run(anchors(10, 25), anchors(90, 110, 1.0))
    assert "1.00 s late" in warnings
    assert (error_m[11:].max() < 0.1, sigma_m[-1] < 0.15) == (True, True)


def test_one_false_fix_casts_no_doubt_but_three_do_until_a_good_one_comes():
    false = {"east_m": lambda _: 1.0}
    streams = anchors(10, 30), anchors(30, 31, **false), anchors(31, 40), anchors(40, 45, **false)
    _, error_m, sigma_m, _ = run(*streams, anchors(60, 61))
    assert error_m[11:].max() < 0.1
    assert sigma_m[11:42].max() < 0.1 > sigma_m[60:].max()
    assert sigma_m[42:60].min() > 1.0


def test_an_anchor_that_drifts_gets_a_warning_and_is_not_followed():
    drifting = anchors(10, 110, east_m=lambda at_s: 0.01 * (at_s - 10))
    _, error_m, sigma_m, warnings = run(drifting)
    assert re.search(r"drift from the track at (0\.9|1\.[01]) cm/s", warnings)
    assert error_m[-1] < 0.3 < 0.7 < sigma_m[-1] < 6
    assert (error_m < 3 * sigma_m)[45:].all()


def test_sound_anchors_get_no_warning():
    solutions, _, _, warnings = run(anchors(10, 110))
    assert (warnings, solutions[-1].anchors.refused) == ("", 0)


def floats(first_s, last_s, off_m):
    return anchors(first_s, last_s, east_m=lambda _: off_m, sigma_m=0.4, is_float=True)


@pytest.mark.parametrize("off_m", [0.5, 3.0])
def test_floats_cannot_spoil_the_centimetres(off_m):
    solutions, error_m, sigma_m, warnings = run(anchors(10, 20), floats(20, 110, off_m))
    assert (error_m[11:].max() < 0.1, sigma_m[-1] < 0.15, warnings) == (True, True, "")
    assert solutions[-1].anchors.age_s == pytest.approx(90, abs=0.1)


def test_floats_alone_give_their_accuracy_and_a_fixed_anchor_overrules_them_at_once():
    _, error_m, sigma_m, _ = run(floats(10, 60, 0.4))
    assert (error_m[-1] < 0.5, 0.5 < sigma_m[-1] < 0.9) == (True, True)
    solutions, error_m, _, _ = run(floats(10, 60, 3.0), anchors(60, 61))
    assert (error_m[60:].max() < 0.1, solutions[-1].anchors.refused) == (True, 0)
