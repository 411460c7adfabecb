"""Corrected orbits, clocks and code delays: against final products, and as they come and go."""

import gzip
from dataclasses import replace

import numpy as np
import pytest
from correction_streams import (
    HAS_INTERNET,
    HAS_PAGES,
    IGS,
    from_pages,
    from_rtcm,
    has_pages,
    path_of,
    rtcm_bytes,
    ssr_messages,
)

from akf_nav.formats.precise.sp3 import read_sp3
from akf_nav.formats.rinex.navigation import read_navigation
from akf_nav.gnss import ssr
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import NavMessage
from akf_nav.gnss.group_delays import DelaySource
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import System, parse_satellite, signal_id
from akf_nav.gnss.ssr import Correction, Corrections, OrbitCorrection
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.sky import Sky

ALL = np.r_[1:33, 101:137]
START = GpsTime(2369, 295_200.0)
SKY = Sky([System.GPS, System.GALILEO], START.week, seed=0)
SOME = np.r_[1:6, 101:106]


def loaded(*parts):
    orbits = Orbits()
    for item in (item for part in parts for item in part):
        orbits.add(item)
    return orbits


def ephemerides(data, name):
    return read_navigation(path_of(data, f"{name}.nav.gz"), lambda _: None)


def states_m(orbits, time, satellites):
    orbits.prepare(time, satellites)
    states = orbits.at_transmission(time, satellites, np.zeros(len(satellites)))
    return np.c_[states.position_m, states.clock_m]


def followed(orbits, corrections, times):
    """The states at each time, with the corrections given as they arrive."""
    waiting = list(corrections)
    for time in times:
        while waiting and waiting[0].usable_s <= time.gps_s:
            orbits.add(waiting.pop(0))
        yield states_m(orbits, time, ALL)


def range_and_sideways_m(change_m, state_m):
    up = state_m[..., :3] / np.linalg.norm(state_m[..., :3], axis=-1, keepdims=True)
    sideways_m = np.linalg.norm(np.cross(change_m[..., :3], up), axis=-1)
    return (change_m[..., :3] * up).sum(-1) - change_m[..., 3], sideways_m


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


@pytest.fixture(scope="module")
def has(data):
    return from_pages(has_pages(data)[:16_000])


def test_has_pages_bring_orbits_and_clocks_to_the_finals(data, has):
    """Without ANTEX the finals' phase centres are off by a constant, so ranges count by change."""
    broadcast, times = (
        ephemerides(data, HAS_PAGES),
        [GpsTime(2269, 533_100.0 + 300 * it) for it in range(5)],
    )
    finals = read_sp3(path_of(data, "COD0MGXFIN_20231890000_01D_05M_ORB.SP3.gz"), pytest.fail)
    true_m = np.array(list(followed(loaded(broadcast, finals), [], times)))
    orbits = loaded(broadcast)
    corrected_m = np.array(
        [
            np.where(orbits.corrected_s[ALL, None] > 0, it, np.nan)
            for it in followed(orbits, has, times)
        ]
    )
    plain_m = np.array(list(followed(loaded(broadcast), [], times)))
    kept = np.isfinite(corrected_m).all(axis=(0, 2))
    assert kept.sum() >= 10
    figures = []
    for state_m in corrected_m, plain_m:
        range_m, sideways_m = range_and_sideways_m((state_m - true_m)[:, kept], true_m[:, kept])
        change_m = range_m[1:] - range_m[0]
        for own in ALL[kept] < 100, ALL[kept] > 100:
            change_m[:, own] -= change_m[:, own].mean(axis=1, keepdims=True)
        figures.append((rms(change_m), rms(sideways_m)))
    assert np.less(figures[0], (0.07, 0.25)).all()
    assert np.less(figures[0], 0.6 * np.array(figures[1])).all()


def test_has_code_delays_are_the_finals(data, has):
    """Within one band, since CODE's leave out what scales as the ionosphere does."""
    with gzip.open(
        path_of(data, "COD0MGXFIN_20231890000_01D_01D_OSB.BIA.gz"), "rt", encoding="latin-1"
    ) as lines:
        rows = [it.split() for it in lines if it.startswith(" OSB ") and it[15] == " "]
    final_m = {
        (parse_satellite(it[2]), it[3][1:]): LIGHT_MPS * 1e-9 * float(it[-2])
        for it in rows
        if it[3][0] == "C"
    }
    orbits = loaded(ephemerides(data, HAS_PAGES))
    list(followed(orbits, has, [GpsTime(2269, 533_400.0)]))
    civil, military = (signal_id(System.GPS, code) for code in ("2L", "2P"))
    corrected = np.flatnonzero(orbits.delay_source[:, civil] == DelaySource.CORRECTION)
    own_m = orbits.group_delay_m[corrected, civil] - orbits.group_delay_m[corrected, military]
    expected_m = [final_m[it, "2L"] - final_m[it, "2W"] for it in corrected]
    assert len(corrected) >= 6
    assert np.std(own_m - expected_m) < 0.1 < np.std(expected_m)


@pytest.mark.parametrize("name", [IGS, HAS_INTERNET])
def test_a_real_stream_takes_two_ephemerides_to_the_same_orbit(data, name):
    """That holds only with RTCM's signs and axes."""
    broadcast = ephemerides(data, name)
    corrections = from_rtcm(ssr_messages(rtcm_bytes(data, name)), broadcast[-1].toe_s)
    orbits, issues, steps_m = loaded(broadcast), {}, []
    for it in corrections:
        time, now = (
            GpsTime.from_seconds(it.usable_s),
            {key: one.orbit.issue for key, one in it.by_satellite.items()},
        )
        changed = np.array([key for key in now if issues.get(key, now[key]) != now[key]], int)
        if len(changed):
            before_m, was_corrected = (
                states_m(orbits, time, changed),
                orbits.corrected_s[changed] > 0,
            )
        orbits.add(it)
        if len(changed):
            step_m = states_m(orbits, time, changed) - before_m
            steps_m += list(
                step_m[was_corrected & (orbits.corrected_s[changed] == it.usable_s - 5), :3]
            )
        else:
            orbits.prepare(time, ALL[:0])
        issues |= now
    assert len(steps_m) >= 10
    assert np.percentile(np.linalg.norm(steps_m, axis=1), 90) < 0.01


def sent(later_s=0, satellites=SOME):
    gps_s = START.gps_s + later_s
    orbits = [SKY.ephemeris(it, gps_s) for it in SKY.orbits if it.satellite in satellites]
    return [replace(it, transmitted_s=gps_s) for it in orbits]


def message(at_s, named, clock_m=lambda _: 0.0, source="one", biases_m=lambda _: {}):
    gps_s = START.gps_s + at_s
    by_satellite = {
        it.satellite: Correction(
            gps_s, gps_s + 90, OrbitCorrection(it.issue, gps_s, (0.0, 0.0, 0.0)),
            (clock_m(it.satellite), 0.0, 0.0), biases_m(it.satellite),
        )
        for it in named
    }  # fmt: skip
    return Corrections(source, gps_s + 5, by_satellite)


def corrected(orbits, at_s):
    """Since when, in seconds from the start; -1 for a satellite that is not."""
    assert orbits.prepare(START.plus(at_s), SOME).all()
    return np.nan_to_num(orbits.corrected_s[SOME] - START.gps_s, nan=-1).tolist()


def test_a_correction_holds_from_its_arrival_for_90_s_and_each_change_is_a_step():
    orbits = loaded(sent(), [message(0, sent(), lambda it: 0.5 * (it == 2))])
    assert corrected(orbits, 4) == [-1] * 10
    orbits.take_steps_m(SOME)
    for at_s, since_s, step_m in (5, 0, 0.5), (90, 0, 0), (91, -1, -0.5):
        assert corrected(orbits, at_s) == [since_s] * 10
        expected_m = np.outer(SOME == 2, [0, 0, 0, step_m])  # And the relativistic term changes.
        assert orbits.take_steps_m(SOME) == pytest.approx(expected_m, abs=0.04 * abs(step_m))


def test_a_corrected_clock_has_the_relativistic_term_of_the_whole_orbit():
    """Only the harmonic terms change a circular orbit's radius, and its ephemeris ignores them."""
    circles = [replace(it, eccentricity=0.0, crc_m=300.0, crs_m=300.0) for it in sent()]
    orbits, time = loaded(circles, [message(0, circles)]), START.plus(5)
    added_m = (states_m(orbits, time, SOME) - states_m(loaded(circles), time, SOME))[:, 3]
    states = orbits.at_transmission(time, SOME, np.zeros(len(SOME)))
    expected_m = -2 * (states.position_m * states.velocity_mps).sum(axis=1) / LIGHT_MPS
    assert added_m == pytest.approx(expected_m, abs=1e-4)
    assert abs(expected_m).max() > 0.01


def test_a_jump_of_a_systems_clocks_is_no_step():
    orbits = loaded(sent(), [message(0, sent(), lambda it: it % 100 / 10)])
    corrected(orbits, 5)
    orbits.take_steps_m(SOME)
    orbits.add(message(10, sent(), lambda it: it % 100 / 10 + 0.4 * (it < 100)))
    assert corrected(orbits, 15) == [10] * 10
    assert abs(orbits.take_steps_m(SOME)).max() < 1e-6


def test_a_fast_stream_is_decimated_unless_it_names_a_new_ephemeris():
    orbits = loaded(sent(), sent(600))
    for at_s in range(600, 616):
        orbits.add(message(at_s, sent(600 * (at_s >= 613))))
        assert corrected(orbits, at_s + 5)[-1] == (613 if at_s >= 613 else at_s // 10 * 10)


def test_a_stream_that_lags_keeps_the_ephemeris_before():
    lagging, time = [message(610, sent())], START.plus(615)
    orbits, old = loaded(sent(), sent(600), lagging), loaded(sent(), lagging)
    assert states_m(orbits, time, SOME) == pytest.approx(states_m(old, time, SOME), abs=1e-4)
    assert corrected(orbits, 615) == [610] * 10


def test_a_receiver_that_lags_keeps_the_correction_before():
    orbits = loaded(sent(), [message(590, sent()), message(600, sent(600))])
    assert corrected(orbits, 605) == [600] * 5 + [590] * 5
    for orbit in sent(600):
        orbits.add(orbit)
    assert corrected(orbits, 606) == [600] * 10


def test_fnav_has_another_clock_and_is_not_corrected():
    fnav = [replace(it, message=NavMessage.FNAV) for it in sent()[5:]]
    orbits = loaded(sent()[:5], fnav, [message(0, sent())])
    assert corrected(orbits, 5) == [0] * 5 + [-1] * 5


def test_a_stream_of_another_week_is_not_used_though_galileos_issues_fit():
    named = [replace(it, issue=it.issue + (it.satellite in (2, 3, 4, 5))) for it in sent()]
    orbits = loaded(sent(), [message(0, named)])
    assert corrected(orbits, 5) == [-1] * 10
    assert not orbits.corrections.fits_ephemerides


def test_sources_never_mix_and_a_stream_goes_before_the_pages():
    orbits = loaded(sent())
    for at_s, source, in_use, since_s in (
        (0, ssr.HAS_PAGES, ssr.HAS_PAGES, 0),
        (10, "one", "one", 10),
        (20, ssr.HAS_PAGES, "one", 10),
        (30, "two", "one", 10),
        (70, ssr.HAS_PAGES, ssr.HAS_PAGES, 70),
    ):
        orbits.add(message(at_s, sent()[at_s == 10 :], source=source))
        assert corrected(orbits, at_s + 5) == [-1 if in_use == "one" else since_s] + [since_s] * 9
        assert orbits.corrections.source == in_use


def test_a_withdrawn_correction_ends_at_once():
    orbits = loaded(sent(), [message(0, sent()), Corrections("one", START.gps_s + 6, {1: None})])
    assert corrected(orbits, 6) == [-1] + [0] * 9


def test_the_split_between_clock_and_biases_changes_nothing_and_biases_outlast_the_rest():
    def run(moved_m):
        def biases_m(it):
            own_m = -LIGHT_MPS * sent(0, [it])[0].group_delays_s[0]
            return {"1C": own_m + it / 10 - moved_m(it), "2W": 1.647 * own_m - moved_m(it)}

        orbits = loaded(sent(), [message(0, sent()[:5], moved_m, biases_m=biases_m)])
        clock_m = states_m(orbits, START.plus(5), SOME)[:5, 3]
        delay_m = orbits.group_delay_m[1:6, [signal_id(System.GPS, it) for it in ("1C", "2L")]]
        assert corrected(orbits, 1000) == [-1] * 10
        assert orbits.group_delay_m[1:6, 0] == pytest.approx(delay_m[:, 0])
        return np.c_[clock_m - clock_m[0], delay_m - delay_m[0]]

    usual, moved = run(lambda _: 0.0), run(lambda it: 3 + 2.0 * (it == 2))
    assert moved == pytest.approx(usual, abs=1e-3)
    assert usual[:, 1] - usual[:, 2] == pytest.approx(
        -np.arange(5) / 10
        - 0.647
        * LIGHT_MPS
        * np.array([it.group_delays_s[0] - sent()[0].group_delays_s[0] for it in sent()[:5]]),
        abs=0.01,
    )
