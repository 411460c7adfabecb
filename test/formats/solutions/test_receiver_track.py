"""A receiver's own positions as a reference. pyubx2 and its pynmeagps write the messages."""

from datetime import date, time, timedelta

import numpy as np
import pytest

from akf_nav import InputError
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.rtk import rtk_fix
from akf_nav.ublox.messages import encode

pyubx2, pynmeagps = pytest.importorskip("pyubx2"), pytest.importorskip("pynmeagps")

PLACE = Geodetic(-33.123456789, -70.987654321, 612.3456)
START = GpsTime.from_calendar(2025, 6, 5, 0, 0, 17)  # A second before midnight UTC.
CLOCK = [time(23, 59, 59), time(0, 0, 0), time(0, 0, 1)]


def gga(at, quality=4):
    return pynmeagps.NMEAMessage(
        "GN", "GGA", pynmeagps.GET, hpnmeamode=True, time=CLOCK[at], lat=PLACE[0], lon=PLACE[1],
        quality=quality, alt=PLACE[2] - 25.5, altUnit="M", sep=25.5, sepUnit="M",
    ).serialize()  # fmt: skip


def rmc(at, day=date(2025, 6, 5)):
    return pynmeagps.NMEAMessage(
        "GN", "RMC", pynmeagps.GET, time=CLOCK[at], status="A", date=day
    ).serialize()


def high_precision(name, at):
    """Built from the raw fields, and checked by pyubx2's reading of them."""
    tow_ms = round(START.plus(at).tow_s * 1000).to_bytes(4, "little")
    if name == "ECEF":
        coarse, fine = np.divmod(np.round(PLACE.ecef_m() * 1e4), 100)
    else:
        units = np.round([PLACE[1] * 1e9, PLACE[0] * 1e9, PLACE[2] * 1e4, 0])
        coarse, fine = np.divmod(units, [100, 100, 10, 10])
    position = coarse.astype("<i4").tobytes() + fine.astype("i1").tobytes()
    payload = (bytes(4) + tow_ms + position).ljust(28 if name == "ECEF" else 36, b"\0")
    message = pyubx2.UBXMessage("NAV", f"NAV-HPPOS{name}", pyubx2.GET, payload=payload)
    if name == "ECEF":
        assert message.ecefY / 100 == pytest.approx(PLACE.ecef_m()[1], abs=1e-4)
    else:
        assert (message.lat, message.height / 1000) == pytest.approx(PLACE[::2], abs=1e-8)
    return message.serialize()


def pvt(at):
    return encode(rtk_fix(START.plus(at), PLACE.ecef_m(), np.random.default_rng(0)))


@pytest.fixture
def read(tmp_path):
    def read(*parts, warn=pytest.fail, **keywords):
        (tmp_path / "log").write_bytes(b"".join(parts))
        return read_track(tmp_path / "log", warn, **keywords)

    return read


def assert_epochs(track, epochs, within_m=3e-4):
    assert (track.gps_s - START.gps_s).tolist() == epochs
    assert abs(track.ecef_m - PLACE.ecef_m()).max() < within_m


def test_gga_over_midnight_is_dated_by_rmc_or_by_the_run(read):
    assert_epochs(read(gga(0), gga(1), rmc(1), gga(2)), [0, 1, 2])
    assert_epochs(read(gga(0), gga(1), gga(2), near_s=START.gps_s + 600), [0, 1, 2])
    with pytest.raises(InputError, match="RMC or ZDA"):
        read(gga(0))


@pytest.mark.parametrize(
    ("rtk", "epochs"), [(Rtk.ANY, [0, 1]), (Rtk.FLOAT, [0, 1]), (Rtk.FIXED, [1])]
)
def test_ggas_quality(read, rtk, epochs):
    warnings = []
    track = read(gga(0, 5), rmc(1), gga(1, 4), gga(2, 6), rtk=rtk, warn=warnings.append)
    assert_epochs(track, epochs)
    assert f"left out {3 - len(epochs)} of its 3 epochs, which have no fix" in warnings[0]


def test_an_sbas_fix_is_a_fix(read):
    assert_epochs(read(gga(0, 9), rmc(1), gga(1, 2), gga(2, 1)), [0, 1, 2])


def test_gga_counts_wherever_there_is_no_nav_pvt(read):
    assert_epochs(read(gga(0), pvt(1), gga(1), gga(2)), [0, 1, 2], within_m=0.1)


def test_a_date_from_before_a_week_rollover_is_corrected(read):
    warnings, old = [], date(2025, 6, 5) - timedelta(weeks=1024)
    track = read(gga(0), rmc(1, old), gga(1), near_s=START.gps_s, warn=warnings.append)
    assert_epochs(track, [0, 1])
    assert "by 1024 weeks" in warnings[0]


def test_the_date_of_a_cold_start_is_corrected_by_the_next(read):
    assert_epochs(read(rmc(0, date(2020, 2, 2)), gga(0), rmc(1), gga(1)), [0, 1])


def test_a_damaged_sentence_is_counted(read):
    warnings = []
    track = read(rmc(1), gga(0).replace(b"33", b"34"), gga(1), gga(2)[:40], warn=warnings.append)
    assert_epochs(track, [1])
    assert "skipped 1 NMEA" in warnings[0]


@pytest.mark.parametrize("name", ["ECEF", "LLH"])
def test_high_precision_refines_the_epochs_that_have_a_fix(read, name):
    precise = [high_precision(name, at) for at in range(3)]
    assert_epochs(read(*precise, near_s=START.gps_s), [0, 1, 2])
    fixed = {"rtk": Rtk.FIXED, "warn": print}
    assert_epochs(read(precise[0], pvt(0), pvt(1), *precise[1:], **fixed), [0, 1])
    assert_epochs(read(*precise, gga(0, 5), rmc(1), gga(1), **fixed), [1])
    with pytest.raises(InputError, match="no NAV-PVT or GGA with an RTK fixed"):
        read(*precise, near_s=START.gps_s, rtk=Rtk.FIXED)
