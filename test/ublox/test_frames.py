import random

import pytest
from ubx_samples import OXFORD

from akf_nav.ublox.frames import MAX_PAYLOAD_BYTES, Frame, FrameReader

FRAMES = [Frame(b"\x02\x13", bytes(range(size))) for size in (0, 48, 200)]
STREAM = b"".join(frame.encode() for frame in FRAMES)
FALSE_SYNC = b"\xb5\x62\x02\x15\x00\x1f"  # Promises 7936 bytes.


def read(data, chunk_bytes=None):
    reader, step = FrameReader(), chunk_bytes or len(data)
    frames = [f for at in range(0, len(data), step) for f in reader.feed(data[at : at + step])]
    return frames, reader


def test_a_frame_is_encoded_as_the_manual_shows():
    assert Frame(b"\x0a\x04", b"").encode().hex() == "b5620a0400000e34"  # The poll of MON-VER.


@pytest.mark.parametrize(
    "name",
    [
        OXFORD,
        "formats/pyubx2/pygpsdata-MIXED.log",
        "formats/pyubx2/pygpsdata-MIXED-RTCM3.log",
        "formats/gpsd/ublox-f9p-rtcm.log",
        "formats/gpsd/ublox-zed-f9t-ubx_nmea_l5.log",
    ],
)
def test_frames_among_nmea_rtcm_and_text_are_those_that_pyubx2_finds(data, name):
    pyubx2 = pytest.importorskip("pyubx2")
    with (data / name).open("rb") as file:
        reader = pyubx2.UBXReader(file, protfilter=pyubx2.UBX_PROTOCOL, parsing=False)
        expected = [raw for raw, _ in reader]
    frames, _ = read((data / name).read_bytes(), 777)
    assert expected
    assert [frame.encode() for frame in frames] == expected


@pytest.mark.parametrize("chunk_bytes", [1, 2, 7, None])
def test_the_cut_of_the_chunks_changes_nothing(chunk_bytes):
    frames, reader = read(b"$GNGGA,\xb5\r\n" + STREAM + FALSE_SYNC + STREAM + b"\xb5x", chunk_bytes)
    assert frames == FRAMES * 2
    assert (reader.damaged_frames, reader.cut_bytes) == (1, 0)


@pytest.mark.parametrize(
    "junk", [FALSE_SYNC, b"\xb5\x62\x02\x15\xff\xff", b"\xb5\x62", STREAM[8:30]]
)
def test_a_false_sync_word_does_not_delay_the_next_frame(junk):
    reader = FrameReader()
    assert reader.feed(junk) == []
    assert reader.feed(FRAMES[1].encode()) == [FRAMES[1]]


def test_zeros_after_a_sync_word_inside_a_payload_are_no_frame():
    frame = Frame(b"\x01\x07", b"\xb5\x62" + bytes(90))
    assert read(frame.encode(), 1)[0] == [frame]


def test_a_frame_past_the_limit_is_refused():
    largest, larger = (Frame(b"\x02\x15", bytes(MAX_PAYLOAD_BYTES + more)) for more in (0, 1))
    frames, reader = read(larger.encode() + largest.encode(), 1000)
    assert frames == [largest]
    assert reader.damaged_frames == 1


def test_the_bytes_of_a_last_frame_that_is_cut_short_are_counted():
    frames, reader = read(STREAM[:-8])
    assert frames == FRAMES[:2]
    assert (reader.damaged_frames, reader.cut_bytes) == (0, 200)


@pytest.mark.parametrize("seed", range(5))
def test_no_junk_between_frames_loses_or_invents_one(seed):
    chance = random.Random(seed)
    frames = [Frame(b"\x02\x13", chance.randbytes(chance.randrange(300))) for _ in range(100)]

    def junk():
        pieces = (FALSE_SYNC[: chance.randrange(7)], chance.randbytes(chance.randrange(40)))
        return b"".join(chance.choices(pieces, k=3))

    data = b"".join(junk() + frame.encode() for frame in frames)
    assert read(data, chance.randrange(1, 500))[0] == frames
