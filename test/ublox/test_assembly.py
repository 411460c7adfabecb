"""How parts become ephemerides, on encoded messages: issues of data, health and weeks."""

from dataclasses import replace

import numpy as np
import pytest
from ubx_samples import assert_same_ephemeris, decoded, rtklib

from akf_nav.formats.rinex.navigation import read_navigation
from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.ephemeris import Ephemeris, NavMessage, SignalAlert
from akf_nav.gnss.signals import System, satellite_id
from akf_nav.gnss.time import WEEK_S, GpsTime
from akf_nav.simulation.encoders import beidou_subframe, inav_page, lnav_subframe
from akf_nav.simulation.sky import Sky
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.messages import MEASUREMENT, Rawx, Sfrbx, encode
from akf_nav.ublox.navigation.beidou import D1_SUBFRAMES, D2_PAGES
from akf_nav.ublox.navigation.bits import split
from akf_nav.ublox.navigation.checks import crc24q, lnav_parity
from akf_nav.ublox.navigation.parts import Skip

NOON_S = 2369 * WEEK_S + 43_200
SYSTEMS = {
    NavMessage.LNAV: System.GPS,
    NavMessage.INAV: System.GALILEO,
    NavMessage.D1: System.BEIDOU,
    NavMessage.D2: System.BEIDOU,
}
NUMBERS = {
    NavMessage.LNAV: (1, 2, 3),
    NavMessage.INAV: (1, 2, 3, 4, 5),
    NavMessage.D1: (1, 2, 3),
    NavMessage.D2: (1, 3, 4, 5, 6, 7, 8, 9, 10),
}
each_message = pytest.mark.parametrize("message", SYSTEMS)


def ephemeris(message, gps_s=NOON_S):
    sky = Sky([SYSTEMS[message]], gps_s // WEEK_S, seed=0)
    orbit = replace(sky.ephemeris(sky.orbits[0], gps_s), message=message)
    geostationary = replace(orbit, satellite=satellite_id(System.BEIDOU, 3), i0_rad=0.1)
    return geostationary if message is NavMessage.D2 else orbit


def clock(gps_s):
    week, tow_s = divmod(gps_s, WEEK_S)
    return Rawx(float(tow_s), week, 18, 1, 1, np.zeros(0, MEASUREMENT))


def parts(orbit, numbers=None, frame_s=NOON_S):
    """The numbered parts as sent in the frame that starts then, after a RAWX of that time."""
    prn, sent = orbit.satellite % 100, [clock(frame_s)]
    for number in numbers or NUMBERS[orbit.message]:
        if orbit.message is NavMessage.LNAV:
            source, words = (0, prn, 0), lnav_subframe(number, orbit, frame_s + 6 * (number - 1))
        elif orbit.message is NavMessage.INAV:
            source, words = (2, prn, 1), inav_page(number, orbit, frame_s + 2 * number)
        elif orbit.message is NavMessage.D1:
            start_s = frame_s + 14 + 6 * (number - 1)
            source, words = (
                (3, prn, 0),
                beidou_subframe(D1_SUBFRAMES[number], number, orbit, start_s),
            )
        else:
            layout, start_s = D2_PAGES.get(number, D2_PAGES[1]), frame_s + 14 + 3 * (number - 1)
            source, words = (3, prn, 1), beidou_subframe(layout, 1, orbit, start_s, number)
        sent.append(Sfrbx(*source, 0, 0, 2, words))
    return sent


def assert_same_orbit(ours, sent):
    assert (ours.satellite, ours.toe_s, ours.toc_s) == (sent.satellite, sent.toe_s, sent.toc_s)
    states = broadcast_states(
        [ours, sent], GpsTime.from_seconds(sent.toe_s), np.array([0.0, 900.0])
    )
    assert states[0] == pytest.approx(states[1], abs=0.1)


@each_message
def test_an_ephemeris_comes_with_its_last_part_and_only_once(message):
    orbit, decoder = ephemeris(message), Decoder()
    *first, last = parts(orbit)
    assert decoded(first, Ephemeris, decoder) == []
    (ours,) = decoder.decode(last)
    assert_same_orbit(ours, orbit)
    assert (ours.message, ours.transmitted_s) == (message, NOON_S)
    assert decoded(parts(orbit, frame_s=NOON_S + 30), Ephemeris, decoder) == []


def test_d2_is_decoded_as_rtklib_decodes_it(tmp_path):
    """No real log has a geostationary BeiDou satellite, so RTKLIB reads our encoding."""
    orbit = replace(ephemeris(NavMessage.D2), af2_sps2=-3e-19, health=1, issue=9)
    messages = parts(orbit, range(1, 11))
    (tmp_path / "d2.ubx").write_bytes(b"".join(map(encode, messages)))
    rtklib("convbin", "-v", "3.03", "-n", tmp_path / "d2.nav", tmp_path / "d2.ubx")
    (theirs,) = read_navigation(tmp_path / "d2.nav", pytest.fail)
    (ours,) = decoded(messages, Ephemeris)
    assert_same_ephemeris(ours, theirs)


@pytest.mark.parametrize(
    ("message", "cut"),
    [(message, cut) for message in SYSTEMS for cut in range(1, len(NUMBERS[message]))],
)
def test_parts_of_two_issues_never_mix(message, cut):
    old, new = ephemeris(message, NOON_S - 30), ephemeris(message, NOON_S + 30)
    numbers, decoder = NUMBERS[message], Decoder()
    heard = parts(old, numbers[cut:], NOON_S - 30) + parts(new, numbers[:cut], NOON_S + 30)
    heard += parts(new, frame_s=NOON_S + 60)
    (ours,) = decoded(heard, Ephemeris, decoder)
    assert_same_orbit(ours, new)


def test_a_beidou_part_that_neither_toc_nor_toe_vouches_for_is_not_used():
    old, new = ephemeris(NavMessage.D1, NOON_S - 30), ephemeris(NavMessage.D1, NOON_S + 30)
    heard = parts(old, [2], NOON_S - 30) + parts(new, [1, 3], NOON_S + 30)
    assert decoded(heard, Ephemeris) == []


@pytest.mark.parametrize(
    ("message", "earlier", "later"),
    [
        (NavMessage.LNAV, [2], [1, 3]),
        (NavMessage.INAV, [2, 5], [1, 3, 4]),
        (NavMessage.D1, [2, 3], [1]),
        (NavMessage.D1, [3], [1, 2]),
        (NavMessage.D2, [5, 6, 7, 8, 9, 10], [1, 3, 4]),
    ],
)
def test_parts_merge_across_frames_but_not_across_an_outage(message, earlier, later):
    orbit = ephemeris(message)
    (ours,) = decoded(parts(orbit, earlier) + parts(orbit, later, NOON_S + 30), Ephemeris)
    assert_same_orbit(ours, orbit)
    assert decoded(parts(orbit, earlier) + parts(orbit, later, NOON_S + 600), Ephemeris) == []


def test_inav_words_merge_across_bands():
    time, *words = parts(ephemeris(NavMessage.INAV))
    words[::2] = [replace(word, sig_id=5) for word in words[::2]]
    assert len(decoded([time, *words], Ephemeris)) == 1


@pytest.mark.parametrize(
    ("message", "number", "health"),
    [(NavMessage.LNAV, 1, 63), (NavMessage.INAV, 5, 0b110000110), (NavMessage.D1, 1, 1)],
)
def test_a_change_of_health_takes_effect_at_once(message, number, health):
    orbit = ephemeris(message)
    heard = parts(orbit) + parts(replace(orbit, health=health), [number], NOON_S + 30)
    heard += parts(orbit, frame_s=NOON_S + 60)
    assert [ours.health for ours in decoded(heard, Ephemeris)] == [0, health, 0]


def test_bad_health_does_not_wait_for_the_rest_of_a_new_issue():
    old, new = ephemeris(NavMessage.LNAV, NOON_S - 30), ephemeris(NavMessage.LNAV)
    heard = parts(old, frame_s=NOON_S - 30) + parts(replace(new, health=63), [1])
    first, second = decoded(heard, Ephemeris)
    assert second == replace(first, health=63, transmitted_s=NOON_S)


@pytest.mark.parametrize(
    ("message", "gps_s", "toe_week"),
    [
        (NavMessage.LNAV, 2370 * WEEK_S - 3600, 2370),  # On Saturday night, for Sunday.
        (NavMessage.INAV, 2370 * WEEK_S + 60, 2369),  # On Sunday, for Saturday night.
        (NavMessage.D1, 2370 * WEEK_S - 30, 2369),  # BeiDou's week ends 14 s after that of GPS.
        (NavMessage.LNAV, 2048 * WEEK_S - 3600, 2048),  # The rollover of 2019,
        (NavMessage.LNAV, 1500 * WEEK_S, 1500),  # the era before it,
        (NavMessage.LNAV, 3100 * WEEK_S, 3100),  # and the next.
    ],
)
def test_the_week_comes_from_rawx(message, gps_s, toe_week):
    orbit = ephemeris(message, gps_s)
    (ours,) = decoded(parts(orbit, frame_s=gps_s), Ephemeris)
    assert ours.toe_s // WEEK_S == toe_week
    assert_same_orbit(ours, orbit)


@each_message
def test_an_ephemeris_of_another_week_is_not_passed_off_as_this_weeks(message):
    decoder = Decoder()
    _, *subframes = parts(ephemeris(message))
    assert decoded([clock(NOON_S + WEEK_S), *subframes], Ephemeris, decoder) == []
    assert decoder.skipped == {Skip.MISDATED: 1}


@each_message
def test_an_impossible_orbit_is_refused(message):
    decoder = Decoder()
    assert decoded(parts(replace(ephemeris(message), sqrt_a_sqrtm=0.0)), Ephemeris, decoder) == []
    assert decoder.skipped == {Skip.IMPOSSIBLE: 1}


@pytest.mark.parametrize(("message", "prn"), [(NavMessage.D1, 3), (NavMessage.D2, 30)])
@pytest.mark.parametrize("has_sig_id", [True, False])
def test_beidous_message_is_told_without_its_prn(message, prn, has_sig_id):
    orbit = replace(ephemeris(message), satellite=satellite_id(System.BEIDOU, prn))
    received = parts(orbit) + parts(orbit, frame_s=NOON_S + 30)
    if not has_sig_id:
        received = [replace(m, sig_id=0) if isinstance(m, Sfrbx) else m for m in received]
    (ours,) = decoded(received, Ephemeris)
    assert ours.message is message
    assert_same_orbit(ours, orbit)


def test_the_alert_flag_of_any_lnav_subframe_is_passed_on_as_it_changes():
    orbit = ephemeris(NavMessage.LNAV)
    time, quiet = parts(orbit, [5])
    words = list(quiet.words)
    words[1] |= 1 << 30 - 18  # Bit 18 of the handover word.
    words[1] = words[1] & ~63 | lnav_parity(words[1] >> 6)
    flagged = replace(quiet, words=tuple(words))
    raised = SignalAlert(orbit.satellite, NOON_S, "1", True)
    alerts = decoded([time, quiet, flagged, flagged, quiet], SignalAlert)
    assert alerts == [raised, replace(raised, raised=False)]


@pytest.mark.parametrize(("sig_id", "band"), [(1, "1"), (5, "7"), (3, "5")])
def test_galileos_dummy_pages_raise_an_alert_until_another_page_comes(sig_id, band):
    orbit = ephemeris(NavMessage.INAV)

    def page(number):
        fnav = split((number << 232 | crc24q(number << 208)) << 18, 8, 32)
        words = fnav if band == "5" else inav_page(number, orbit, NOON_S)
        return Sfrbx(2, orbit.satellite % 100, sig_id, 0, 0, 2, tuple(words))

    raised = SignalAlert(orbit.satellite, NOON_S, band, True)
    alerts = decoded([clock(NOON_S), page(6), page(63), page(63), page(6)], SignalAlert)
    assert alerts == [raised, replace(raised, raised=False)]
