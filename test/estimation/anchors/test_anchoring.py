"""Anchors, against the simulator's exact truth and on a real drive."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from estimation.scenes import errors_m, largest_step_m, simulate
from real_data import required

from akf_nav import Anchor, Epoch, InputError, Navigator, Settings, read_recording
from akf_nav.api import navigate
from akf_nav.estimation.navigator import feed
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.trajectories import demo_drive

COVARIANCE_M2 = 0.02**2 * np.eye(3)
SHIFT_M = np.array([1.5, -1.0, 1.0])


@pytest.fixture(scope="module")
def lap():
    return simulate(50, trajectory=lambda elapsed_s: demo_drive(elapsed_s + 60))


def anchor_at(receiver, elapsed_s, shift_enu_m=(0, 0, 0)):
    enu_m = receiver.trajectory(np.array([elapsed_s]))[0] + shift_enu_m
    ecef_m = receiver.origin.ecef_m() + enu_m @ receiver.origin.enu_axes()
    return Anchor(receiver.start.plus(elapsed_s), ecef_m, COVARIANCE_M2)


def run(items, before_step, settings=None):
    """`before_step` maps an epoch's number to the anchors to add first, or to "reset"."""
    navigator, solutions = Navigator(settings), []
    for item in items:
        if not isinstance(item, Epoch):
            navigator.add(item)
            continue
        for event in before_step.get(len(solutions), []):
            navigator.reset() if event == "reset" else navigator.add(event)
        solutions.append(navigator.step(item))
    return solutions


def steady(receiver, epochs, shift_enu_m=(0, 0, 0)):
    return {at: [anchor_at(receiver, at, shift_enu_m)] for at in epochs}


def misses_m(receiver, solutions, shift_enu_m=(0, 0, 0)):
    enu_m = errors_m(receiver, solutions) @ receiver.origin.enu_axes().T
    return np.linalg.norm(enu_m - shift_enu_m, axis=1)


def warnings_of(solutions):
    return [text for one in solutions if one.anchors for text in one.anchors.warnings]


@pytest.mark.parametrize("sigma_m", [3.0, 30.0])
def test_a_rough_anchor_is_eased_and_so_is_the_track_after_it(lap, sigma_m):
    receiver, items = lap
    rough = anchor_at(receiver, 12, SHIFT_M)
    rough = Anchor(rough.time, rough.ecef_m, sigma_m**2 * np.eye(3))
    solutions = run(items, {12: [rough]})
    assert solutions[-1].anchors.accepted == 1
    assert largest_step_m(errors_m(receiver, solutions[10:])) < 0.04


def test_one_anchor_takes_the_fix_to_its_frame_at_once_and_keeps_it_there(lap):
    receiver, items = lap
    solutions = run(items, steady(receiver, [20], SHIFT_M))
    assert solutions[19].anchors is None
    assert misses_m(receiver, solutions[20:], SHIFT_M)[0] < 0.005
    assert misses_m(receiver, solutions[20:], SHIFT_M).max() < 0.08
    assert np.sqrt(solutions[20].estimate.covariance_enu_m2[0, 0]) == pytest.approx(0.02, rel=0.2)
    last = solutions[-1].anchors
    assert (last.accepted, last.refused, last.age_s) == (1, 0, pytest.approx(29, abs=0.01))
    assert last.frame_offset_enu_m == pytest.approx(SHIFT_M, abs=0.9)
    assert not warnings_of(solutions)


def test_the_frame_offset_is_reported_without_a_position_too(lap):
    receiver, items = lap
    navigator = Navigator()
    navigator.add(anchor_at(receiver, 20, SHIFT_M))
    *_, last = feed(navigator, items)
    silent = navigator.coasting().reckon(last.time.gps_s + 2)
    navigator.reset()
    undated = navigator.step(replace(items[-1], time=GpsTime(0, 5.0)))
    for solution in silent, undated:
        assert not solution.estimate
        assert (solution.anchors.frame_offset_enu_m == last.anchors.frame_offset_enu_m).all()


@pytest.mark.parametrize(
    ("instant_s", "added_before"), [(20.4, 5), (20.4, 21), (18.0, 21), (18.3, 21)]
)
def test_an_early_late_or_in_between_anchor_applies_at_its_own_instant(
    lap, instant_s, added_before
):
    receiver, items = lap
    solutions = run(items, {added_before: [anchor_at(receiver, instant_s, SHIFT_M)]})
    assert np.linalg.norm(solutions[21].estimate.velocity_enu_mps) > 3
    assert misses_m(receiver, solutions[20:21], SHIFT_M)[0] > 0.5
    assert misses_m(receiver, solutions[21:22], SHIFT_M)[0] < 0.03


def test_an_anchor_that_is_too_late_is_refused_but_one_before_any_position_is_only_dropped(lap):
    receiver, items = lap
    solutions = run(items, {0: [anchor_at(receiver, -30.0)], 20: [anchor_at(receiver, 12.0)]})
    assert (solutions[19].anchors.refused, solutions[20].anchors.refused) == (0, 1)
    assert "late" in warnings_of(solutions)[0]
    assert not solutions[-1].anchors.accepted


def test_anchors_at_20_hz_are_not_independent_samples():
    receiver, items = simulate(10, rate_hz=20, satellites=10)
    last = run(items, {at: [anchor_at(receiver, at / 20)] for at in range(200)})[-1]
    assert last.anchors.accepted == 200
    assert (np.sqrt(last.estimate.covariance_enu_m2.diagonal()) > 0.015).all()


@pytest.mark.parametrize(("east_m", "accepted"), [(11, 5), (30, 0)])
def test_the_first_anchor_may_be_20_m_off_with_a_warning(lap, east_m, accepted):
    receiver, items = lap
    solutions = run(items, steady(receiver, range(20, 25), [east_m, 0, 0]))
    assert solutions[-1].anchors.accepted == accepted
    (warning,) = warnings_of(solutions)
    assert ("first anchor" if accepted else "refused") in warning
    assert misses_m(receiver, solutions[-1:], [east_m * bool(accepted), 0, 0]) < (
        0.08 if accepted else 2
    )


@pytest.mark.parametrize(
    ("spoil", "explanation"),
    [
        (lambda lat, lon, height: (lon, lat, height), "swapped"),
        (lambda lat, lon, height: (lat, lon, height - 47.5), "above the ellipsoid"),
        (lambda lat, lon, height: (lat + 5e-6, lon, height), "another dock"),
    ],
)
def test_a_contradicting_anchor_is_explained_and_changes_nothing(lap, spoil, explanation):
    receiver, items = lap
    good, wrong = steady(receiver, range(10, 15)), anchor_at(receiver, 30)
    wrong = Anchor.from_geodetic(wrong.time, *spoil(*Geodetic.from_ecef(wrong.ecef_m)))
    solutions = run(items, good | {30: [wrong]})
    assert explanation in warnings_of(solutions)[0]
    assert solutions[-1].anchors.refused == 1
    assert (solutions[-1].estimate.ecef_m == run(items, good)[-1].estimate.ecef_m).all()


@pytest.mark.parametrize(("north_m", "followed"), [(0.5, True), (15, True), (25, False)])
def test_anchors_that_agree_for_10_s_are_a_new_frame(lap, north_m, followed):
    receiver, items = lap
    moved = steady(receiver, range(20, 35), [0, north_m, 0])
    solutions = run(items, steady(receiver, range(10, 20)) | moved)
    assert misses_m(receiver, solutions[10:30]).max() < 0.08
    assert misses_m(receiver, solutions[30:], [0, north_m * followed, 0]).max() < 0.1
    assert ("frame has changed" in warnings_of(solutions)[-1]) == followed


def test_anchors_that_disagree_among_themselves_are_never_followed(lap):
    receiver, items = lap
    wild = {at: [anchor_at(receiver, at, [0, 2 + at % 3, 0])] for at in range(20, 50)}
    assert run(items, steady(receiver, range(10, 20)) | wild)[-1].anchors.refused == 30


def test_the_frame_outlives_a_restart(lap):
    receiver, items = lap
    events = steady(receiver, [*range(10, 20), 40], [11, 0, 0]) | {25: ["reset"]}
    solutions = run(items, events)
    assert solutions[25].restarted
    for one, miss_m in zip(
        solutions[25:40], misses_m(receiver, solutions[25:40], [11, 0, 0]), strict=True
    ):
        assert miss_m < min(2.0, 3 * np.sqrt(one.estimate.covariance_enu_m2.trace()))
    assert misses_m(receiver, solutions[40:41], [11, 0, 0]) < 0.01
    assert len(warnings_of(solutions)) == 1


def test_a_filter_that_takes_no_anchors_says_so(lap):
    receiver, items = lap
    solutions = run(items, steady(receiver, [20, 21]), Settings(filter="paper"))
    assert warnings_of(solutions) == ["the filter paper takes no anchors; choose the filter akf"]


@pytest.mark.parametrize(
    "arguments",
    [
        (np.nan, 8.5, 500),
        (47, 8.5, np.inf),
        (139.7, 35.6, 40),
        (47, 8.5, 500, 0),
        (47, 8.5, 500, np.nan),
    ],
)
def test_an_impossible_anchor_cannot_be_made(arguments):
    with pytest.raises(InputError, match=r"; (give|swap)"):
        Anchor.from_geodetic(GpsTime(2369, 0.0), *arguments)


@pytest.fixture(scope="module")
def riverside(data):
    """The first 400 epochs of a real drive, with RTK for 60 s, and again after a gap."""
    folder = required(data / "ublox-l1-riverside-car-20200712")
    items = list(read_recording([folder / "rover.crx.gz", folder / "rover.nav"]))
    first = next(at for at, item in enumerate(items) if isinstance(item, Epoch))
    start = items[first].time
    truth = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1)
    anchors = [
        Anchor(GpsTime(start.week, tow_s), ecef_m, COVARIANCE_M2)
        for tow_s, *ecef_m in truth
        if (tow_s - start.tow_s) % 200 < 60
    ]
    items = list(islice(items, first + 400))
    return items, anchors, [one.estimate.ecef_m for one in navigate([*anchors, *items])]


@pytest.mark.parametrize("error_m", [0.3, 1, 30])
def test_false_anchors_among_the_good_ones_of_a_real_drive(riverside, error_m):
    items, anchors, clean_m = riverside
    dice = np.random.default_rng(0)
    directions = dice.normal(size=(len(anchors), 3))
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    spoiled = [
        Anchor(one.time, one.ecef_m + error_m * direction * (at % 10 > 6), COVARIANCE_M2)
        for at, (one, direction) in enumerate(zip(anchors, directions, strict=True))
    ]
    solutions = list(navigate([*spoiled, *items]))
    assert solutions[-1].anchors.refused >= 30
    track_m = np.array([one.estimate.ecef_m for one in solutions])
    assert np.linalg.norm(track_m - clean_m, axis=1).max() < 0.05


@pytest.mark.parametrize("time", [1_749_031_200.0, "now", (2369,), (2369.5, 0), (2369, np.nan)])
def test_an_anchor_needs_a_week_and_seconds(time):
    with pytest.raises(InputError, match="give GPS week and seconds"):
        Anchor.from_geodetic(time, 51.0, -1.0, 100.0)
