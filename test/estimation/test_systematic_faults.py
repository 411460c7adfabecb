"""Receivers and converters that are wrong throughout: the result stays inside its covariance."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cli.commands import akf_nav, drive
from estimation.faults import CENTRE_HZ
from real_data import required
from ubx_samples import BOULDER, HIROSHIMA, OXFORD, logged

from akf_nav import Epoch, Status, read_recording, solve
from akf_nav.api import navigate
from akf_nav.estimation.solution import Fault, Reason
from akf_nav.formats.run.run_checks import with_fault_warnings
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.signals import SYSTEM_STRIDE, System
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.messages import Rawx

PHONE_M = np.array([4199885.7, 164693.9, 4781345.1])
CHI2_3D_99 = 11.34
LOGS = {  # Files, and how many epochs of them.
    "static": ([HIROSHIMA, "f9p-hiroshima*/*.nav"], 20),
    "4 Hz": ([BOULDER, "x20p*/*.nav"], 60),
    "cold start": ([OXFORD], 50),
    "RINEX": (["rinex-mosaic-car*/SEPT265G.21O", "rinex-mosaic-car*/SEPT2650.21P"], 20),
}


@cache
def clean(data, log):
    """The items, and the solutions by time."""
    patterns, length = LOGS[log]
    items = list(read_recording([required(next(data.glob(it), data / it)) for it in patterns]))
    items = items[: items.index([item for item in items if isinstance(item, Epoch)][length])]
    return items, {solution.time: solution for solution in navigate(items)}


def changed(items, change):
    return [change(item) if isinstance(item, Epoch) else item for item in items]


def distance2(estimate, true_m):
    error_m = estimate.geodetic.enu_axes() @ (estimate.ecef_m - true_m)
    return error_m @ np.linalg.solve(estimate.covariance_enu_m2, error_m)


def assert_honest(solutions, expected):
    """At every status. The clean run's last position serves where it has none of its own."""
    *_, last = expected.values()
    for solution in filter(lambda one: one.estimate, solutions):
        true = expected[solution.time].estimate or last.estimate
        assert distance2(solution.estimate, true.ecef_m) < CHI2_3D_99, solution.time


def assert_recovers(solutions, expected, within_m):
    assert_honest(solutions, expected)
    last = solutions[-1]
    assert last.status is expected[last.time].status is Status.FIX
    assert np.linalg.norm(last.estimate.ecef_m - expected[last.time].estimate.ecef_m) < within_m


def is_of(system):
    return lambda epoch: epoch.satellite // SYSTEM_STRIDE == system


GROUPS = {
    "all": lambda epoch: epoch.satellite >= 0,
    "GPS": is_of(System.GPS),
    "Galileo": is_of(System.GALILEO),
    "lower bands": lambda epoch: CENTRE_HZ[epoch.signal] < 1.5e9,
}


@pytest.mark.parametrize("folder", ["phone-l5-offset", "phone-galileo-offset"])
def test_a_phone_with_biases_of_kilometres(faults, folder):
    solutions = list(solve((faults / folder).iterdir(), warn=pytest.fail))
    assert sum(solution.status is Status.FIX for solution in solutions) > 45
    for solution in solutions:
        assert np.linalg.norm(solution.estimate.ecef_m - PHONE_M) < 20
        assert distance2(solution.estimate, PHONE_M) < CHI2_3D_99


@pytest.mark.parametrize("bias_m", [-70, 400, -5000])
@pytest.mark.parametrize("group", ["GPS", "Galileo", "lower bands"])
@pytest.mark.parametrize("log", ["static", "cold start", "RINEX"])
def test_a_large_receiver_bias_is_estimated(data, log, group, bias_m):
    items, expected = clean(data, log)
    biased = changed(items, lambda e: replace(e, code_m=e.code_m + bias_m * GROUPS[group](e)))
    assert_recovers(list(navigate(biased)), expected, 1.0)


@pytest.mark.parametrize(
    ("field", "factor", "fault"),
    [
        ("phase_cycles", -1, Fault.PHASE_SIGN),
        ("doppler_hz", -1, Fault.DOPPLER_SIGN),
        ("phase_cycles", 0.19, Fault.PHASE_SCALE),  # In metres.
        ("phase_cycles", 77 / 60, Fault.PHASE_SCALE),  # In cycles of another band.
    ],
    ids=["phase sign", "Doppler sign", "metres", "another band"],
)
@pytest.mark.parametrize("group", ["all", "Galileo", "lower bands"])
@pytest.mark.parametrize("log", ["static", "4 Hz"])
def test_a_wrong_phase_or_doppler_is_named(data, log, group, field, factor, fault):
    def change(epoch):
        factors = np.where(GROUPS[group](epoch), factor, 1)
        return replace(epoch, **{field: getattr(epoch, field) * factors})

    items, expected = clean(data, log)
    solutions = list(navigate(changed(items, change)))
    assert solutions[-1].faults == (fault,)
    assert_recovers(solutions, expected, 3.0)


@pytest.mark.parametrize("log", LOGS)
def test_a_sound_recording_has_no_fault(data, log):
    assert not any(one.faults or one.restarted for one in clean(data, log)[1].values())


def test_a_fault_that_begins_on_the_way_widens_the_covariance_until_it_is_found(data):
    items, expected = clean(data, "RINEX")
    start = list(expected)[8]
    items = changed(
        items, lambda e: replace(e, phase_cycles=-e.phase_cycles) if e.time > start else e
    )
    warnings = []
    solutions = list(with_fault_warnings(navigate(items), warnings.append))
    assert_honest(solutions, expected)
    assert solutions[-1].faults == (Fault.PHASE_SIGN,)
    assert Fault.PHASE_SIGN.value in warnings[0]


@pytest.mark.parametrize(
    ("folder", "fault"),
    [("phase-sign-reversed", Fault.PHASE_SIGN), ("rawx-without-sigid", Fault.LOST_SIGNAL_IDS)],
    ids=["phase", "sigId"],
)
def test_files_from_public_reports_get_a_warning_and_a_fix(data, faults, folder, fault):
    paths, warnings = list((faults / folder).iterdir()), []
    solutions = list(solve(paths, warn=warnings.append))
    *_, true = clean(data, "static")[1].values()
    assert [fault.value in warning for warning in warnings] == [True]
    assert fault.value in akf_nav("info", *paths).out
    assert solutions[-1].status is Status.FIX
    for estimate in (one.estimate for one in solutions if one.estimate):
        assert distance2(estimate, true.estimate.ecef_m) < CHI2_3D_99


def without_sig_ids(messages):
    decoder = Decoder()
    for message in messages:
        if isinstance(message, Rawx):
            message = replace(message, measurements=message.measurements.copy())
            message.measurements["sig_id"] = 0
        yield from decoder.decode(message)


@pytest.mark.parametrize(("log", "name"), [("cold start", OXFORD), ("4 Hz", BOULDER)])
def test_other_logs_without_signal_ids(data, log, name):
    items, expected = clean(data, log)
    epochs = [it for it in without_sig_ids(logged(data / name)) if isinstance(it, Epoch)]
    by_time = {epoch.time: epoch for epoch in epochs}
    solutions = list(navigate(changed(items, lambda epoch: by_time[epoch.time])))
    assert solutions[-1].faults == (Fault.LOST_SIGNAL_IDS,)
    assert_honest(solutions, expected)


def test_duplicates_that_the_phase_cannot_tell_apart_are_left_out():
    def doubled(epoch):
        twice = epoch.only(np.r_[0, np.arange(len(epoch.signal))])
        twice.code_m[0] += LIGHT_MPS * 1e-7
        return twice

    decoder = Decoder()
    items = [item for message in drive() for item in decoder.decode(message)]
    *_, last = navigate(changed(items, doubled))
    *_, expected = navigate(changed(items, lambda e: e.only(np.arange(1, len(e.signal)))))
    assert last.faults == (Fault.DUPLICATES,)
    assert (last.estimate.ecef_m == expected.estimate.ecef_m).all()


@pytest.mark.parametrize(("has_lock", "reason"), [(True, None), (False, Reason.INTERRUPTED)])
def test_a_gap_is_an_interruption_only_if_the_phases_do_not_bridge_it(data, has_lock, reason):
    items, _ = clean(data, "static")
    epochs = [item for item in items if isinstance(item, Epoch)]
    after = epochs[-1] if has_lock else replace(epochs[-1], lock_time_s=0 * epochs[-1].code_m)
    *_, last = navigate([*items[: items.index(epochs[10])], after])
    assert last.reason is reason
