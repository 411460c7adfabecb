import fcntl
import gzip
import json
import math
import os
import pty
import struct
import subprocess
import sys
import termios
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from cli.commands import EPOCHS, RECEIVER, akf_nav, drive, write_log
from formats.samples import NAVIGATION, OBSERVATIONS_3, SP3
from real_data import required

from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.trajectories import straight_run
from akf_nav.ublox.messages import Rawx, encode

ROOT = Path(__file__).parents[2]


@pytest.fixture
def log(tmp_path):
    return write_log(tmp_path / "drive.ubx")


def column(rows, *names):
    return np.array([[float(row[name]) for name in names] for row in rows])


def test_the_csv_follows_the_truth(log):
    result = akf_nav("solve", log)
    assert result.out.startswith(
        "gps_week,gps_tow_s,utc,status,x_m,y_m,z_m,latitude_deg,longitude_deg,height_m,ve_mps,"
        "vn_mps,vu_mps,cov_ee_m2,cov_en_m2,cov_eu_m2,cov_nn_m2,cov_nu_m2,cov_uu_m2,satellites"
    )
    assert (result.status, result.err, len(result.rows)) == (0, "", EPOCHS)
    last = result.rows[-1]
    truth = RECEIVER.truth(GpsTime(int(last["gps_week"]), float(last["gps_tow_s"])))
    assert (last["status"], last["utc"]) == ("fix", "2025-06-04T10:00:11.000Z")
    assert np.linalg.norm(column([last], "x_m", "y_m", "z_m") - truth.ecef_m) < 5
    assert np.linalg.norm(column([last], "ve_mps", "vn_mps", "vu_mps") - truth[2]) < 0.3


def test_names_order_repeats_and_splits_make_no_difference(log, tmp_path):
    content, middle = log.read_bytes(), len(drive()) - 60
    first = write_log(tmp_path / "b.SP3", drive()[:middle])
    second = write_log(tmp_path / "a", drive()[middle:])
    packed = tmp_path / "DRIVE.CSV"
    packed.write_bytes(gzip.compress(b"$GNTXT,01,01,02,hello*00\r\n" + content))
    expected = akf_nav("solve", log).out
    for paths in [packed], [log, log], [packed, log], [first, second], [second, first]:
        assert akf_nav("solve", *paths).out == expected


def test_flags_go_over_the_parameter_file(log, tmp_path):
    config = tmp_path / "p.yaml"
    config.write_text("akf_nav:\n  ros__parameters:\n    filter: paper\n")
    default, paper = akf_nav("solve", log).out, akf_nav("solve", log, "--filter", "paper").out
    assert akf_nav("solve", log, "--config", config).out == paper != default
    assert akf_nav("solve", "--config", config, log, "--filter", "akf").out == default
    assert akf_nav("solve", log, "--static").out != default


def test_other_outputs_hold_the_same_fixes(log, tmp_path):
    name = "<b>&\"a'\x01"
    for suffix in ".csv", ".pos", ".GPX", ".geojson":
        assert akf_nav("solve", log, "-o", tmp_path / (name + suffix)).status == 0
    fixes = [row for row in akf_nav("solve", log).rows if row["status"] == "fix"]
    expected = column(fixes, "longitude_deg", "latitude_deg", "height_m").tolist()

    csv, pos = (read_track(tmp_path / (name + end), pytest.fail) for end in (".csv", ".pos"))
    np.testing.assert_allclose(pos.ecef_m[pos.is_fix], csv.ecef_m[csv.is_fix], 0, 3e-4)
    np.testing.assert_allclose(pos.covariance_m2[-1], csv.covariance_m2[-1], 0, 1e-3)

    gpx = ElementTree.parse(tmp_path / f"{name}.GPX")
    points = gpx.findall(".//{*}trkpt")
    places = [[p.get("lon"), p.get("lat"), p.findtext("{*}ele")] for p in points]
    assert np.array(places, float).tolist() == expected
    assert gpx.findtext(".//{*}name") == name[:-1]
    assert points[-1].findtext("{*}time") == fixes[-1]["utc"]

    (feature,) = json.loads((tmp_path / f"{name}.geojson").read_text())["features"]
    assert feature["geometry"] == {"type": "LineString", "coordinates": expected}
    assert feature["properties"]["name"] == name


@pytest.mark.parametrize("east_mps", [10.0, -10.0])
def test_geojson_is_cut_at_the_antimeridian(tmp_path, east_mps):
    origin = Geodetic(-16.8, math.copysign(179.999, east_mps), 50.0)
    receiver = replace(RECEIVER, origin=origin, trajectory=straight_run(east_mps, 90.0))
    log = write_log(tmp_path / "log.ubx", receiver.messages(25))
    assert akf_nav("solve", log, "-o", tmp_path / "o.geojson").status == 0
    features = json.loads((tmp_path / "o.geojson").read_text())["features"]
    before, after = (np.array(it["geometry"]["coordinates"]) for it in features)
    assert (before[-1] * [-1, 1, 1]).tolist() == after[0].tolist()
    assert before[-1, 0] == math.copysign(180, east_mps)
    assert max(np.ptp(before[:, 0]), np.ptp(after[:, 0])) < 0.01


def test_a_ulog_is_refused_by_name(tmp_path):
    (tmp_path / "flight").write_bytes(b"ULog\x01\x12\x35\x01" + b"".join(map(encode, drive())))
    result = akf_nav("solve", tmp_path / "flight")
    assert (result.status, "is a PX4 ULog" in result.err) == (2, True)


def test_an_input_is_never_written_over(log, tmp_path):
    content, link = log.read_bytes(), tmp_path / "link.csv"
    link.symlink_to(log)
    for output in log, link:
        result = akf_nav("solve", log, "-o", output)
        assert (result.status, log.read_bytes()) == (2, content)
        assert "is an input" in result.err


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["rawx"], "RAWX but no SFRBX"),
        (["sfrbx"], "no raw measurements"),
        (["short"], "no whole ephemeris"),
        (["rawx", "nav"], "another day"),
        (["rawx", "sp3"], "another day"),
        (["obs"], "no ephemerides; add a RINEX navigation file for 2021-03-04"),
        (["obs", "nav"], "another day"),
        (["nav"], "no measurements"),
    ],
)
def test_without_orbits_there_is_one_line_and_the_old_output_stays(tmp_path, names, cause):
    rawx = [message for message in drive() if isinstance(message, Rawx)]
    write_log(tmp_path / "rawx", rawx)
    write_log(tmp_path / "short", [drive()[0], *rawx])
    write_log(tmp_path / "sfrbx", drive()[:50])
    for name, text in {
        "obs": OBSERVATIONS_3,
        "nav": NAVIGATION,
        "sp3": SP3,
        "out.csv": "old",
    }.items():
        (tmp_path / name).write_text(text)
    before = set(tmp_path.iterdir())
    result = akf_nav("solve", *(tmp_path / name for name in names), "-o", tmp_path / "out.csv")
    (line,) = result.err.splitlines()
    assert (result.status, cause in line) == (2, True), line
    assert (tmp_path / "out.csv").read_text() == "old"
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(("output", "cause"), [("a.kml", ".geojson"), ("no/a.csv", "No such")])
def test_an_impossible_output(log, tmp_path, output, cause):
    result = akf_nav("solve", log, "-o", tmp_path / output)
    assert (result.status, cause in result.err) == (2, True)


def test_falling_back_to_broadcast_is_said_once(log, tmp_path):
    (tmp_path / "sp3").write_text(SP3)
    result = akf_nav("solve", log, tmp_path / "sp3")
    (line,) = result.err.splitlines()
    assert "falling back to broadcast" in line
    assert result.out == akf_nav("solve", log).out


def test_a_navigation_file_brings_the_first_fix_forward(data):
    folder = data / "f9p-hiroshima-20230919"
    (log,), aid = folder.glob("*.ubx"), required(folder / "decoded-by-rtklib.nav")
    alone, aided = akf_nav("solve", log).rows, akf_nav("solve", aid, log).rows
    assert alone[1]["status"] == "none" != aided[1]["status"]


def test_real_products_in_any_order_and_twice(data, tmp_path):
    folder = data / "rinex-f9p-hk-tst-static-20200603"
    text = (folder / "2020_06_03_TST_03.obs").read_text()
    (tmp_path / "obs").write_text(text[: text.index(">", 50_000)])
    paths = [tmp_path / "obs", *sorted(folder.glob("hksc*"))]
    (tmp_path / "copy").write_bytes(gzip.compress(paths[-1].read_bytes()))
    result = akf_nav("solve", *paths)
    assert result.rows[-1]["status"] != "none"
    assert akf_nav("solve", tmp_path / "copy", *paths[::-1]) == result


def python(code, *words, **options):
    return subprocess.run([sys.executable, "-c", code, *map(str, words)], cwd=ROOT, **options)


def test_a_terminal_gets_a_progress_bar(log, tmp_path):
    pytest.importorskip("tqdm")
    code = "from akf_nav.cli import main, terminal; terminal._QUIET_S = 0; main.main()"
    screen, device = pty.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    python(code, "solve", log, "-o", tmp_path / "out.csv", stderr=device, check=True)
    assert b"%|" in os.read(screen, 4096)
    os.close(screen)
    os.close(device)


def test_start_up_imports_only_what_it_needs(log):
    code = """
import sys
from akf_nav.cli.main import main
assert "numpy" not in sys.modules  # Or its threads could not be set.
main()
assert not {"yaml", "tqdm", "rosbags", "hatanaka", "matplotlib"} & set(sys.modules)
"""
    result = python(code, "solve", log, capture_output=True)
    assert result.returncode == 0, result.stderr


def test_a_choice_may_be_in_any_letter_case(log, tmp_path):
    config = tmp_path / "p.yaml"
    config.write_text("filter: Paper\nsystems: [GPS, Galileo, BeiDou]\nstamp_source: GNSS\n")
    expected = akf_nav("solve", log, "--filter", "paper")
    assert akf_nav("solve", log, "--config", config) == expected
    assert akf_nav("solve", log, "--filter", "PAPER") == expected


def test_tum_is_the_fixes_about_the_datum(tmp_path):
    receiver = replace(RECEIVER, trajectory=straight_run(10.0, 0.0))
    log = write_log(tmp_path / "north.ubx", receiver.messages(15))
    (tmp_path / "datum.yaml").write_text(f"datum: {list(receiver.origin)}")
    flags = "--smooth", "--config", tmp_path / "datum.yaml"
    assert akf_nav("solve", log, *flags, "-o", tmp_path / "run.tum").status == 0
    table = np.loadtxt(tmp_path / "run.tum", delimiter=" ")
    assert table[:, 0] == pytest.approx(1749031200 - 18 + np.arange(15), abs=0.001)
    assert table[:, 1:4] == pytest.approx(np.outer(np.arange(15), [0, 10, 0]), abs=2)
    assert table[-1, 4:] == pytest.approx([0, 0, 0.5**0.5, 0.5**0.5], abs=0.01)
