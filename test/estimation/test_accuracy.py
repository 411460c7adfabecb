"""The figures of docs/accuracy.md, guarded on the real recordings."""

from itertools import islice

import pytest

from akf_nav import Settings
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


@pytest.mark.parametrize("name", GUARDS)
def test_the_default_filter_keeps_its_figures(data, name):
    case, (windows, ceilings) = load_cases(data)[name], GUARDS[name]
    measured = case.measure(islice(case.windows(), windows))
    assert not case.misses(measured)
    for figure, ceiling in ceilings.items():
        assert measured[figure] <= ceiling, figure


def test_the_papers_filter_in_open_sky(data):
    case = load_cases(data)["open-sky"]
    measured = case.measure(islice(case.windows(), 2), Settings(filter="paper"))
    assert measured["availability"] >= 0.95
    assert measured["horizontal_m"] <= 0.6


def test_a_weak_system_does_no_harm(data):
    case = load_cases(data)["open-sky"]
    windows = list(case.windows())
    strong, every = (
        case.measure(windows, Settings(systems=names))
        for names in (("gps", "galileo"), Settings.systems)
    )
    assert every["horizontal_m"] < 1.05 * strong["horizontal_m"]
    assert every["vertical_m"] < 1.05 * strong["vertical_m"]
