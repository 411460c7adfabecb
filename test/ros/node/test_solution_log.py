import pytest

from akf_nav.estimation.solution import Reason, Solution, Status
from akf_nav.formats.solutions.solution_csv import HEADER
from akf_nav.gnss.time import GpsTime
from akf_nav.ros.node.solution_log import SolutionLog


def run(path, *times, is_live=False):
    log = SolutionLog(str(path), pytest.fail, is_live)
    for time in times:
        reason = Reason.FEW_SIGNALS if time[0] else Reason.NO_TIME
        log.write(Solution(GpsTime(*time), 18, Status.NONE, reason))
    log.close()
    header, *rows = path.read_text().splitlines(keepends=True)
    assert header == HEADER
    return [float(row.split(",")[1]) for row in rows]


@pytest.mark.parametrize(
    ("time", "is_live", "rows"),
    [
        ((2369, 107), False, [100, 101, 107]),
        ((0, 3), True, [100, 101, 3]),
        ((0, 3), False, [3]),
        ((2369, 100), True, [100]),
        ((2369, 90_000), True, [90_000]),
    ],
    ids=["respawn", "receiver reset too", "replayed cold start", "the same again", "next day"],
)
def test_only_a_run_that_goes_on_is_appended(tmp_path, time, is_live, rows):
    assert run(tmp_path / "run.csv", (2369, 100), (2369, 101)) == [100, 101]
    assert run(tmp_path / "run.csv") == [100, 101]  # It has ended before its first epoch.
    assert run(tmp_path / "run.csv", time, is_live=is_live) == rows


def test_a_file_of_other_columns_is_replaced(tmp_path):
    (tmp_path / "run.csv").write_text("gps_week,gps_tow_s\n2369,100\n")
    assert run(tmp_path / "run.csv", (2369, 101)) == [101]
