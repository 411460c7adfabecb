"""Faults put into real logs: the track holds, or the status drops and then recovers."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from estimation.faults import CODE_FAULTS, OTHER_FAULTS, Scene, outage, range_fault, slip
from estimation.scenes import simulate

from akf_nav import Epoch, Settings, Status, read_recording
from akf_nav.api import navigate
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, HALF_CYCLE_SUBTRACTED
from akf_nav.gnss.signals import System, system_of
from akf_nav.simulation.trajectories import demo_drive

LOGS = {  # Files; the epoch at which the fault begins; how many epochs there are.
    "car": (["rinex-mosaic-car-20210922/SEPT265G.21O", "*car*/SEPT2650.21P"], 70, 125),
    "walk": (["f9p-oxford-walk-20211024/nhm.ubx"], 60, 113),
    "station": (["rinex-mosaic-static-20210319/SEPT078M.21O", "*/SEPT078M.21P"], 40, 680),
}
FAULTS = CODE_FAULTS | OTHER_FAULTS
DARK_S = {  # How long a fault may leave the epochs without a position, beyond one epoch.
    "all NaN": 3,
    "all alike": 3,
    "three satellites": 8,
    "receiver restart": 5,
    "week 0": 12,
    "roof": 11,
}


def recording(data, log):
    """Its items, and the epoch at which the fault begins. The log at 5 Hz is simulated."""
    if log == "5 Hz":
        return simulate(52, rate_hz=5, trajectory=lambda t: demo_drive(t + 60))[1], 90
    patterns, start, length = LOGS[log]
    items = list(read_recording([next(data.glob(pattern)) for pattern in patterns]))
    last = [item for item in items if isinstance(item, Epoch)][length - 1]
    return items[: items.index(last) + 1], start


@cache
def clean_run(data, log, filter_name="akf"):
    """A scene whose victim is the highest GPS satellite on two bands, and its solutions."""
    items, start = recording(data, log)
    solutions = list(navigate(items, Settings(filter=filter_name)))
    signals = solutions[start].signals
    locked = signals.satellite[np.isfinite(signals.phase_residual_m)].tolist()
    victim = next(
        satellite
        for satellite in signals.satellite[np.argsort(-signals.elevation_rad)]
        if system_of(satellite) is System.GPS and locked.count(satellite) == 2
    )
    return Scene(items, solutions[start].time, victim), {tick(one): one for one in solutions}


def tick(solution):
    return round(5 * solution.time.tow_s)


def apart_m(solution, clean):
    return math.dist(solution.estimate.ecef_m, clean[tick(solution)].estimate.ecef_m)


def assert_holds(solutions, scene, clean, limit_m):
    """A fix may move by the limit, and by its sigma only after the status has dropped."""
    dropped = False
    for solution in since_start(solutions, scene):
        dropped |= solution.status is not Status.FIX
        if solution.estimate:
            sigma_m = math.sqrt(solution.estimate.covariance_enu_m2.trace())
            assert apart_m(solution, clean) <= (3 * sigma_m if dropped else limit_m)
    assert solutions[-1].status is Status.FIX


def since_start(solutions, scene):
    before = [one for one in scene.items if isinstance(one, Epoch) and one.time < scene.start]
    return solutions[len(before) :]


def assert_the_odometry_follows(solutions, scene, clean, final_m):
    """Within its sigma at each epoch, with no jump, and caught up in the end."""
    track = [one for one in solutions if one.utc_unix_s and tick(one) in clean]
    track = [one for one in track if clean[tick(one)].odometry]
    assert all(one.odometry for one in since_start(solutions, scene))
    place_m = np.array([one.odometry.position_enu_m[:2] for one in track])
    clean_m = np.array([clean[tick(one)].odometry.position_enu_m[:2] for one in track])
    off_m = np.hypot(*(place_m - clean_m).T)
    assert (off_m <= [3 * one.odometry.sigma_m + 0.01 for one in track]).all()
    assert off_m[-1] < final_m

    # At most, it makes up for 20 s within 8 s, at a speed that peaks at 1.5 times its mean.
    speed_mps = max(np.hypot(*clean[tick(one)].odometry.velocity_enu_mps[:2]) for one in track)
    steps_s = np.diff([one.time.gps_s for one in track])
    assert (np.hypot(*np.diff(place_m, axis=0).T) < 4.75 * speed_mps * steps_s).all()


def assert_each_epoch_counts(name, items, solutions, scene, clean):
    epochs = sum(isinstance(item, Epoch) for item in items)
    assert len(solutions) == epochs - (name == "swapped epochs")
    rate_hz = 5 / np.median(np.diff(list(clean)))
    dark = sum(not one.estimate for one in since_start(solutions, scene))
    assert dark <= rate_hz * DARK_S.get(name, 0) + 1


def struck(data, log, fault, filter_name="akf"):
    scene, clean = clean_run(data, log, filter_name)
    return list(navigate(fault(scene), Settings(filter=filter_name))), scene, clean


def at_start(solutions, scene):
    return next(one.signals for one in solutions if one.time == scene.start)


@pytest.mark.parametrize("name", FAULTS)
@pytest.mark.parametrize("log", ["car", "walk", "5 Hz"])
def test_the_track_holds_or_the_status_drops(data, log, name):
    scene, clean = clean_run(data, log)
    items = FAULTS[name](scene)
    solutions = list(navigate(items))
    assert_each_epoch_counts(name, items, solutions, scene, clean)
    # The walk has too few phases for a repair, so only its code bridges a gap.
    assert_the_odometry_follows(solutions, scene, clean, 2.0 if log == "walk" else 0.1)
    assert_holds(solutions, scene, clean, 0.5 if name in CODE_FAULTS else 0.3)


def test_a_fast_clock_ramp_among_enough_satellites(data):
    assert_holds(*struck(data, "car", range_fault(ramp_mps=0.2, phase_too=True)), 0.5)


def test_an_outage_of_ten_minutes(data):
    solutions, scene, clean = struck(data, "station", outage(600))
    assert_holds(solutions, scene, clean, 0.3)
    assert sum(one.restarted for one in solutions) == 1


@pytest.mark.parametrize("name", ["clock jump", "clock jump of the code alone"])
@pytest.mark.parametrize("filter_name", ["akf", "paper"])
def test_a_clock_jump_costs_nothing(data, name, filter_name):
    solutions, _, clean = struck(data, "car", FAULTS[name], filter_name)
    for solution in solutions[65:100]:
        expected = clean[tick(solution)]
        assert solution.status is expected.status
        assert apart_m(solution, clean) < 0.01
        assert (solution.signals.slipped == expected.signals.slipped).all()


def test_only_the_signal_that_slipped_restarts(data):
    solutions, scene, clean = struck(data, "car", slip(0, 1))
    signals = at_start(solutions, scene)
    extra = signals.slipped & ~at_start(clean.values(), scene).slipped
    assert (
        np.flatnonzero(extra).tolist()
        == np.flatnonzero(signals.satellite == scene.victim)[1:].tolist()
    )


def test_a_code_fault_is_rejected_and_the_phase_kept(data):
    solutions, scene, _ = struck(data, "car", range_fault(step_m=80))
    signals = at_start(solutions, scene)
    hit = signals.satellite == scene.victim
    assert signals.rejected[hit].all()
    assert not signals.slipped[hit].any()


@pytest.mark.parametrize("field", ["flags", "lock_time_s"])
def test_the_receivers_word_alone_ends_an_arc(data, field):
    def fault(scene):
        def change(epoch, since_s):
            value = epoch.flags ^ HALF_CYCLE_SUBTRACTED if field == "flags" else since_s + 0.5
            hit = epoch.satellite == scene.victim
            return replace(epoch, **{field: np.where(hit, value, getattr(epoch, field))})

        return scene.each_epoch(change)

    solutions, scene, clean = struck(data, "walk", fault)
    for run, expected in (solutions, True), (clean.values(), False):
        signals = at_start(run, scene)
        assert signals.slipped[signals.satellite == scene.victim].tolist() == [expected] * 2


def test_phase_with_an_open_half_cycle_waits(data):
    def fault(scene):
        def change(epoch, _):
            opened = HALF_CYCLE_OPEN * (epoch.satellite == scene.victim)
            return replace(epoch, flags=epoch.flags | opened)

        return scene.each_epoch(change, 2.5)

    solutions, scene, _ = struck(data, "car", fault)
    later = [one.signals for one in solutions if one.time >= scene.start][:5]
    mine = [np.flatnonzero(signals.satellite == scene.victim)[0] for signals in later]
    states = [
        (np.isnan(s.phase_residual_m[at]), s.slipped[at]) for s, at in zip(later, mine, strict=True)
    ]
    assert states == [(True, False)] * 3 + [(False, True), (False, False)]


def test_an_unhealthy_satellite_is_dropped_at_once(data):
    solutions, scene, _ = struck(data, "walk", FAULTS["turns unhealthy"])
    assert scene.victim not in at_start(solutions, scene).satellite


def test_repeated_frames_change_nothing(data):
    solutions, _, clean = struck(data, "walk", lambda scene: [i for i in scene.items for _ in "12"])
    assert len(solutions) == len(clean)
    assert max(apart_m(one, clean) for one in solutions if one.estimate) == 0


@pytest.mark.parametrize("filter_name", ["akf", "paper", "rae", "iae", "fading"])
def test_no_values_break_the_navigator(data, filter_name):
    random = np.random.default_rng(7)
    wild = np.array([np.nan, np.inf, -np.inf, 0.0, -1.0, 1e-300, 1e300, 2e7, 65.0])

    def change(epoch, _):
        floats = [k for k, v in vars(epoch).items() if getattr(v, "dtype", None) == np.float64]
        share, count = random.choice([0.05, 0.3, 1.0]), len(epoch.signal)
        changes = {
            name: np.where(
                random.random(count) < share, random.choice(wild, count), vars(epoch)[name]
            )
            for name in random.choice(floats, 2)
        }
        return replace(epoch, **changes).only(random.integers(count, size=2 * count))

    solutions, _, _ = struck(data, "car", lambda scene: scene.each_epoch(change, 35), filter_name)
    for estimate in (one.estimate for one in solutions if one.estimate):
        assert np.isfinite([*estimate.ecef_m, *estimate.velocity_enu_mps]).all()
        assert np.linalg.eigvalsh(estimate.covariance_enu_m2).min() > 0
        assert np.linalg.eigvalsh(estimate.velocity_covariance_enu_m2ps2).min() > 0
    assert solutions[-1].status is Status.FIX
