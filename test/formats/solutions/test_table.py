from dataclasses import replace

import numpy as np
import pytest
from cli.commands import RECEIVER, akf_nav, write_log

from akf_nav import InputError, solve, to_table
from akf_nav.formats.solutions.solution_csv import COLUMNS


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    receiver = replace(RECEIVER, head_start_s=0.0, rtk_until_s=40.0)
    return write_log(tmp_path_factory.mktemp("table") / "log", receiver.messages(50))


def test_it_has_the_csvs_values_from_solutions_and_from_the_file(log, tmp_path):
    result = akf_nav("solve", log, "--anchors", "receiver")
    (tmp_path / "run.csv").write_text(result.out)
    assert {row["status"] for row in result.rows} == {"none", "coarse", "fix"}
    for table in to_table(solve(log, anchors="receiver")), to_table(tmp_path / "run.csv"):
        assert list(table) == [*COLUMNS, "east_m", "north_m", "up_m"]
        assert table["status"].tolist() == [row["status"] for row in result.rows]
        assert f"{table['utc'][-1]}Z" == result.rows[-1]["utc"]
        for name in set(COLUMNS) - {"utc", "status"}:
            cells = [float(row[name] or "nan") for row in result.rows]
            np.testing.assert_allclose(table[name], cells, 1e-6, 6e-4, err_msg=name)


def test_east_north_and_up_count_from_the_first_fix_or_the_datum(log):
    solutions = list(solve(log, anchors="receiver"))
    table = to_table(solutions)
    assert table["east_m"][table["status"] == "fix"][0] == pytest.approx(0, abs=1e-6)
    table, origin = to_table(solutions, RECEIVER.origin), RECEIVER.origin
    true_m = origin.enu_axes() @ (RECEIVER.truth(solutions[-1].time).ecef_m - origin.ecef_m())
    found_m = [table[name][-1] for name in ("east_m", "north_m", "up_m")]
    assert found_m == pytest.approx(true_m, abs=0.1)
    with pytest.raises(InputError, match="datum cannot be"):
        to_table(solutions, (47.0, 8.0))


def test_no_solutions_give_empty_columns():
    assert {len(column) for column in to_table([]).values()} == {0}


def test_a_solution_prints_as_one_line(log):
    first, *_, last = map(repr, solve(log))
    assert first == "<Solution 2369 295200.000 none: waiting for ephemerides>"
    assert (len(last) < 100, "fix: 47.28" in last) == (True, True)
