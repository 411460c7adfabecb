"""The navigation decoders on real logs."""

from dataclasses import replace

import pytest
from real_data import required
from ubx_samples import (
    BOULDER,
    COLD_START,
    HIROSHIMA,
    OXFORD,
    WEAK,
    assert_same_ephemeris,
    decoded,
    logged,
)

from akf_nav.formats.rinex.navigation import read_navigation
from akf_nav.gnss.ephemeris import Ephemeris, GlonassEphemeris, Klobuchar, NavMessage
from akf_nav.gnss.signals import System, satellite_name, system_of
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.messages import Rawx, Sfrbx
from akf_nav.ublox.navigation.parts import Skip

GLONASS_ID = 6


def by_rtklib(data, name, kind):
    found = read_navigation(required((data / name).with_name("decoded-by-rtklib.nav")), pytest.fail)
    return [item for item in found if isinstance(item, kind)]


def key(orbit):
    return satellite_name(orbit.satellite), getattr(orbit, "message", None), orbit.toe_s


def contents(orbits):
    return {replace(orbit, transmitted_s=None) for orbit in orbits}


@pytest.mark.parametrize("name", [OXFORD, HIROSHIMA, WEAK, BOULDER])
def test_ephemerides_match_rtklib(data, name):
    ours = {key(orbit): orbit for orbit in decoded(logged(data / name), Ephemeris)}
    expected = by_rtklib(data, name, Ephemeris)
    assert len(expected) >= 19
    for theirs in expected:
        # RINEX 3.04 has no place for GLONASS's delay, and RTKLIB makes up BeiDou's issue from toc.
        is_beidou = system_of(theirs.satellite) is System.BEIDOU
        assert_same_ephemeris(
            ours[key(theirs)], theirs, ["issue" if is_beidou else "group_delay_s"]
        )


@pytest.mark.parametrize("name", [OXFORD, WEAK])
def test_the_ionosphere_matches_rtklib(data, name):
    (ours,), (theirs,) = decoded(logged(data / name), Klobuchar), by_rtklib(data, name, Klobuchar)
    assert ours.alpha + ours.beta == pytest.approx(theirs.alpha + theirs.beta, rel=5e-4, abs=0)


def test_the_regional_ionosphere_of_qzss_is_not_taken_for_that_of_gps(data):
    assert decoded(logged(data / HIROSHIMA), Klobuchar) == []


@pytest.mark.parametrize("name", [OXFORD, HIROSHIMA, WEAK, BOULDER, COLD_START])
def test_no_real_subframe_fails_its_check_and_no_ephemeris_comes_twice(data, name):
    decoder = Decoder()
    orbits = decoded(logged(data / name), Ephemeris, decoder)
    assert decoder.skipped.keys() <= {Skip.UNUSED_MESSAGE, Skip.UNUSED_SIGNAL, Skip.UNDATED}
    assert len(contents(orbits)) == len(orbits)


def test_new_messages_of_the_x20p_are_counted_and_spoil_nothing(data):
    decoder = Decoder()
    orbits = decoded(logged(data / BOULDER), Ephemeris, decoder)
    assert decoder.skipped[Skip.UNUSED_MESSAGE] == 307  # SBAS
    assert {orbit.message for orbit in orbits} == set(NavMessage) - {NavMessage.D2}


def test_cnav_is_not_taken_for_lnav_where_the_firmware_gives_no_signal_id(data):
    messages = logged(data / OXFORD)
    blanked = [replace(m, sig_id=0) if isinstance(m, Sfrbx) else m for m in messages]
    decoder = Decoder()
    assert decoded(blanked, Ephemeris, decoder) == decoded(messages, Ephemeris)
    assert decoder.skipped[Skip.DAMAGED] == 0


@pytest.mark.parametrize(("name", "within_s"), [(OXFORD, 30), (BOULDER, 26)])
def test_ten_ephemerides_are_there_within_one_frame(data, name, within_s):
    messages = logged(data / name)
    start_s = next(m.time.gps_s for m in messages if isinstance(m, Rawx))
    assert decoded(messages, Ephemeris)[9].transmitted_s - start_s <= within_s


def test_subframes_from_before_the_first_dated_epoch_are_kept(data):
    messages = logged(data / HIROSHIMA)
    last = [message for message in messages if isinstance(message, Rawx)][-1]
    undated = [replace(m, week=0) if isinstance(m, Rawx) else m for m in messages]
    decoder = Decoder()
    assert decoded(undated, Ephemeris, decoder) == []
    *orbits, epoch = decoder.decode(last)
    assert contents(orbits) == contents(decoded(messages, Ephemeris))
    assert epoch.time == last.time


def glonass_only(data, change):
    """The Hiroshima log, each GLONASS string put through `change`, which may drop it."""
    messages = [
        change(m) if isinstance(m, Sfrbx) and m.gnss_id == GLONASS_ID else m
        for m in logged(data / HIROSHIMA)
    ]
    return decoded(filter(None, messages), GlonassEphemeris)


def string_number(sfrbx):
    return sfrbx.words[0] >> 27 & 15


def test_glonass_strings_merge_across_bands(data):
    def alternate(sfrbx):
        return sfrbx if sfrbx.sig_id == 2 * (string_number(sfrbx) % 2) else None

    merged = contents(glonass_only(data, alternate))
    assert len(merged) == 8  # One of the nine is heard on L1 alone.
    assert merged < contents(glonass_only(data, lambda sfrbx: sfrbx))


def test_glonass_strings_of_two_frames_do_not_merge(data):
    def other_frame(sfrbx):
        frame = sfrbx.words[3] + (string_number(sfrbx) > 2)
        return replace(sfrbx, words=(*sfrbx.words[:3], frame))

    assert glonass_only(data, other_frame) == []


def test_a_glonass_satellite_that_the_receiver_cannot_name_yet_names_itself(data):
    unnamed = glonass_only(data, lambda sfrbx: replace(sfrbx, sv_id=255))
    assert unnamed == glonass_only(data, lambda sfrbx: sfrbx)


def test_glonass_slots_go_up_to_32(data):
    last = glonass_only(data, lambda sfrbx: replace(sfrbx, sv_id=32) if sfrbx.sv_id == 5 else None)
    assert [satellite_name(orbit.satellite) for orbit in last] == ["R32"]


def test_glonass_time_follows_the_receivers_leap_seconds_only_if_valid(data):
    def toe_s(**fields):
        messages = logged(data / HIROSHIMA)
        changed = [replace(m, **fields) if isinstance(m, Rawx) else m for m in messages]
        return decoded(changed, GlonassEphemeris)[0].toe_s

    assert toe_s(leap_s=19, status=1) == toe_s() + 1
    assert toe_s(leap_s=19, status=0) == toe_s()


@pytest.mark.parametrize(
    ("name", "gnss_id", "sig_id", "checked_bits"),
    [
        (HIROSHIMA, 0, 0, [at for at in range(320) if at % 32 >= 2]),
        (HIROSHIMA, 2, 1, [*range(114), *range(128, 234)]),
        (BOULDER, 2, 3, range(238)),
        (HIROSHIMA, 3, 0, [at for at in range(2, 320) if at % 32 >= 2 and not 13 <= at < 17]),
        (HIROSHIMA, GLONASS_ID, 0, range(85)),
    ],
    ids=["LNAV", "INAV", "FNAV", "D1", "GLONASS"],
)
def test_every_single_bit_error_is_caught(data, name, gnss_id, sig_id, checked_bits):
    messages = logged(data / name)
    decoder = Decoder()
    decoder.decode(next(m for m in messages if isinstance(m, Rawx)))
    good = next(
        m for m in messages if isinstance(m, Sfrbx) and (m.gnss_id, m.sig_id) == (gnss_id, sig_id)
    )
    for bit in checked_bits:
        words = list(good.words)
        words[bit // 32] ^= 1 << 31 - bit % 32
        decoder.decode(replace(good, words=tuple(words)))
    assert decoder.skipped[Skip.DAMAGED] == len(checked_bits)
