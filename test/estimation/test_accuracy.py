"""The figures of docs/accuracy.md, guarded on the real recordings."""

import math
from dataclasses import replace
from itertools import islice

import pytest
from real_data import required

from akf_nav import Settings, Status, solve
from benchmarks.cases import load_cases

# How many windows to run, and ceilings a little over today's figures for just those.
GUARDS = {
    "open-sky": (2, {"horizontal_m": 0.17, "vertical_m": 0.2}),
    "cold-start": (24, {"horizontal_m": 0.27, "vertical_m": 0.34}),
    "precise": (6, {"horizontal_m": 0.07}),
    "car": (1, {"horizontal_m": 0.33, "drift10_m": 0.045}),
    "city": (1, {"horizontal_m": 1.8, "drift10_m": 0.06}),
    "walk": (1, {"drift10_m": 0.07}),
    "walk-unaided": (1, {"drift10_m": 0.17}),
    "f9p-walk": (1, {"drift10_m": 0.45}),
}
# Cases that are held to their own limits. The rest take too long, and are left to the benchmark.
WHOLE = (
    *("odom-car", "odom-robot", "odom-walk", "odom-city"),
    *("anchor-robot", "anchor-walk", "anchor-city", "anchor-f9p-hour", "anchor-station-hour"),
    *("smooth-car", "smooth-robot", "smooth-city", "smooth-f9p"),
    *("wheels-robot", "wheels-spinning", "wheels-spinning-roof"),
    "anchor-drive",
)
OBSTRUCTED = "roof-car", "roof-glimpse", "slips-car", "canopy-car"


def present(data, name):
    case = load_cases(data)[name]
    for path in case.missing_files:
        required(path)
    return case


@pytest.mark.parametrize("name", WHOLE)
def test_odometry_anchors_wheels_and_the_smoother_keep_their_limits(data, name):
    case = present(data, name)
    assert not case.misses(case.measure(case.windows()))


@pytest.mark.parametrize("name", OBSTRUCTED)
def test_the_centimetres_come_back_and_only_by_the_repair(data, name):
    case = present(data, name)
    windows = list(case.windows())
    assert not case.misses(case.measure(windows))
    unrepaired = case.measure(windows, Settings(slip_repair=False))
    assert unrepaired["horizontal_m"] > case.limits["horizontal_m"]


def test_the_centimetres_outlast_a_restart_and_only_by_the_state(data):
    case = present(data, "resume-car")
    first, *later = case.windows()
    assert not case.misses(case.measure([first, *later]))
    afresh = replace(case, resume=False, anchors=replace(case.anchors, for_s=0))
    assert afresh.measure(later[:1])["horizontal_m"] > 10 * case.limits["horizontal_m"]


def test_a_roof_with_edges_is_repaired_and_no_fix_is_wrong_on_the_way(data):
    case = present(data, "edges-car")
    case = replace(case, obstruction=replace(case.obstruction, seeds=[0]))
    assert not case.misses(case.measure(case.windows()))


@pytest.mark.parametrize("name", GUARDS)
def test_the_default_filter_keeps_its_figures(data, name):
    case, (windows, ceilings) = present(data, name), GUARDS[name]
    measured = case.measure(islice(case.windows(), windows))
    assert not case.misses(measured)
    for figure, ceiling in ceilings.items():
        assert measured[figure] <= ceiling, figure


@pytest.mark.parametrize("name", ["ssr-anchored", "has-anchored"])
def test_corrections_keep_the_centimetres_for_a_quarter_of_an_hour(data, name):
    case = present(data, name)
    case = replace(case, window_s=900)
    windows = [next(case.windows())]
    corrected, plain = (case.measure(windows, Settings(use_corrections=it)) for it in (True, False))
    print(corrected, plain)
    assert not case.misses(corrected)
    assert corrected["horizontal_m"] < 0.8 * plain["horizontal_m"]


def test_the_walk_keeps_its_figure_as_an_f9p_would_see_it(data):
    case = present(data, "walk")
    measured = case.measure(case.windows(), Settings(use_corrections=False))
    assert measured["drift10_m"] <= GUARDS["walk"][1]["drift10_m"]


def test_the_papers_filter_in_open_sky(data):
    case = present(data, "open-sky")
    measured = case.measure(islice(case.windows(), 2), Settings(filter="paper"))
    assert measured["availability"] >= 0.95
    assert measured["horizontal_m"] <= 0.6


def test_a_weak_system_does_no_harm(data):
    case = present(data, "open-sky")
    windows = list(case.windows())
    strong, every = (
        case.measure(windows, Settings(systems=names))
        for names in (("gps", "galileo"), Settings.systems)
    )
    assert every["horizontal_m"] < 1.05 * strong["horizontal_m"]
    assert every["vertical_m"] < 1.05 * strong["vertical_m"]


def test_one_band_whose_code_drifts_from_its_phase(data):
    """A real cold start on L1, whose code runs 0.9 m/s from its phase, in a sawtooth."""
    log = next((data / "ublox-l1only-20250425").glob("*.ubx.gz"))
    solutions = list(solve([log], warn=lambda _: None))
    assert solutions[0].status is Status.NONE
    assert {solution.status for solution in solutions[60:]} == {Status.FIX}
    assert math.dist(solutions[60].estimate.ecef_m, solutions[-1].estimate.ecef_m) < 3
