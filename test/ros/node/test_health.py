from dataclasses import replace

import pytest

from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Fault, Reason, Solution, Status
from akf_nav.formats.recording.ubx_log import read_ubx
from akf_nav.ros.node.health import STARTING, Health, Level
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.receiver import SimulatedReceiver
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


@pytest.mark.parametrize("fault", Fault, ids=lambda fault: fault.name)
def test_a_fault_in_the_input_is_named_even_with_a_fix(solutions, fault):
    assert fault.value in texts([replace(solutions[-1], faults=(fault,))])


def test_one_band_is_reported(northward):
    messages = [
        replace(it, measurements=it.measurements[it.measurements["sig_id"] == 0])
        if isinstance(it, Rawx)
        else it
        for it in northward.messages(5)
    ]
    assert "One band only" in texts(solve(messages))


def test_a_second_band_that_returns_late_is_not(northward):
    messages = [
        replace(it, measurements=it.measurements[it.measurements["sig_id"] == 0])
        if isinstance(it, Rawx) and it.time.since(northward.start) > 5
        else it
        for it in northward.messages(20)
    ]
    solutions = solve(messages)
    assert "One band only" not in texts(solutions[:10])
    assert "One band only" in texts(solutions)


def without_second_band(messages, gnss_id):
    for message in messages:
        if isinstance(message, Rawx):
            rows = message.measurements
            kept = (rows["gnss_id"] != gnss_id) | (rows["sig_id"] == 0)
            message = replace(message, measurements=rows[kept])
        yield message


def health_with_one_band(gnss_id, duration_s, settings):
    pipeline, health = Pipeline(settings, None, print), Health(0.0, settings.systems)
    messages = SimulatedReceiver(head_start_s=40).messages(duration_s)
    for message in without_second_band(messages, gnss_id):
        health.note_sfrbx()
        if solution := pipeline.feed(message):
            health.note_epoch(solution, 0.0, 0.001, 0.0)
            health.note_rawx(message)
    return health


@pytest.mark.parametrize(
    ("gnss_id", "system", "advice"), [(0, "gps", "ignore_gps_l5_health"), (2, "galileo", "E5a")]
)
def test_one_band_of_one_system_is_reported_once_it_has_lasted(gnss_id, system, advice):
    assert not list(health_with_one_band(gnss_id, 20, Settings()).findings(0.0))
    health = health_with_one_band(gnss_id, 35, Settings())
    assert health.figures()["one_band_systems"] == system
    (finding,) = health.findings(0.0)
    assert advice in finding.text


def test_one_band_is_no_warning_for_beidou_or_for_a_system_that_is_not_used():
    beidou = health_with_one_band(3, 35, Settings())
    assert beidou.figures()["one_band_systems"] == "beidou"
    assert not list(beidou.findings(0.0))
    assert not list(health_with_one_band(2, 35, Settings(systems=("gps",))).findings(0.0))


def test_a_healthy_cold_start_is_never_blamed_on_the_antenna(oxford):
    solutions = solve(read_ubx(oxford, print))
    assert {it.reason for it in solutions} == {Reason.FEW_EPHEMERIDES, Reason.UNCERTAIN, None}
    assert not any("antenna" in texts([solution]) for solution in solutions)


def test_missed_epochs_are_counted(solutions):
    health = Health(0.0)
    for solution in solutions[:8] + solutions[11:15] + solutions[16:]:
        health.note_epoch(solution, 0.0, 0.001, 0.0)
    assert health.figures()["missed_epochs"] == "4"


def test_a_wrong_time_tag_costs_one_epoch(solutions):
    wrong = Solution(solutions[8].time.plus(60), 0, Status.NONE, Reason.TIME_JUMP)
    health = Health(0.0)
    for solution in *solutions[:8], wrong, *solutions[9:]:
        health.note_epoch(solution, 0.0, 0.001, 0.0)
    assert health.figures()["missed_epochs"] == "1"


def test_repairs_and_those_taken_back_are_counted(solutions):
    health = Health(0.0)
    for solution in solutions[:3]:
        health.note_epoch(replace(solution, repairs=5, repairs_taken_back=2), 0.0, 0.001, 0.0)
    assert (health.figures()["repairs"], health.figures()["repairs_taken_back"]) == ("15", "6")


def test_messages_out_of_order_are_counted():
    health = Health(0.0)
    for sent_ns in 1, 2, 2, 5, 3, 6:
        health.note_send_time(sent_ns)
    assert health.figures()["out_of_order"] == "1"


def test_a_roof_is_not_blamed_on_missing_sfrbx(northward):
    def complains(is_sent):
        pipeline, health, said = Pipeline(Settings(), None, print), Health(0.0), []
        for message in replace(northward, obstructions=(Roof(15, 30),)).messages(75):
            if not isinstance(message, Rawx) and is_sent(len(said)):
                health.note_sfrbx()
            if solution := pipeline.feed(message):
                health.note_epoch(solution, 0.0, 0.001, 0.0)
                said.append(any("without SFRBX" in it.text for it in health.findings(0.0)))
        return sum(said)

    assert complains(lambda epoch: not 15 < epoch < 57) == 0
    assert complains(lambda epoch: epoch <= 15) > 5
