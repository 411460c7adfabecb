import pytest
from ubx_samples import BOULDER, OXFORD, logged

from akf_nav.ublox.frames import Frame, FrameReader
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx, encode, parse


def by_pyubx2(data, kind, count):
    pyubx2 = pytest.importorskip("pyubx2")
    ours = [message for message in logged(data / OXFORD) if isinstance(message, kind)][:count]
    assert len(ours) == count
    return [(message, pyubx2.UBXReader.parse(encode(message))) for message in ours]


@pytest.mark.parametrize("name", [OXFORD, BOULDER])
def test_a_message_gives_back_its_payload(data, name):
    frames = FrameReader().feed((data / name).read_bytes())
    parsed = [(frame, message) for frame in frames if (message := parse(frame))]
    assert {type(message) for _, message in parsed} == {Rawx, Sfrbx, NavPvt}
    for frame, message in parsed:
        reserved = {Rawx: slice(14, 16), Sfrbx: slice(7, 8), NavPvt: slice(0, 0)}[type(message)]
        ours, theirs = bytearray(message.payload()), bytearray(frame.payload)
        del ours[reserved], theirs[reserved]
        assert ours == theirs


def test_rawx_fields_match_pyubx2(data):
    names = {
        "code_m": "prMes", "phase_cycles": "cpMes", "doppler_hz": "doMes", "gnss_id": "gnssId",
        "sv_id": "svId", "sig_id": "sigId", "freq_id": "freqId", "lock_time_ms": "locktime",
        "cn0_dbhz": "cno", "code_stdev": "prStd", "phase_stdev": "cpStd", "doppler_stdev": "doStd",
    }  # fmt: skip
    for ours, theirs in by_pyubx2(data, Rawx, 30):
        assert (ours.tow_s, ours.week, ours.leap_s) == (theirs.rcvTow, theirs.week, theirs.leapS)
        assert (ours.count, ours.status & 1) == (theirs.numMeas, theirs.leapSec)
        for number, row in enumerate(ours.measurements, start=1):
            for name, other in names.items():
                assert row[name] == getattr(theirs, f"{other}_{number:02d}")
            for bit, other in enumerate(("prValid", "cpValid", "halfCyc", "subHalfCyc")):
                assert row["tracking"] >> bit & 1 == getattr(theirs, f"{other}_{number:02d}")


def test_nav_pvt_matches_pyubx2(data):
    for ours, theirs in by_pyubx2(data, NavPvt, 100):
        assert ours.position == pytest.approx((theirs.lat, theirs.lon, theirs.height / 1000))
        assert ours.time == (2181, theirs.iTOW / 1000)
        assert (ours.carrier_solution, ours.vel_d) == (theirs.carrSoln, theirs.velD)


def test_nav_pvt_finds_the_new_week_while_utc_is_still_in_saturday():
    assert NavPvt(i_tow=5000, year=2021, month=10, day=23, valid=3).time == (2181, 5.0)


def test_nav_pvt_without_a_date_or_a_fix_gives_neither():
    assert NavPvt(year=2021, month=10, day=23).time is None
    assert NavPvt(year=2021, month=13, day=23, valid=3).time is None
    assert NavPvt(fix_type=2, flags=1).position is None
    assert NavPvt(fix_type=3, flags=0).position is None


@pytest.mark.parametrize("stated", [0, 1, 200])
def test_the_measurements_that_are_there_count(stated):
    payload = bytearray(16 + 2 * 32)
    payload[11] = stated
    assert len(parse(Frame(Rawx.MESSAGE, bytes(payload))).measurements) == 2


@pytest.mark.parametrize("kind", [Rawx, Sfrbx, NavPvt])
@pytest.mark.parametrize("size", [0, 7, 49])
def test_a_payload_of_an_impossible_length_is_no_message(kind, size):
    assert parse(Frame(kind.MESSAGE, bytes(size))) is None
