import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from cli.commands import EPOCHS, RECEIVER, akf_nav, drive, write_log
from formats.samples import ALL

from akf_nav.cli.main import VERSION, main
from akf_nav.ublox.messages import NavPvt, Rawx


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


def with_rawx_at(kept):
    """The drive with a NAV-PVT at every epoch, and RAWX only at these."""
    epoch = 0
    for message in drive():
        if not isinstance(message, Rawx):
            yield message
            continue
        yield from [message, NavPvt()] if epoch in kept else [NavPvt()]
        epoch += 1


def test_lost_rawx_is_reported_by_info_and_solve(tmp_path):
    kept = {0, *random.Random(0).sample(range(1, EPOCHS - 1), 13), EPOCHS - 1}
    messages = [message for message in with_rawx_at(kept) if not isinstance(message, NavPvt)]
    log = write_log(tmp_path / "log", messages)
    expected = f"RAWX is being lost: 15 of about {EPOCHS} arrived"
    assert expected in akf_nav("info", log).out
    assert expected in akf_nav("solve", log).err


def test_almost_no_rawx_is_not_blamed_on_the_ephemerides(tmp_path):
    kept = list(with_rawx_at({0, 1}))
    kept.sort(key=lambda message: not isinstance(message, Rawx))  # Before any ephemeris.
    result = akf_nav("info", write_log(tmp_path / "log", kept))
    assert result.status == 1
    assert f"RAWX is being lost: 2 of about {EPOCHS}" in result.out.splitlines()[-1]


def test_a_steady_rawx_that_is_slower_than_nav_pvt_is_no_loss(tmp_path):
    log = write_log(tmp_path / "log", with_rawx_at(range(0, EPOCHS, 2)))
    assert "lost" not in akf_nav("info", log).out


def test_a_change_of_rate_is_no_loss(tmp_path):
    fast = replace(RECEIVER, start=RECEIVER.start.plus(EPOCHS), rate_hz=5).messages(30)
    assert "lost" not in akf_nav("info", write_log(tmp_path / "log", [*drive(), *fast])).out


def test_the_version_is_that_of_the_package(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"akf-nav {VERSION}\n"
    for name, pattern in ("setup.py", 'version="(.*)"'), ("package.xml", "<version>(.*)<"):
        assert re.findall(pattern, (Path(__file__).parents[2] / name).read_text()) == [VERSION]


@pytest.mark.parametrize("is_silent", [False, True], ids=["undated", "silent"])
def test_restarts_of_the_receiver_are_no_loss_of_rawx(tmp_path, is_silent):
    messages, seconds = [], iter(range(EPOCHS))
    for message in drive():
        if not (isinstance(message, Rawx) and (second := next(seconds)) % 14 > 7):
            messages.append(message)
        elif not is_silent:
            messages.append(replace(message, week=0, tow_s=second % 14 - 7.0))
    result = akf_nav("solve", write_log(tmp_path / "log", messages))
    assert (result.err, len(result.rows)) == ("", EPOCHS - 12 * is_silent)
