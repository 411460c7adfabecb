"""What one epoch reuses of another must be dropped as soon as anything changes."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.faults import CODE_FAULTS, OTHER_FAULTS, Scene
from estimation.scenes import simulate

from akf_nav import Epoch, Settings
from akf_nav.api import navigate
from akf_nav.estimation.akf import error_states
from akf_nav.estimation.measurements import selection
from akf_nav.estimation.reuse import EpochDifference, Watch
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, HALF_CYCLE_SUBTRACTED, LOST_LOCK
from akf_nav.gnss.orbits import Orbits
from akf_nav.simulation.trajectories import long_drive

SETTINGS = Settings(max_satellites=10)


def for_a_moment(name, value):
    def inject(scene):
        def change(epoch, _):
            struck = np.where(epoch.satellite == scene.victim, value, getattr(epoch, name))
            return replace(epoch, **{name: struck})

        return scene.each_epoch(change, 0.4)

    return inject


def each_epoch_only(kept):
    return lambda scene: scene.each_epoch(lambda epoch, _: epoch.only(kept(epoch, scene)), 0.4)


def repeated_signal(scene):
    def change(epoch, _):
        first = epoch.signal[epoch.satellite == scene.victim][0]
        return replace(epoch, signal=np.where(epoch.satellite == scene.victim, first, epoch.signal))

    return scene.each_epoch(change, 0.4)


CHANGES = {
    "nothing": lambda scene: scene.items,
    "a satellite goes": each_epoch_only(lambda epoch, scene: epoch.satellite != scene.victim),
    "a signal comes twice": repeated_signal,
    "weak signals": for_a_moment("cn0_dbhz", 10.0),
    "no phase": for_a_moment("phase_cycles", np.nan),
    "no Doppler": for_a_moment("doppler_hz", 0.0),
    "lost lock": for_a_moment("flags", LOST_LOCK),
    "half cycle open": for_a_moment("flags", HALF_CYCLE_OPEN),
    "half cycle subtracted": for_a_moment("flags", HALF_CYCLE_SUBTRACTED),
    **{name: CODE_FAULTS[name] for name in ("code a millisecond off", "ephemeris 10 m off")},
    **{name: OTHER_FAULTS[name] for name in ("turns unhealthy", "clock jump")},
}


@pytest.fixture(scope="module")
def scene():
    _, items = simulate(12, trajectory=long_drive, rate_hz=4)
    start = [item for item in items if isinstance(item, Epoch)][-10].time
    return Scene(items, start, list(navigate(items, SETTINGS))[-1].signals.satellite[0])


def forbid_reuse(monkeypatch):
    prepare = Orbits.prepare

    def prepare_anew(orbits, *arguments):
        orbits._prepared = None
        return prepare(orbits, *arguments)

    monkeypatch.setattr(Orbits, "prepare", prepare_anew)
    monkeypatch.setattr(Watch, "changed", lambda *_: True)
    monkeypatch.setattr(selection, "HOLD_S", 0.0)
    monkeypatch.setattr(error_states, "_REFRESH_S", 0.0)


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_between_two_refreshes_is_seen_at_once(scene, name, monkeypatch):
    items = CHANGES[name](scene)
    reusing = list(navigate(items, SETTINGS))
    forbid_reuse(monkeypatch)
    for ours, afresh in list(zip(reusing, navigate(items, SETTINGS), strict=True))[-12:]:
        assert (ours.status, ours.faults) == (afresh.status, afresh.faults)
        for column in "satellite", "signal", "used", "slipped":
            assert (
                getattr(ours.signals, column).tolist() == getattr(afresh.signals, column).tolist()
            )
        assert np.linalg.norm(ours.estimate.ecef_m - afresh.estimate.ecef_m) < 0.01


def test_a_satellite_that_sinks_below_the_mask_is_dropped_within_a_minute():
    _, items = simulate(150)
    reports = [one.signals for one in navigate(items, Settings()) if one.signals]
    first, last = reports[0], reports[-1]
    sinking = ((first.elevation_rad - last.elevation_rad) * (first.elevation_rad < 0.7)).argmax()
    mask_deg = np.degrees(first.elevation_rad[sinking] + last.elevation_rad[sinking]) / 2
    solutions = list(navigate(items, Settings(elevation_mask_deg=float(mask_deg))))
    used = [first.satellite[sinking] in one.signals.satellite for one in solutions if one.signals]
    assert -1 <= used.index(False) - len(used) / 2 <= 61


def test_a_difference_follows_its_satellite_and_spans_only_one_epoch():
    difference = EpochDifference()
    epochs = [([3, 5], [1, 2]), ([3, 5], [2, 4]), ([5, 7], [7, 1]), ([3, 7], [9, 5])]
    steps = [difference.of(np.array(ids), np.array(values, float)) for ids, values in epochs]
    np.testing.assert_equal(np.array(steps), [[np.nan, np.nan], [1, 2], [3, np.nan], [np.nan, 4]])
