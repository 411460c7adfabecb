"""Wheels that spin under a roof, on a real robot with too few satellites to show it afterwards."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from estimation.test_accuracy import present

from akf_nav import Settings
from akf_nav.api import navigate
from akf_nav.estimation.akf.wheel_model import DeadReckoning
from akf_nav.estimation.smoothing.smoother import Smoother
from benchmarks.cases.anchor_plan import AnchorPlan
from benchmarks.cases.obstruction_plan import ObstructionPlan

ROOF_S = 20


def smoothed(items):
    with closing(Smoother(Settings())) as smoother:
        list(smoother.forward(items))
        list(smoother.backward())
        return list(smoother.solutions())


def roofed(data, name, roof_s, spins, every_s=np.inf):
    """One anchor before the roof. It runs on for longer than the dead reckoning's window."""
    case = present(data, name)
    case = replace(
        case,
        anchors=AnchorPlan(first_s=roof_s - 25, for_s=20),
        obstruction=ObstructionPlan("roof", roof_s, every_s, ROOF_S),
        wheels=replace(case.wheels, spin_every_s=roof_s + ROOF_S / 2 if spins else np.inf),
    )
    return case, next(case.windows())[: roof_s + 170]


def figures(case, window, solve):
    solutions = list(solve(case.inputs(window)))
    assert len(solutions) == len(window)
    return case.figures([(window, solutions)])


@pytest.mark.parametrize("solve", [navigate, smoothed])
@pytest.mark.parametrize("roof_s", [120, 160])
@pytest.mark.parametrize("name", ["wheels-robot", "wheels-spinning-roof"])
def test_the_sigma_covers_the_fault_and_sound_wheels_keep_their_gain(data, name, roof_s, solve):
    spun, sound = (figures(*roofed(data, name, roof_s, spins), solve) for spins in (True, False))
    assert max(spun["worst_sigmas"], spun["odom_worst_sigmas"]) < 4
    assert sound["horizontal_m"] < 0.15


@pytest.mark.parametrize("solve", [navigate, smoothed])
def test_the_next_roof_does_not_hide_the_inflation(data, solve):
    spun = figures(*roofed(data, "wheels-robot", 140, spins=True, every_s=80), solve)
    assert max(spun["worst_sigmas"], spun["odom_worst_sigmas"]) < 4


@pytest.mark.parametrize("every_s", [np.inf, 80], ids=["by its time", "by the next roof"])
def test_the_smoother_keeps_the_inflation_if_the_window_ends_at_the_last_epoch(
    data, monkeypatch, every_s
):
    roof_s, rows, ended, end = 160, [], [], DeadReckoning.end
    case, window = roofed(data, "wheels-robot", roof_s, spins=True, every_s=every_s)
    with monkeypatch.context() as patch:
        patch.setattr(DeadReckoning, "end", lambda it: ended.append(len(rows)) or end(it))
        for solution in navigate(case.inputs(window)):
            rows.append(solution)
    last = next(row for row in ended if row > roof_s)
    spun = figures(case, window[: last + 1], smoothed)
    assert max(spun["worst_sigmas"], spun["odom_worst_sigmas"]) < 4
