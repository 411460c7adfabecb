"""Wheels that spin under a roof, on a real robot with too few satellites to show it afterwards."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from estimation.test_accuracy import present

from akf_nav import Settings
from akf_nav.api import navigate
from akf_nav.estimation.smoothing.smoother import Smoother
from benchmarks.cases.anchor_plan import AnchorPlan
from benchmarks.cases.obstruction_plan import ObstructionPlan

ROOF_S = 20


def smoothed(items):
    with closing(Smoother(Settings())) as smoother:
        list(smoother.forward(items))
        list(smoother.backward())
        return list(smoother.solutions())


def figures(data, name, roof_s, solve, spins):
    """One anchor before one roof. It runs on for longer than the trial of the wheels' claim."""
    case = present(data, name)
    case = replace(
        case,
        anchors=AnchorPlan(first_s=roof_s - 25, for_s=20),
        obstruction=ObstructionPlan("roof", roof_s, np.inf, ROOF_S),
        wheels=replace(case.wheels, spin_every_s=roof_s + ROOF_S / 2 if spins else np.inf),
    )
    window = next(case.windows())[: roof_s + 170]
    solutions = list(solve(case.inputs(window)))
    assert len(solutions) == len(window)
    return case.figures([(window, solutions)])


@pytest.mark.parametrize("solve", [navigate, smoothed])
@pytest.mark.parametrize("roof_s", [120, 160])
@pytest.mark.parametrize("name", ["wheels-robot", "wheels-spinning-roof"])
def test_the_sigma_covers_the_lie_and_sound_wheels_keep_their_gain(data, name, roof_s, solve):
    lied, sound = (figures(data, name, roof_s, solve, spins) for spins in (True, False))
    assert max(lied["worst_sigmas"], lied["odom_worst_sigmas"]) < 4
    assert sound["horizontal_m"] < 0.15
