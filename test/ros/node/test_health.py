from dataclasses import replace

import pytest

from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Solution, Status
from akf_nav.ros.node.health import STARTING, Health, Level
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ublox.messages import Rawx


def solve(messages):
    return list(filter(None, map(Pipeline(Settings(), None, print).feed, messages)))


def texts(solutions, lag_s=0.0, later_s=0.0):
    health = Health(0.0)
    for solution in solutions:
        health.note_sfrbx()
        health.note_epoch(solution, lag_s, 0.001, 100.0)
    return " ".join(finding.text for finding in health.findings(100.0 + later_s))


@pytest.fixture(scope="module")
def solutions(northward):
    return solve(northward.messages(20))


def test_nothing_is_wrong_in_normal_running(solutions):
    assert texts(solutions) == ""


def test_silence_is_an_error_only_after_a_while(solutions):
    assert list(Health(0.0).findings(1.0)) == [STARTING]
    assert next(Health(0.0).findings(10.0)).level is Level.ERROR
    assert "any more" in texts(solutions, later_s=10)


def test_lag_is_reported_with_the_baud_rate(solutions):
    assert "460800" in texts(solutions, lag_s=2.5)


@pytest.mark.parametrize("reason", Reason)
def test_every_reason_for_no_fix_has_a_cure(solutions, reason):
    assert f"{reason.value}: " in texts([Solution(solutions[0].time, 18, Status.NONE, reason)])


def test_one_band_is_reported(northward):
    messages = [
        replace(it, measurements=it.measurements[it.measurements["sig_id"] == 0])
        if isinstance(it, Rawx)
        else it
        for it in northward.messages(5)
    ]
    assert "One band only" in texts(solve(messages))


def test_missed_epochs_are_counted(solutions):
    health = Health(0.0)
    for solution in solutions[:8] + solutions[11:15] + solutions[16:]:
        health.note_epoch(solution, 0.0, 0.001, 0.0)
    assert health.figures()["missed_epochs"] == "4"
