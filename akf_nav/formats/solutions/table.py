"""Solutions as a table of arrays, for a notebook."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Solution, Status
from akf_nav.formats.files.source import Warn
from akf_nav.formats.solutions.solution_csv import COLUMNS, output_numbers
from akf_nav.formats.solutions.solution_reader import read_solutions
from akf_nav.gnss.geodesy import Geodetic, is_place


def to_table(
    solutions: Iterable[Solution] | str | Path,
    datum: tuple[float, float, float] | None = None,
    *,
    warn: Warn = warnings.warn,
) -> dict[str, NDArray[Any]]:
    """The CSV's columns, and east_m, north_m and up_m from the datum or else the first fix."""
    if datum is not None and not is_place(datum):
        raise InputError(f"datum cannot be {datum}; give latitude_deg, longitude_deg and height_m")
    if isinstance(solutions, str | Path):
        solutions = read_solutions(Path(solutions), warn)
    rows = list(map(_row, solutions))
    kinds: dict[str, Any] = {
        "gps_week": int,
        "utc": "datetime64[ms]",
        "status": str,
        "satellites": int,
        "corrected_satellites": int,
    }
    table = {
        name: np.array([row[at] for row in rows], kinds.get(name, float))
        for at, name in enumerate(COLUMNS)
    }
    ecef_m = np.column_stack([table["x_m"], table["y_m"], table["z_m"]])
    is_fix, is_placed = table["status"] == Status.FIX.value, np.isfinite(table["x_m"])
    firsts_m = [*ecef_m[is_fix][:1], *ecef_m[is_placed][:1]]
    enu_m = ecef_m  # Without any position, it is all NaN.
    if firsts_m:
        origin = Geodetic.from_ecef(firsts_m[0]) if datum is None else Geodetic(*datum)
        enu_m = (ecef_m - origin.ecef_m()) @ origin.enu_axes().T
    return table | dict(zip(("east_m", "north_m", "up_m"), enu_m.T, strict=True))


def _row(solution: Solution) -> tuple[Any, ...]:
    estimate, unix_s = solution.estimate, solution.utc_unix_s
    position = (*estimate.ecef_m.tolist(), *estimate.geodetic) if estimate else (math.nan,) * 6
    utc_ms = None if unix_s is None else round(1000 * unix_s)
    return *solution.time, utc_ms, solution.status.value, *position, *output_numbers(solution)
