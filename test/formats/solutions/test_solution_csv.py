import io

import pytest

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Solution, Status
from akf_nav.formats.solutions.solution_csv import write_csv
from akf_nav.gnss.time import GpsTime


@pytest.mark.parametrize("count", [0, 1, 64, 100])
def test_every_row_before_an_error_is_written_once(count):
    def solutions():
        yield from (Solution(GpsTime(2111, at), 18, Status.NONE) for at in range(count))
        raise InputError("cut short")

    stream = io.StringIO()
    with pytest.raises(InputError):
        write_csv(stream, solutions())
    _, *rows = stream.getvalue().splitlines()
    assert [float(row.split(",")[1]) for row in rows] == list(range(count))
