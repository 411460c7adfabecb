"""What counts as a gap in a signal, and what it costs."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.scenes import each_epoch, errors_m, largest_step_m, simulate

from akf_nav import Epoch, Settings, Status
from akf_nav.api import navigate


@pytest.mark.parametrize(
    ("lost", "has_lock_time", "is_gap"),
    [(2, True, False), (2, False, False), (30, True, False), (30, False, True)],
)
def test_lost_messages_at_10_hz_cost_five_satellites_nothing_unless_no_lock_time_spans_them(
    lost, has_lock_time, is_gap
):
    receiver, items = simulate(14, rate_hz=10, satellites=5)
    if not has_lock_time:
        items = each_epoch(items, lambda it: replace(it, lock_time_s=np.nan * it.lock_time_s))
    gone = [it.time for it in items if isinstance(it, Epoch)][100 : 100 + lost]
    kept = (it for it in items if not (isinstance(it, Epoch) and it.time in gone))
    solutions = list(navigate(kept, Settings(fix_sigma_m=100)))
    assert len(solutions) == 140 - lost
    after = solutions[100]
    assert after.signals.slipped.sum() == (10 if is_gap else 0)
    assert after.status is (Status.COARSE if is_gap else Status.FIX)
    assert is_gap or largest_step_m(errors_m(receiver, solutions[99:102])) < 0.1
