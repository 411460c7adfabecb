"""Group delays: from the navigation messages, through Orbits, into the filter."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from real_data import required
from ubx_samples import BOULDER, OXFORD, decoded, logged

from akf_nav import Epoch, Settings, Status, read_recording
from akf_nav.api import navigate
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.rinex.navigation import read_navigation
from akf_nav.gnss.beidou import BeidouKind, beidou_kind
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris, SignalDelays
from akf_nav.gnss.ephemeris_store import EphemerisStore
from akf_nav.gnss.group_delays import DelaySource, cnav_delays_s
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import System, parse_satellite, signal_id, system_of
from akf_nav.gnss.time import GpsTime
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.messages import Rawx, Sfrbx
from akf_nav.ublox.navigation.parts import Skip

ESBC_M = np.array([3582104.889, 532590.192, 5232755.322])
REFERENCE_TIME = GpsTime.from_calendar(2026, 3, 9, 2, 5)


@pytest.fixture(scope="module")
def reference(faults):
    return read_navigation(next(faults.glob("group-delays/*")), pytest.fail)


def by_signal(items):
    return {
        (item.satellite, code): delay_s
        for item in items
        if isinstance(item, SignalDelays)
        for code, delay_s in zip(item.codes, item.delays_s, strict=True)
    }


def applied(items, name, code):
    """The signal's delay after the first band's in nanoseconds, and its source."""
    orbits, satellite = Orbits(), parse_satellite(name)
    for item in items:
        orbits.add(item)
    assert orbits.prepare(REFERENCE_TIME, np.array([satellite])).all()
    cell = satellite, signal_id(system_of(satellite), code)
    return orbits.group_delay_m[cell] / LIGHT_MPS * 1e9, orbits.delay_source[cell]


@pytest.mark.parametrize(
    ("name", "code", "delay_ns"),
    [  # From the file's own numbers. C19's TGD1 is 9.3 ns.
        ("C19", "5P", 1.2224 - 9.3),
        ("C19", "5X", 1.2224 - 9.3),
        ("C19", "5D", 1.2224 - 2.7358 - 9.3),
        ("C19", "1P", 9.4878 - 9.3),
        ("C19", "1D", 9.4878 - 0.8731 - 9.3),
        ("J04", "2S", -2.2119),
        ("J04", "5I", -0.9313),
        ("J04", "5Q", -0.7858),
    ],
)
def test_a_signal_gets_its_own_delay_from_rinex_4(reference, name, code, delay_ns):
    assert applied(reference, name, code) == (pytest.approx(delay_ns, abs=1e-3), DelaySource.SIGNAL)


@pytest.mark.parametrize(("name", "code", "delay_ns"), [("C19", "5P", -9.3), ("G10", "5Q", 0)])
def test_without_its_own_delay_b2a_has_none_and_l5_that_of_l1(reference, name, code, delay_ns):
    legacy = [item for item in reference if not isinstance(item, SignalDelays)]
    assert applied(legacy, name, code) == (pytest.approx(delay_ns), DelaySource.EPHEMERIS)


def test_the_correction_of_l2c_is_not_applied_to_the_p_code(reference):
    assert applied(reference, "G10", "2L")[1] == DelaySource.SIGNAL
    assert applied(reference, "G10", "2W")[1] == DelaySource.EPHEMERIS


def test_a_correction_marked_as_not_available_is_left_out():
    assert cnav_delays_s(1e-9, 2e-9, -4096 * 2**-35, np.nan) == {"1C": -1e-9, "2L": -2e-9}


def test_sfrbx_agrees_with_the_reference_of_half_a_year_later(data, reference):
    ours, theirs = by_signal(decoded(logged(data / BOULDER), SignalDelays)), by_signal(reference)
    common = ours.keys() & theirs.keys()
    assert {code for _, code in common} == {"1C", "2L", "5I", "5Q", "1P", "1D", "5P", "5D"}
    assert len(common) > 50
    assert LIGHT_MPS * max(abs(ours[key] - theirs[key]) for key in common) < 0.5
    assert LIGHT_MPS * ours[parse_satellite("C50"), "5P"] == pytest.approx(25.7, abs=0.1)


def test_an_f9p_gives_them_on_l2c_even_without_a_signal_id(data):
    messages = logged(data / OXFORD)
    blanked = [replace(m, sig_id=0) if isinstance(m, Sfrbx) else m for m in messages]
    assert decoded(blanked, SignalDelays) == decoded(messages, SignalDelays) != []


@pytest.mark.parametrize(
    ("source", "bits"), [((0, 6, 10), 300), ((3, 6, 19), 600), ((3, 8, 9), 288)], ids=str
)
def test_every_single_bit_error_is_caught(data, source, bits):
    messages, decoder = logged(data / BOULDER), Decoder()
    decoder.decode(next(m for m in messages if isinstance(m, Rawx)))
    subframes = (m for m in messages if isinstance(m, Sfrbx))
    good = next(m for m in subframes if (m.gnss_id, m.sig_id, len(m.words)) == source)
    for bit in range(bits):
        words = list(good.words)
        words[bit // 32] ^= 1 << 31 - bit % 32
        decoder.decode(replace(good, words=tuple(words)))
    assert decoder.skipped[Skip.DAMAGED] == bits


def test_the_nearest_delays_count_and_those_of_another_day_do_not():
    store = EphemerisStore()
    early, late = (SignalDelays(219, at_s, ("5P",), (at_s * 1e-12,)) for at_s in (1000, 9000))
    for delays in late, early:
        store.add(delays)
    found = [store.signal_delays_s(219, at_s) for at_s in (0, 8000, 200_000)]
    assert found == [{"5P": early.delays_s[0]}, {"5P": late.delays_s[0]}, {}]
    assert store.newest() == [late]


@pytest.mark.parametrize("filter_name", ["akf", "paper"])
def test_a_delay_that_arrives_on_the_way_is_not_taken_for_a_fault(data, filter_name):
    log, satellite = data / BOULDER, parse_satellite("C34")
    items = list(read_recording([log, required(log.with_name("decoded-by-rtklib.nav"))]))
    orbits = [item for item in items if isinstance(item, KeplerEphemeris)]
    epochs = [item for item in items if isinstance(item, Epoch)][:50]
    for epoch in epochs:
        is_b2a = epoch.signal == signal_id(System.BEIDOU, "5P")
        epoch.code_m[is_b2a & (epoch.satellite == satellite)] += 26 + 2.8  # It has -2.8 m.
    delays = SignalDelays(satellite, epochs[39].time.gps_s, ("5P",), (26 / LIGHT_MPS,))
    settings = Settings(filter=filter_name, max_satellites=60)
    late = list(navigate([*orbits, *epochs[:40], delays, *epochs[40:]], settings))
    early = list(navigate([*orbits, delays, *epochs], settings))
    for solution, expected in zip(late[40:], early[40:], strict=True):
        own = solution.signals.satellite == satellite
        assert solution.status is Status.FIX
        assert solution.signals.rejected[own].tolist() == [False, False]
        assert (solution.signals.slipped == expected.signals.slipped)[own].all()


def test_beidous_generations_are_told_apart_whatever_their_prns(reference):
    for orbit in reference:
        if isinstance(orbit, KeplerEphemeris) and 200 < (number := orbit.satellite) < 300:
            # Until April 2026, the PRN gave the kind.
            inclined = BeidouKind.BEIDOU_2 if number <= 218 else BeidouKind.OTHER
            expected = inclined if 206 <= number <= 258 else BeidouKind.GEOSTATIONARY
            assert beidou_kind(replace(orbit, satellite=207)) is expected


def test_precise_products_alone_converge_and_bring_a_warning(data):
    folder = data / "sta-esbc-2020-177"
    paths = [*folder.glob("*.crx.gz"), *folder.glob("*.SP3.gz"), *folder.glob("*.CLK.gz")]
    recording = Recording(paths, pytest.fail)
    *_, last = islice(navigate(recording), 20)
    error_m = last.estimate.geodetic.enu_axes() @ (last.estimate.ecef_m - ESBC_M)
    assert np.linalg.norm(error_m) < 0.5
    assert error_m @ np.linalg.solve(last.estimate.covariance_enu_m2, error_m) < 7.8
    (warning,) = recording.inventory.warnings()
    assert "no group delays" in warning
    assert "add a RINEX navigation file for 2020-06-25" in warning
