"""--anchors and --home."""

from dataclasses import replace

import numpy as np
import pytest
from cli.commands import EPOCHS, RECEIVER, akf_nav, write_log

from akf_nav import Anchor, solve
from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.simulation.trajectories import straight_run
from akf_nav.ublox.messages import Rawx

PLACE = RECEIVER.origin._replace(
    height_m=RECEIVER.origin.height_m + 1
)  # The antenna rests 1 m under.
TOW_S = RECEIVER.start.tow_s + 10
XYZ = ",".join(f"{value:.4f}" for value in PLACE.ecef_m())
HOME = ",".join(map(str, PLACE))


@pytest.fixture
def log(tmp_path):
    return write_log(tmp_path / "drive.ubx")


def miss_m(result, place=PLACE):
    assert result.status == 0, result.err
    return np.linalg.norm([float(result.rows[-1][f"{axis}_m"]) for axis in "xyz"] - place.ecef_m())


@pytest.mark.parametrize(
    ("text", "sigma_m"),
    [
        (f"gps_tow_s,x_m,y_m,z_m,sigma_m\n{TOW_S},{XYZ},0.02\n", 0.02),
        (f"gps_week,gps_tow_s,latitude_deg,longitude_deg,height_m\n2369,{TOW_S},{HOME}\n", 0.03),
        (f"2369 {TOW_S} {HOME} 1 9 0.01 0.01 0.02 0 0 0\n2369 {TOW_S + 1} 47 8 0 2 9\n", 0.01),
    ],
)
def test_anchors_from_a_file(log, tmp_path, text, sigma_m):
    (tmp_path / "anchors").write_text(text)
    result = akf_nav("solve", log, "--anchors", tmp_path / "anchors")
    assert miss_m(result) < 0.06
    assert ("left out 1 of its 2" in result.err) if " 2 9" in text else not result.err
    assert [row["anchor_age_s"] for row in result.rows[9:12]] == ["", "0.000", "1.000"]
    assert float(result.rows[10]["cov_ee_m2"]) ** 0.5 == pytest.approx(sigma_m, rel=0.2)


@pytest.mark.parametrize(
    ("row", "status", "message"),
    [
        (f"{TOW_S},{XYZ},-1", 2, "line 2: sigma_m is -1"),
        (f"{TOW_S},nan,1,2,0.02", 2, "line 2"),
        (f"{TOW_S + 5000},{XYZ},0.02", 0, "no anchor is of an instant with a position"),
    ],
)
def test_a_useless_file_is_named(log, tmp_path, row, status, message):
    (tmp_path / "anchors.csv").write_text(f"gps_tow_s,x_m,y_m,z_m,sigma_m\n{row}\n")
    result = akf_nav(
        "solve", log, "--anchors", tmp_path / "anchors.csv", "-o", tmp_path / "run.csv"
    )
    assert (result.status, (tmp_path / "run.csv").exists()) == (status, not status)
    assert message in result.err


def test_the_output_cannot_replace_the_anchors(log, tmp_path):
    (anchors := tmp_path / "anchors.csv").write_text(
        text := f"gps_tow_s,x_m,y_m,z_m\n{TOW_S},{XYZ}\n"
    )
    assert akf_nav("solve", log, "--anchors", anchors, "-o", anchors).status == 2
    assert anchors.read_text() == text


def test_the_receivers_rtk_is_used_only_on_request(log, tmp_path):
    with_rtk = write_log(tmp_path / "rtk.ubx", replace(RECEIVER, rtk_until_s=15).messages(EPOCHS))
    assert akf_nav("solve", with_rtk).out == akf_nav("solve", log).out
    anchored = akf_nav("solve", with_rtk, "--anchors", "receiver")
    assert miss_m(anchored, RECEIVER.origin) < 0.06
    (tmp_path / "rtk.yaml").write_text("anchor_source: receiver")
    assert akf_nav("solve", with_rtk, "--config", tmp_path / "rtk.yaml").out == anchored.out
    assert "no NAV-PVT with fresh RTK" in akf_nav("solve", log, "--anchors", "receiver").err


def test_home_waits_for_a_position(tmp_path):
    cold = replace(RECEIVER, head_start_s=0, trajectory=straight_run(0, 0))
    result = akf_nav("solve", write_log(tmp_path / "cold.ubx", cold.messages(45)), "--home", HOME)
    assert result.rows[5]["status"] == "none"
    assert miss_m(result) < 0.1


def test_home_is_not_used_once_the_antenna_has_left(tmp_path):
    log = write_log(
        tmp_path / "log", replace(RECEIVER, trajectory=straight_run(0.3, 0)).messages(12)
    )
    result = akf_nav("solve", log, "--home", HOME)
    assert "home is not used, since the antenna moves at 0.3" in result.err
    assert result.out == akf_nav("solve", log).out


def test_a_filter_without_anchors_is_an_error(log):
    result = akf_nav("solve", log, "--home", HOME, "--filter", "paper")
    assert (result.status, result.out) == (2, "")
    assert "takes no anchors" in result.err


def test_the_anchors_of_a_bag_are_used_and_survive_convert(log, tmp_path):
    pytest.importorskip("rosbags")
    from akf_nav.formats.bags.writer import write_bag

    messages = list(RECEIVER.messages(EPOCHS))
    at = [at for at, message in enumerate(messages) if isinstance(message, Rawx)][11]
    gps_ns = round(RECEIVER.start.gps_s + 10) * 10**9
    messages.insert(at, DatedAnchor(gps_ns, *PLACE, tuple(np.eye(3).ravel() / 1e4)))
    write_bag(tmp_path / "bag", messages, "sqlite3")
    assert akf_nav("convert", tmp_path / "bag", "-o", tmp_path / "copy").status == 0
    assert miss_m(akf_nav("solve", tmp_path / "copy")) < 0.06
    assert akf_nav("solve", tmp_path / "copy", "--anchors", "none").out == akf_nav("solve", log).out
    assert "1 anchors" in akf_nav("info", tmp_path / "copy").out


@pytest.mark.parametrize(
    "keywords",
    [{"home": tuple(PLACE)}, {"anchors": [Anchor.from_geodetic((2369, TOW_S), *PLACE)]}],
)
def test_the_python_api(log, keywords):
    *_, last = solve(log, **keywords)
    assert np.linalg.norm(last.estimate.ecef_m - PLACE.ecef_m()) < 0.08


def test_the_report_shows_the_anchors(log, tmp_path):
    pytest.importorskip("matplotlib")
    assert akf_nav("report", log, "--home", HOME, "-o", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    for part in "Anchors</dt><dd>1<", "Refused</dt><dd>0<", "Anchor age", "Frame offset":
        assert part in page
