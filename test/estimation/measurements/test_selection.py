"""Whatever changes in the tracking reaches the filter at that very epoch."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.faults import CODE_FAULTS, OTHER_FAULTS, Scene
from estimation.scenes import simulate

from akf_nav import Epoch, Settings, Status
from akf_nav.api import navigate
from akf_nav.estimation.measurements.observations import EpochDifference
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, HALF_CYCLE_SUBTRACTED, LOST_LOCK
from akf_nav.simulation.trajectories import long_drive

SETTINGS = Settings(max_satellites=10)


def for_a_moment(name, value):
    def inject(scene):
        def change(epoch, _):
            struck = np.where(epoch.satellite == scene.victim, value, getattr(epoch, name))
            return replace(epoch, **{name: struck})

        return scene.each_epoch(change, 0.4)

    return inject


def without_victim(scene):
    return scene.each_epoch(lambda epoch, _: epoch.only(epoch.satellite != scene.victim), 0.4)


def repeated_signal(scene):
    def change(epoch, _):
        first = epoch.signal[epoch.satellite == scene.victim][0]
        return replace(epoch, signal=np.where(epoch.satellite == scene.victim, first, epoch.signal))

    return scene.each_epoch(change, 0.4)


# The change; and then how many of the victim's phases have a row, and how many of them slip.
CHANGES = {
    "nothing": (lambda scene: scene.items, 2, 0),
    "a satellite goes": (without_victim, 0, 0),
    "a signal comes twice": (repeated_signal, 0, 0),
    "weak signals": (for_a_moment("cn0_dbhz", 10.0), 0, 0),
    "no phase": (for_a_moment("phase_cycles", np.nan), 0, 0),
    "no Doppler": (for_a_moment("doppler_hz", 0.0), 2, 0),
    "lost lock": (for_a_moment("flags", LOST_LOCK), 2, 2),
    "half cycle open": (for_a_moment("flags", HALF_CYCLE_OPEN), 0, 0),
    "half cycle subtracted": (for_a_moment("flags", HALF_CYCLE_SUBTRACTED), 2, 2),
    "code a millisecond off": (CODE_FAULTS["code a millisecond off"], 0, 0),
    "ephemeris 10 m off": (CODE_FAULTS["ephemeris 10 m off"], 2, 0),
    "turns unhealthy": (OTHER_FAULTS["turns unhealthy"], 0, 0),
    "clock jump": (OTHER_FAULTS["clock jump"], 2, 0),
}


@pytest.fixture(scope="module")
def scene():
    _, items = simulate(12, trajectory=long_drive, rate_hz=4)
    start = [item for item in items if isinstance(item, Epoch)][-10].time
    return Scene(items, start, list(navigate(items, SETTINGS))[-1].signals.satellite[0])


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_is_seen_at_once(scene, name):
    change, phases, slips = CHANGES[name]
    solution = list(navigate(change(scene), SETTINGS))[-10]
    signals = solution.signals
    is_victim = signals.satellite == scene.victim
    assert solution.status is Status.FIX
    assert np.isfinite(signals.phase_residual_m[is_victim]).sum() == phases
    assert signals.slipped[is_victim].sum() == signals.slipped.sum() == slips


def test_a_satellite_that_sinks_below_the_mask_is_dropped():
    _, items = simulate(150)
    reports = [one.signals for one in navigate(items, Settings()) if one.signals]
    first, last = reports[0], reports[-1]
    sinking = ((first.elevation_rad - last.elevation_rad) * (first.elevation_rad < 0.7)).argmax()
    mask_deg = np.degrees(first.elevation_rad[sinking] + last.elevation_rad[sinking]) / 2
    solutions = list(navigate(items, Settings(elevation_mask_deg=float(mask_deg))))
    used = [first.satellite[sinking] in one.signals.satellite for one in solutions if one.signals]
    assert abs(used.index(False) - len(used) / 2) <= 2


def test_a_difference_follows_its_satellite_and_spans_only_one_epoch():
    difference = EpochDifference(1)
    epochs = [([3, 5], [1, 2]), ([3, 5], [2, 4]), ([5, 7], [7, 1]), ([3, 7], [9, 5])]
    steps = [difference.of(np.array(ids), np.c_[values]).ravel() for ids, values in epochs]
    np.testing.assert_equal(np.array(steps), [[np.nan, np.nan], [1, 2], [3, np.nan], [np.nan, 4]])
