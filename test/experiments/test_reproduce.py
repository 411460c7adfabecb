import csv

import numpy as np
import pytest

from akf_nav.cli.main import main
from akf_nav.estimation.settings import FILTERS
from akf_nav.experiments.trials import recovery_epochs
from akf_nav.simulation.paper_flight import flight_enu_m


def test_the_flight_is_the_papers():
    velocity_mps = np.diff(flight_enu_m(), axis=0)
    speed_mps = np.linalg.norm(velocity_mps, axis=1)
    turning_mps2 = np.linalg.norm(np.diff(velocity_mps, axis=0), axis=1)
    # Element i is the way into epoch i + 2, counting epochs from 1.
    assert speed_mps[[398, 399, 498, 499]] == pytest.approx([51, 200, 200, 40], abs=0.02)
    assert turning_mps2[[100, 450, 550]] == pytest.approx([3.2, 0, 2.9], abs=0.01)


def test_recovery_counts_the_epochs_until_the_error_stays_down():
    error_m = np.ones(600)
    error_m[[400, 401, 403, 500]] = 3
    assert recovery_epochs(error_m) == (4 + 1) / 2


def test_both_experiments(data, tmp_path):
    pytest.importorskip("matplotlib")
    folder = data / "sta-esbc-2020-177"  # Of its files, those that `make data` brings.
    station = [str(path) for path in (*folder.glob("ESBC*.gz"), *folder.glob("GRG*.gz"))]
    truth = ["--truth", "3582104.889,532590.192,5232755.322"]
    assert main(["reproduce", *station, *truth, "-o", str(tmp_path), "--seeds", "2"]) == 0
    assert sorted(path.name for path in tmp_path.glob("*.png")) == [
        f"figure{n}.png" for n in range(1, 6)
    ]

    with (tmp_path / "kinematic.csv").open() as lines:
        header, *rows = csv.reader(lines)
    assert header == ["filter", "code_sigma_m", "rms_3d_m", "recovery_epochs"]
    rms_m = {(name, sigma): float(rms) for name, sigma, rms, _ in rows}
    assert set(rms_m) == {(name, sigma) for name in FILTERS for sigma in "234"}
    assert all(rms_m["akf", sigma] < rms_m["rae", sigma] for sigma in "234")
    assert all(float(row[3]) <= 3 for row in rows if row[0] == "paper")
    with (tmp_path / "static.csv").open() as lines:
        static_m = {row["filter"]: float(row["rms_3d_m"]) for row in csv.DictReader(lines)}
    assert static_m.keys() == {"paper", "rae"}
    assert max(static_m.values()) < 2


def test_station_files_need_their_truth(tmp_path, capsys):
    assert main(["reproduce", "station.obs", "-o", str(tmp_path)]) == 2
    assert "--truth" in capsys.readouterr().err
