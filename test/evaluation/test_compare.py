import json
import math
import re

import numpy as np
import pytest
from cli.commands import akf_nav, write_log

from akf_nav.evaluation.comparison import differences, due_at, figures
from akf_nav.formats.solutions.track import Point, Track

RADIUS_M = 6378137.0  # Here, at 0° 0°, up is x, east is y and north is z.


def test_figures_of_a_case_worked_by_hand():
    run = Track.of(
        [
            Point(0.0, True, (RADIUS_M + 90, 0, 0), (1, 0, 1)),  # Skipped.
            Point(10.004, True, (RADIUS_M + 1, 3, 4), (9, 0, 16)),
            Point(19.996, True, (RADIUS_M - 1, 0, 4), (1, 0, 1)),
            Point(30.0, False),
        ]
    )
    reference = due_at(np.arange(0.0, 50, 10), np.array([RADIUS_M, 0, 0]))
    assert figures([differences(run, reference, skip_s=10)]) == pytest.approx(
        {
            "epochs": 4,
            "missing_epochs": 1,
            "lost_fixes": 1,
            "availability": 0.5,
            "horizontal_m": math.sqrt((25 + 16) / 2),
            "vertical_m": 1,
            "peak_m": math.sqrt(26),
            "drift10_m": 3,
            "inside95": 0.5,
            "sigma_ratio": math.sqrt((25 + 2) / (25 + 16)),
        }
    )


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    log = write_log(folder / "drive.ubx")
    for name in "first.csv", "again.csv", "first.pos":
        akf_nav("solve", log, "-o", folder / name)
    akf_nav("solve", log, "--filter", "paper", "-o", folder / "paper.csv")
    return folder


@pytest.mark.parametrize("reference", ["first.csv", "first.pos"])
def test_a_rerun_passes_and_another_filter_fails(runs, reference):
    assert akf_nav("compare", runs / "again.csv", runs / reference).status == 0
    result = akf_nav("compare", runs / "paper.csv", runs / reference)
    assert (result.status, "outside tolerance" in result.out) == (1, True)


@pytest.mark.parametrize(
    ("change", "figure", "flag"),
    [
        (lambda line: "", "missing_epochs", "--missing"),
        (lambda line: line.replace("fix", "coarse"), "lost_fixes", "--lost"),
    ],
)
def test_a_missing_epoch_or_a_lost_fix_is_a_regression(runs, tmp_path, change, figure, flag):
    lines = (runs / "first.csv").read_text().splitlines(keepends=True)
    (tmp_path / "run").write_text("".join([*lines[:-1], change(lines[-1])]))
    command = ["compare", tmp_path / "run", runs / "first.csv"]
    assert akf_nav(*command, "--json", tmp_path / "r.json").status == 1
    result = json.loads((tmp_path / "r.json").read_text())
    assert (result["passed"], result["failed"], result["figures"][figure]) == (False, [figure], 1)
    assert akf_nav(*command, flag, 1).status == 0


@pytest.fixture
def standing(tmp_path):
    """A metre north of 0° 180°, with one epoch absent."""
    rows = "".join(f"2147,{second},{-RADIUS_M},0,1\n" for second in (0, 2, 3, 4))
    (tmp_path / "run").write_text("gps_week,gps_tow_s,x_m,y_m,z_m\n" + rows)
    return tmp_path / "run"


@pytest.mark.parametrize("point", ["-6378137,0,0", "-0.0,180,0", "0 180 0"])
def test_against_a_point(standing, point):
    assert akf_nav("compare", standing, point, "--horizontal", 1.01, "--skip", 2).status == 0
    result = akf_nav("compare", standing, point, "--horizontal", 0.99)
    assert result.out.endswith("outside tolerance: missing_epochs, horizontal_m\n")


def test_a_run_of_another_day_fails_whatever_the_tolerance(runs, standing):
    result = akf_nav("compare", standing, runs / "first.csv", "--missing", "inf")
    assert result.status == 1
    assert re.search("the run is of 2021-02.* the reference of 2025-06", result.err)


@pytest.mark.parametrize(
    ("folder", "reference", "skip_s", "epochs", "horizontal_m"),
    [
        ("gga-quality-9", "sbas.nmea", 5, 145, 0.531),
        ("gga-quality-9", "sbas_after_20s.nmea", 5, 145, 0.531),
        ("nmea-wrong-date", "rollover.nmea", 5, 145, 0.531),
        ("nmea-wrong-date", "cold_zda.nmea", 5, 145, 0.531),
        ("pos-layout-unrecognised", "dms.pos", 5, 145, 0.531),
        ("pos-layout-unrecognised", "semicolon.pos", 5, 145, 0.531),
        ("reference-refused-wrong-cause", "navsatfix", 30, 84, 3.745),
        ("reference-refused-wrong-cause", "pvt84.ubx", 30, 84, 3.745),
    ],
)
def test_odd_references(faults, tmp_path, folder, reference, skip_s, epochs, horizontal_m):
    pytest.importorskip("rosbags")
    run, result = faults / folder / "run.csv", tmp_path / "r.json"
    akf_nav("compare", run, run.with_name(reference), "--skip", skip_s, "--json", result)
    found = json.loads(result.read_text())["figures"]
    assert (found["epochs"], found["missing_epochs"]) == (epochs, 0)
    assert found["horizontal_m"] == pytest.approx(horizontal_m, abs=1e-3)


def test_nothing_to_compare_with_is_an_error(runs):
    for words, cause in [
        (["1,2"], "no place on Earth"),
        ([runs / "drive.ubx"], "no NAV-PVT"),
        ([runs / "first.csv", "--skip", 1000], "no fix to compare with"),
        ([runs / "first.csv", "--json", runs / "first.csv"], "is an input"),
    ]:
        result = akf_nav("compare", runs / "again.csv", *words)
        assert (result.status, cause in result.err) == (2, True)


def test_against_the_receivers_own_fix(data, tmp_path):
    log = data / "f9p-oxford-walk-20211024/nhm.ubx"
    akf_nav("solve", log, "-o", tmp_path / "run.csv")
    command = ["compare", tmp_path / "run.csv", log, "--horizontal", 10, "--vertical", 10]
    assert akf_nav(*command, "--skip", 50, "--rtk", "float").status == 0
    assert (
        "lost_fixes" in akf_nav(*command).out.splitlines()[-1]
    )  # The receiver was running already.
