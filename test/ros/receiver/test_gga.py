from dataclasses import replace
from datetime import time

import pytest

from akf_nav.ros.receiver.gga import gga_sentence
from akf_nav.ublox.messages import NavPvt

pynmeagps = pytest.importorskip("pynmeagps")

PVT = NavPvt(
    hour=17, min=30, sec=5, nano=250_000_000, fix_type=3, flags=1, num_sv=27, p_dop=120,
    lat=400_966_268, lon=-1_051_474_483, height=1_580_100, h_msl=1_601_500,
)  # fmt: skip


def parsed(**changes):
    sentence = gga_sentence(replace(PVT, **changes))
    assert len(sentence) <= 82  # ntrip_client drops a longer one.
    assert sentence.endswith("\r\n")
    return pynmeagps.NMEAReader.parse(sentence.encode(), validate=pynmeagps.VALCKSUM)


def test_an_independent_parser_reads_the_fix_back():
    gga = parsed()
    assert (gga.msgID, gga.time, gga.numSV) == ("GGA", time(17, 30, 5, 250_000), 27)
    assert (gga.lat, gga.lon) == pytest.approx((40.0966268, -105.1474483), abs=2e-7)
    assert (gga.alt, gga.sep, gga.HDOP) == (1601.5, -21.4, 1.2)


@pytest.mark.parametrize(("flags", "quality"), [(0x01, 1), (0x03, 2), (0x43, 5), (0x83, 4)])
def test_the_quality_tells_rtk_fixed_from_float(flags, quality):
    assert parsed(flags=flags).quality == quality


def test_extreme_values_fit():
    gga = parsed(
        hour=0, min=0, sec=0, nano=-10_000_000, lat=-899_999_999, lon=1_799_999_999,
        height=79_893_000, h_msl=80_000_000, p_dop=65535, num_sv=120,
    )  # fmt: skip
    assert gga.time == time(23, 59, 59, 990_000)
    assert (gga.lat, gga.lon) == pytest.approx((-90, 180), abs=2e-7)


def test_there_is_no_sentence_without_a_position():
    assert gga_sentence(replace(PVT, flags=0)) is None
