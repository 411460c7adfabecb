"""The filter's own contract: a pure output, and a checkpoint that holds all that it remembers."""

import pickle

import numpy as np
import pytest
from estimation.rides import Ride

from akf_nav import Settings
from akf_nav.estimation.akf.ppp_filter import PppFilter
from akf_nav.estimation.akf.slip_repair import SlipRepair
from akf_nav.estimation.akf.wheel_model import DeadReckoning, ZeroVelocityUpdate
from akf_nav.estimation.smoothing.recorded_filter import RecordedFilter
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.robot import Stage


@pytest.fixture(scope="module")
def inputs():
    """Of a robot that rests, and drives under a roof, so that updates are provisional."""
    calls, step = [], PppFilter.step
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PppFilter, "step", lambda it, one: calls.append(one) or step(it, one))
        Ride((Stage(8), Stage(25, 0.5), Stage(8)), (Roof(20, 5),), rate_hz=1)
    return calls


def test_the_output_changes_nothing(inputs):
    class Watched(PppFilter):
        def output(self, *results):
            before = pickle.dumps(vars(self))
            output = super().output(*results)
            assert pickle.dumps(vars(self)) == before
            seen.update(type(it) for it in self.provisional.updates if it.rows())
            return output

    own, seen = Watched(Settings(), inputs[0].origin_m, None), set()
    for measured in inputs:
        own.step(measured)
    assert {SlipRepair, ZeroVelocityUpdate, DeadReckoning} <= seen


@pytest.mark.parametrize("at", [5, 23])
def test_a_filter_from_the_smoothers_checkpoint_goes_on_alike(inputs, at):
    first = RecordedFilter(Settings(), inputs[0].origin_m, None)
    for measured in inputs[:at]:
        first.step(measured)
    second = pickle.loads(first.checkpoint())
    for measured in inputs[at:]:
        ours, theirs = (one.step(measured).motion for one in (first, second))
        np.testing.assert_array_equal(ours.position_m, theirs.position_m)
        np.testing.assert_array_equal(ours.position_m2, theirs.position_m2)
