import pytest

from akf_nav.ros.receiver.rtk_status import RtkStatus
from akf_nav.ublox.messages import NavPvt

NONE, FLOAT, FIXED = 0x01, 0x43, 0x83


def status(flags, rtcm_at_s, age_code=0):
    rtk = RtkStatus()
    if flags:
        rtk.note_pvt(NavPvt(flags=flags, reserved1=bytes([age_code << 1]) + bytes(5)), 100.0)
    if rtcm_at_s:
        rtk.note_rtcm(200, rtcm_at_s)
    return rtk


@pytest.mark.parametrize(
    ("flags", "rtcm_at_s", "advice"),
    [
        (None, 99.0, "No NAV-PVT"),
        (NONE, None, "start an NTRIP client"),
        (NONE, 99.0, "that the base is near"),
        (FLOAT, 99.0, "RTK is float"),
        (FIXED, 80.0, "have stopped"),
    ],
)
def test_each_step_short_of_an_rtk_fix_has_its_advice(flags, rtcm_at_s, advice):
    assert advice in status(flags, rtcm_at_s).warning(100.0)


def test_an_rtk_fix_is_reported_with_both_ages_but_not_for_ever():
    rtk = status(FIXED, 98.5, age_code=3)
    assert rtk.warning(100.0) is None
    assert rtk.figures(100.0) == {
        "rtcm_messages": "1",
        "rtcm_bytes": "200",
        "correction_age_s": "1.5",
        "carrier_solution": "fixed",
        "receiver_correction_age_s": "2-5",
    }
    assert "carrier_solution" not in rtk.figures(200.0)
