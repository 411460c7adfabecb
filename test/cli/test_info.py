from cli.commands import EPOCHS, RECEIVER, akf_nav, drive, write_log
from formats.samples import ALL

from akf_nav.ublox.messages import Rawx


def test_a_log_that_can_be_solved(tmp_path):
    RECEIVER.write_log(tmp_path / "log", EPOCHS)
    result = akf_nav("info", tmp_path / "log")
    assert result.status == 0
    assert "UBX log (simulated)" in result.out
    assert f"{EPOCHS} RAWX, {len(drive()) - EPOCHS} SFRBX, 0 NAV-PVT" in result.out
    assert f"{EPOCHS}, every 1 s, 2025-06-04 10:00:00 to 2025-06-04 10:00:29" in result.out
    assert "Can be solved: the first fix" in result.out


def test_rawx_alone_gets_the_cure(tmp_path):
    log = write_log(tmp_path / "log", [message for message in drive() if isinstance(message, Rawx)])
    result = akf_nav("info", log)
    assert result.status == 1
    assert "0 with an ephemeris" in result.out
    assert "have the receiver send UBX-RXM-SFRBX" in result.out


def test_products_are_described(tmp_path):
    for name, text in ALL.items():
        (tmp_path / name).write_text(text)
    out = akf_nav("info", *(tmp_path / name for name in ALL if name != "observations 2")).out
    assert "orbits     2021-03-04 00:00:00 to 2021-03-04 00:15:00" in out
    assert "clocks     2021-03-04 00:00:00 to 2021-03-04 00:00:30" in out
    assert "2 tracked, 1 with an ephemeris; L1 (1C) on 2, L2 (2L) on 1" in out
    assert "Cannot be solved" in out
