"""Corrections that come, go and are wrong, on a simulated drive."""

from functools import cache

import numpy as np
import pytest
from estimation.scenes import errors_m, largest_step_m, simulate

from akf_nav import Anchor, Epoch, Navigator, Settings, Status
from akf_nav.api import navigate
from akf_nav.estimation.navigator import feed
from akf_nav.formats.state.state_file import StateFile, decode_state, encode_state
from akf_nav.gnss.ssr import HAS_PAGES, Corrections
from akf_nav.gnss.time import GpsTime
from akf_nav.rtcm.ssr import SsrDecoder
from akf_nav.simulation.corrections import SimulatedStream
from akf_nav.simulation.obstructions import Roof

START = GpsTime(2369, 295_700.0)  # New Galileo ephemerides come after 100 s.
DURATION_S = 240


@cache
def drive(*roofs):
    """Anchored at 10 s. Each correction comes 5 s after its epoch."""
    receiver, items = simulate(DURATION_S, start=START, obstructions=roofs, satellites=16)
    stream, decoder, merged = SimulatedStream(receiver), SsrDecoder(), []
    for item in items:
        if isinstance(item, Epoch) and (now_s := round(item.time.since(START))) % 5 == 0:
            for message in stream.messages(now_s - 5):
                merged += decoder.decode(message, START.gps_s + now_s)
            if now_s == 10:
                merged.append(Anchor(item.time, receiver.truth(item.time).ecef_m, 1e-4 * np.eye(3)))
        merged.append(item)
    return receiver, merged


def changed(change, items=None):
    """`change` gets the time, the satellite and its correction. None leaves that out."""

    def message(it):
        now_s = it.usable_s - START.gps_s
        new = {key: change(now_s, key, one) for key, one in it.by_satellite.items()}
        return it._replace(by_satellite={key: one for key, one in new.items() if one})

    return [message(it) if isinstance(it, Corrections) else it for it in items or drive()[1]]


def later_by(correction, clock_m):
    return correction._replace(clock_m=(correction.clock_m[0] + clock_m, *correction.clock_m[1:]))


def sound(items, most_m=0.12, **settings):
    """Checks every epoch after the anchor, and returns those."""
    solutions = list(navigate(items, Settings(**settings)))[12:]
    assert [it.status for it in solutions] == [Status.FIX] * (DURATION_S - 12)
    assert not any(it.restarted for it in solutions)
    receiver = drive()[0]
    error_m = errors_m(receiver, solutions)
    size_m = np.linalg.norm(error_m, axis=1)
    assert size_m.max() < most_m
    assert (size_m < 3 * np.sqrt([it.estimate.covariance_enu_m2.trace() for it in solutions])).all()
    assert largest_step_m(error_m) < 0.03
    drift_m = [it.odometry.position_enu_m - receiver.truth(it.time).enu_m for it in solutions]
    assert largest_step_m(np.array(drift_m)) < 0.03
    velocity_mps = [
        it.estimate.velocity_enu_mps - receiver.truth(it.time).velocity_enu_mps for it in solutions
    ]
    assert np.abs(velocity_mps).max() < 0.15
    return solutions


def slipped(solutions):
    return {one for it in solutions for one in it.signals.satellite[it.signals.slipped].tolist()}


def sigma_m(solution):
    return np.sqrt(solution.estimate.covariance_enu_m2.trace())


def apart_m(solutions, others):
    return np.linalg.norm(solutions[-1].estimate.ecef_m - others[-1].estimate.ecef_m)


@cache
def steady():
    return sound(drive()[1])


def a_gps_satellite():
    signals = steady()[0].signals
    return int(signals.satellite[(signals.elevation_rad * (signals.satellite < 100)).argmax()])


def test_corrections_hold_an_anchor_and_other_systems_stay_in_use():
    plain = sound(drive()[1], most_m=0.3, use_corrections=False)
    assert sigma_m(steady()[-1]) < 0.6 * sigma_m(plain[-1])
    assert not slipped(steady())
    for one in steady():
        used = set(one.signals.satellite[one.signals.used].tolist())
        assert one.corrected_satellites == sum(it < 200 for it in used) < len(used)
        assert 4 < one.corrections.age_s < 15
    assert not any(it.corrections for it in plain)


COMINGS_AND_GOINGS = {
    "late": lambda now_s, _, it: now_s >= 60 and it,
    "ending": lambda now_s, _, it: now_s < 60 and it,
    "pausing": lambda now_s, _, it: not 30 < now_s < 90 and not 100 < now_s < 210 and it,
    "one lost": lambda now_s, key, it: (key != a_gps_satellite() or not 30 < now_s < 150) and it,
    "common jumps": lambda now_s, key, it: later_by(
        it, (now_s // 50 % 3) * (0.4 if key < 100 else -3)
    ),
}


@pytest.mark.parametrize("name", COMINGS_AND_GOINGS)
def test_nothing_jumps_or_slips_as_they_come_and_go(name):
    solutions = sound(changed(COMINGS_AND_GOINGS[name]), most_m=0.2)
    assert not slipped(solutions)
    counts = {it.corrected_satellites for it in solutions}
    assert (0 in counts) == (name in ("late", "ending", "pausing"))
    assert max(counts) >= 8


def test_nor_as_another_provider_takes_over():
    def other(now_s, key, it):
        moved_m = (now_s >= 120) * (2 + 0.1 * (key % 7))  # It splits clocks and biases otherwise.
        biases_m = {code: bias_m - moved_m for code, bias_m in it.code_biases_m.items()}
        off_m = (now_s >= 120) * 0.1 * (key % 3 - 1)  # And no provider is exact.
        return later_by(it, off_m - moved_m)._replace(code_biases_m=biases_m)

    items = [
        it._replace(source=HAS_PAGES)
        if isinstance(it, Corrections) and it.usable_s < START.gps_s + 120
        else it
        for it in changed(other)
    ]
    solutions = sound(items)
    assert not slipped(solutions)
    assert apart_m(solutions, steady()) < 0.03
    assert solutions[0].corrections.source != solutions[-1].corrections.source
    assert min(it.corrected_satellites for it in solutions) >= 8


FAULTS = {
    "once": lambda now_s, it: later_by(it, 1.3 * (now_s == 65)),
    "for good": lambda now_s, it: later_by(it, 0.5 * (now_s >= 60)),
    "from the start": lambda _, it: later_by(it, 5.0),
    "gross": lambda now_s, it: later_by(it, 150.0 * (60 <= now_s < 120)),
    "drifting": lambda now_s, it: later_by(it, 0.005 * max(now_s - 60, 0)),
    "orbit": lambda now_s, it: (
        it._replace(orbit=it.orbit._replace(offset_m=(9.0, 40.0, 40.0))) if now_s > 60 else it
    ),
    "bias": lambda now_s, it: (
        it._replace(code_biases_m={"1C": 30.0, "2L": 0.0}) if now_s > 60 else it
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_one_wrong_correction_harms_only_its_satellite(name):
    wrong = a_gps_satellite()
    items = changed(lambda now_s, key, it: FAULTS[name](now_s, it) if key == wrong else it)
    assert slipped(sound(items, most_m=0.2)) <= {wrong}


def test_a_lasting_fault_too_small_for_one_test_fails_their_average():
    wrong = a_gps_satellite()
    items = changed(lambda now_s, key, it: later_by(it, 0.1 * (key == wrong and now_s >= 60)))
    assert apart_m(sound(items), steady()) < 0.03


@pytest.mark.parametrize("settings", [{"filter": "paper"}, {"range_error": False}])
def test_a_filter_without_range_errors_ignores_them(settings):
    solutions = list(navigate(drive()[1][: len(drive()[1]) // 4], Settings(**settings)))
    assert solutions[-1].estimate
    assert not solutions[-1].corrections


def test_slips_are_repaired_after_a_roof():
    receiver, items = drive(Roof(80, 20))
    later = list(navigate(items))[130:]
    assert np.linalg.norm(errors_m(receiver, later), axis=1).max() < 0.1
    assert [it.status for it in later] == [Status.FIX] * (DURATION_S - 130)


@pytest.mark.parametrize("corrected", [(True, True), (True, False), (False, True)])
def test_a_saved_state_goes_on_with_them_or_without(corrected):
    receiver, items = drive()
    places = [at for at, it in enumerate(items) if isinstance(it, Epoch)]
    first, second = (Navigator(Settings(use_corrections=it)) for it in corrected)
    list(feed(first, items[: places[60]]))
    state = decode_state(encode_state(StateFile(first.saved_state()))).state
    solutions = list(feed(second, [state, *items[places[70] : places[130]]]))[15:]
    size_m = np.linalg.norm(errors_m(receiver, solutions), axis=1)
    assert len(size_m) == 45
    assert (size_m < np.minimum(0.15, 3 * np.array(list(map(sigma_m, solutions))))).all()
    assert bool(solutions[-1].corrected_satellites) == corrected[1]
