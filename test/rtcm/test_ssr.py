"""The framing and the SSR decoder, against pyrtcm and against damage."""

import math
import random

import pytest
from correction_streams import HAS_INTERNET, IGS, from_rtcm, rtcm_bytes, ssr_messages
from pyrtcm import RTCMReader

from akf_nav.gnss.signals import System
from akf_nav.gnss.time import DAY_S, WEEK_S
from akf_nav.rtcm.frames import FrameReader, encode, message_number
from akf_nav.rtcm.ssr import CODES, SsrDecoder, epoch_s, why_unusable
from akf_nav.simulation.corrections import SimulatedStream, packed
from akf_nav.simulation.receiver import SimulatedReceiver

NOW_S = SimulatedReceiver().start.gps_s
SIMULATED = list(SimulatedStream(SimulatedReceiver()).messages(0))
# pyrtcm's names for the satellite, the issue of data and the signal.
NAMES = {System.GPS: ("DF068", "DF071", "DF380"), System.GALILEO: ("DF252", "DF459", "DF382")}


def system_in(message):
    return System(message_number(message) > 1200)


def rows_by_pyrtcm(message):
    """By satellite, a function that gives a field."""
    parsed, system = RTCMReader.parse(encode(message)), system_in(message)
    for row in range(1, parsed.DF387 + 1):

        def field(name, tail="", row=row):
            return getattr(parsed, f"{name}_{row:02d}{tail}")

        yield 100 * system + field(NAMES[system][0]), field


def assert_as_pyrtcm(corrections, orbits, clocks, half_s):
    assert set(corrections) == {satellite for satellite, _ in rows_by_pyrtcm(orbits)}
    for satellite, field in rows_by_pyrtcm(orbits):
        orbit = corrections[satellite].orbit
        assert orbit.issue == field(NAMES[system_in(orbits)][1])
        assert orbit.reference_s == corrections[satellite].epoch_s + half_s
        expected_m = [-field(f"DF{it}") / 1000 for it in range(365, 371)]
        assert [*orbit.offset_m, *orbit.rate_mps] == pytest.approx(expected_m)
    for satellite, field in rows_by_pyrtcm(clocks):
        c0, c1, c2 = corrections[satellite].clock_m
        about_middle = [c0 + c1 * half_s + c2 * half_s**2, c1 + 2 * c2 * half_s, c2]
        assert about_middle == pytest.approx([field(f"DF{it}") / 1000 for it in (376, 377, 378)])


@pytest.mark.parametrize(("name", "half_s"), [(IGS, 5), (HAS_INTERNET, 0)])
def test_real_orbits_clocks_and_biases_are_as_pyrtcm_reads_them(data, name, half_s):
    decoder, biases_m, compared = SsrDecoder(), {}, 0
    for message in ssr_messages(rtcm_bytes(data, name))[:14]:
        decoded = decoder.decode(message, epoch_s(message, NOW_S))
        if message_number(message) in (1060, 1243):
            assert_as_pyrtcm(decoded[0].by_satellite, message, message, half_s)
            for satellite, correction in decoded[0].by_satellite.items():
                assert correction.code_biases_m == pytest.approx(biases_m.get(satellite, {}))
                compared += len(correction.code_biases_m)
            continue
        for satellite, field in rows_by_pyrtcm(message):
            biases_m[satellite], system = {}, system_in(message)
            for tail in (f"_{at + 1:02d}" for at in range(field("DF379"))):
                if code := CODES[system].get(field(NAMES[system][2], tail)):
                    biases_m[satellite].setdefault(code, field("DF383", tail))
    assert compared > 200


def separate(first, clock_issue=3, clock_tow_s=NOW_S % WEEK_S):
    """An orbit message and a clock message, which no real stream here has, with random fields."""
    draw = random.Random(first).getrandbits
    orbit_bits = [8 if first == 1057 else 10, 22, 20, 20, 21, 19, 19]
    for number, tow_s, flags, issue, widths in (
        (first, NOW_S % WEEK_S, 2, 3, orbit_bits),
        (first + 1, clock_tow_s, 1, clock_issue, [22, 21, 27]),
    ):
        head = [(12, number), (20, tow_s), (4, 3), (flags, 0), (4, issue), (20, 0), (6, 9)]
        rows = [[(6, prn), *((it, draw(it)) for it in widths)] for prn in range(1, 10)]
        yield packed([*head, *(field for row in rows for field in row)])


@pytest.mark.parametrize("first", [1057, 1240])
@pytest.mark.parametrize("order", [1, -1])
def test_separate_orbits_and_clocks_join_in_either_order(first, order):
    messages = list(separate(first))
    (joined,) = from_rtcm(messages[::order], NOW_S)
    assert_as_pyrtcm(joined.by_satellite, *messages, half_s=5)


def test_a_clock_joins_no_orbit_of_another_solution_or_time():
    assert not from_rtcm(separate(1057, clock_issue=4), NOW_S)
    for later_s in -10, 120:
        assert not from_rtcm(separate(1057, clock_tow_s=NOW_S % WEEK_S + later_s), NOW_S)


def test_an_orbit_of_once_a_minute_serves_the_clocks_until_the_next():
    orbit, _ = separate(1057)
    clocks = [list(separate(1057, clock_tow_s=NOW_S % WEEK_S + it))[1] for it in range(0, 60, 5)]
    epochs_s = [it.by_satellite[1].epoch_s for it in from_rtcm([orbit, *clocks], NOW_S)]
    assert epochs_s == [NOW_S + it for it in range(0, 60, 5)]


@pytest.mark.parametrize(("age_s", "count"), [(89, 1), (91, 0), (DAY_S, 0), (-DAY_S, 0)])
def test_a_message_of_another_time_is_not_used(age_s, count):
    assert len(SsrDecoder().decode(SIMULATED[1], NOW_S + age_s)) == count


def test_a_stream_without_usable_ssr_is_named(data):
    numbers = set(map(message_number, FrameReader().feed(rtcm_bytes(data, "igs-4076"))))
    assert "ends in 0" in why_unusable(numbers)
    assert "RTK base" in why_unusable({1005, 1077, 1230})
    assert "take an SSR mountpoint" in why_unusable({1057, 1241, 1059})
    assert not why_unusable({1077, 4076, 1240, 1241})


@pytest.mark.parametrize("seed", range(10))
def test_whole_frames_survive_any_damage_to_others_and_any_chunks(seed):
    draw, stream, whole, damaged = random.Random(seed), b"", [], 0
    for message in SIMULATED * 4:
        frame, at = encode(message), draw.randrange(3, len(message))
        spoilt = frame[:at] + draw.choice([b"", bytes([frame[at] ^ 1]) + frame[at + 1 :]])
        is_spoilt = draw.random() < 0.5
        stream += spoilt * is_spoilt + b"$GNTXT,1*4E\r\n" + frame + encode(b"")
        whole, damaged = [*whole, message], damaged + is_spoilt
    reader, found, at = FrameReader(), [], 0
    while at < len(stream):
        size = draw.choice([1, 2, 50, 3000])
        found, at = found + reader.feed(stream[at : at + size]), at + size
    assert (found, reader.damaged_frames, reader.cut_bytes) == (whole, damaged, 0)


def test_a_fuzzed_message_gives_finite_corrections_or_is_counted():
    draw, decoder, corrections = random.Random(1), SsrDecoder(), []
    for _ in range(1500):
        message = bytearray(draw.choice([*SIMULATED, *separate(1057)]))
        for _ in range(draw.randrange(4)):
            message[draw.randrange(draw.choice([9, len(message)]))] = draw.randrange(256)
        for decoded in decoder.decode(bytes(message[: draw.choice([1, 5, 60, 999, 999])]), NOW_S):
            corrections += decoded.by_satellite.items()
    assert decoder.malformed > 100
    assert len(corrections) > 1000
    for satellite, it in corrections:
        assert 1 <= satellite <= 32 or 101 <= satellite <= 136
        assert abs(it.epoch_s - NOW_S) <= 90
        assert math.isfinite(sum([*it.clock_m, *it.orbit.offset_m, *it.code_biases_m.values()]))
