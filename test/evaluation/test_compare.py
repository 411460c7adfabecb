import csv
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from cli.commands import RECEIVER, akf_nav, write_log

from akf_nav import InputError, compare, solve
from akf_nav.evaluation.comparison import differences, due_at, figures
from akf_nav.formats.solutions.solution_csv import COLUMNS
from akf_nav.formats.solutions.track import Point, Track
from akf_nav.simulation.trajectories import straight_run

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
    receiver = replace(RECEIVER, trajectory=straight_run(0.5, 30.0))
    log = write_log(folder / "drive.ubx", receiver.messages(30))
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


def altered(path, target, change):
    """`change` takes the column's name and a number, and gives the new cell."""
    rows = list(csv.DictReader(path.read_text().splitlines()))
    numbers = COLUMNS[4:]
    for row in rows:
        row |= {name: change(name, float(row[name])) for name in numbers if row[name]}
    target.write_text(
        "\n".join(",".join(map(str, it)) for it in [COLUMNS, *map(dict.values, rows)])
    )
    return target


@pytest.fixture(scope="module")
def with_heading(runs):
    """With a made-up heading just west of north."""
    text = re.sub(r"(?m),,(?=,0$)", ",359.9,0.5", (runs / "first.csv").read_text())
    (runs / "heading.csv").write_text(text)
    return runs / "heading.csv"


@pytest.mark.parametrize(
    ("columns", "change", "failed", "flag"),
    [
        ("odom_e_m", lambda it: it + 100, "odometry_m", "--odometry"),
        ("odom_u_m", lambda it: it + 100, "odometry_up_m", "--odometry"),
        ("odom_[enu]_m", lambda it: "", "odometry_m, odometry_up_m", "--odometry"),
        ("cov_.*", lambda it: it / 10_000, "sigma_factor", "--sigma"),
        ("cov_.*", lambda it: it * 2, "sigma_factor", "--sigma"),
        ("cov_uu_m2", lambda it: -it, "sigma_factor", "--sigma"),
        ("odom_sigma_m", lambda it: it / 10, "sigma_factor", "--sigma"),
        ("heading_sigma_deg", lambda it: it / 10, "sigma_factor", "--sigma"),
        ("v[en]_mps", lambda it: -it, "velocity_mps", "--velocity"),
        ("vu_mps", lambda it: it + 1, "velocity_up_mps", "--velocity"),
        ("heading_deg", lambda it: it - 2, "heading_deg", "--heading"),
        ("heading_deg", lambda it: "", "heading_deg", "--heading"),
    ],
)
def test_every_output_can_fail_and_a_loose_check_stays_loose(
    with_heading, tmp_path, columns, change, failed, flag
):
    def cell(name, value):
        return change(value) if re.fullmatch(columns, name) else value

    command = "compare", altered(with_heading, tmp_path / "run", cell), with_heading
    result = akf_nav(*command, "--json", tmp_path / "r.json")
    assert (result.status, result.out.splitlines()[-1]) == (1, f"outside tolerance: {failed}")
    assert "Infinity" not in (tmp_path / "r.json").read_text()
    assert akf_nav(*command, flag, "inf").status == 0
    assert akf_nav(*command, "--horizontal", "inf").status == 0


def test_a_heading_across_north_and_a_file_without_the_columns_pass(runs, with_heading, tmp_path):
    run = altered(
        with_heading, tmp_path / "run", lambda name, it: 0.1 if name == "heading_deg" else it
    )
    assert compare(run, with_heading).figures["heading_deg"] == pytest.approx(0.2)
    lines = (line.split(",")[:20] for line in run.read_text().splitlines())
    run.write_text("".join(",".join(cells) + "\n" for cells in lines))
    for found in compare(run, with_heading), compare(with_heading, run):
        assert found.passed
        assert found.figures.keys() & {"velocity_mps", "odometry_m"} == {"velocity_mps"}


def test_an_odometry_that_began_earlier_is_no_regression(tmp_path):
    receiver = replace(RECEIVER, trajectory=straight_run(10.0, 0.0), head_start_s=0.0)
    log = write_log(tmp_path / "log", receiver.messages(60))
    found = compare(solve(log), solve(log, smooth=True), skip_s=45, horizontal_m=2, vertical_m=4)
    assert found, found
    assert found.figures["odometry_m"] < 0.1


def test_a_recording_is_no_run(runs):
    result = akf_nav("compare", runs / "drive.ubx", runs / "drive.ubx")
    assert (result.status, f"akf-nav solve {runs}/drive.ubx" in result.err) == (2, True)


def test_the_public_compare_takes_solutions_and_is_false_if_they_fail(runs):
    assert compare(solve(runs / "drive.ubx"), runs / "first.csv", horizontal_m=0.001)
    assert not compare(solve(runs / "drive.ubx"), tuple(RECEIVER.origin))
    with pytest.raises(InputError, match="horizontal=1 is no limit"):
        compare(runs / "first.csv", runs / "first.csv", horizontal=1)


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
