"""Accuracy and wall time on the real recordings, beside RTKLIB's, and an ablation of the filter.

Exits 1 if the default filter misses a limit in cases.json.
"""

from __future__ import annotations

import argparse
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from cases import Case, load_cases
from rtklib import MODES, run_rtklib, unpacked, write_rinex

from akf_nav.cli.terminal import warn
from akf_nav.errors import InputError
from akf_nav.evaluation.comparison import figures
from akf_nav.formats.solutions.track import Track
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.epoch import Epoch

_DATA = Path(os.environ.get("AKF_NAV_DATA") or Path(__file__).resolve().parents[2] / "shared/data")
_OURS = "akf_nav"
_ABLATIONS = ("adaptive_r: false", "adaptive_q: false", "range_error: false", "filter: paper")
_SHOWN = ("availability", "horizontal_m", "vertical_m", "drift10_m", "inside95", "sigma_ratio")

Figures = dict[str, float]


class Trial:
    """A case's windows as files, so that each solver is timed as a user would run it."""

    def __init__(self, case: Case, folder: Path) -> None:
        self._case, self._folder = case, folder
        self._windows = list(case.windows())
        self._files = case.observations
        if case.is_rinex:
            self._files = [folder / f"window{at}.obs" for at in range(len(self._windows))]
            for window, path in zip(self._windows, self._files, strict=True):
                write_rinex([item for item in window if isinstance(item, Epoch)], path)

    def akf_nav(self, parameter: str | None = None) -> Figures:
        command: list[str | Path] = [sys.executable, "-m", "akf_nav.cli", "solve"]
        if parameter:
            configuration = self._folder / "parameters.yaml"
            configuration.write_text(f"akf_nav:\n  ros__parameters:\n    {parameter}\n")
            command += ["--config", configuration]

        def solve(observations: Path, output: Path) -> None:
            arguments: list[str | Path] = [observations, *self._case.products, "-o", output]
            run = subprocess.run([*command, *arguments], capture_output=True, text=True)
            if run.returncode:
                sys.exit(run.stderr)

        return self._measure(solve, self._folder / "akf_nav.csv")

    def rtklib(self, mode: str) -> Figures:
        products = unpacked(self._case.products, self._folder)
        return self._measure(partial(run_rtklib, mode, products), self._folder / "rtklib.pos")

    def _measure(self, solve: Callable[[Path, Path], None], output: Path) -> Figures:
        errors, wall_s = [], 0.0
        for window, path in zip(self._windows, self._files, strict=True):
            output.unlink(missing_ok=True)
            began_s = time.perf_counter()
            solve(path, output)
            wall_s += time.perf_counter() - began_s
            try:
                track = read_track(output, warn)
            except InputError:  # RTKLIB writes no row where it has no solution.
                track = Track.of([])
            errors.append(self._case.errors(track, window))
        return figures(errors) | {"wall_s": wall_s}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="CASE", nargs="*", help="by default, all")
    parser.add_argument("--no-rtklib", action="store_true")
    parser.add_argument("--no-ablation", action="store_true")
    args = parser.parse_args()
    if not (_DATA / "cases.json").is_file():
        print(f"No accuracy figures: {_DATA} has no cases.json. See docs/regression.md.")
        return 0
    cases = load_cases(_DATA)
    if unknown := [name for name in args.names if name not in cases]:
        parser.error(f"there is no case {unknown[0]}; choose from {', '.join(cases)}")
    modes = [] if args.no_rtklib else list(MODES)
    if modes and not (shutil.which("rnx2rtkp") and shutil.which("convbin")):
        print("RTKLIB is not installed, so its rows are left out: sudo apt install rtklib\n")
        modes = []
    chosen = [cases[name] for name in args.names or cases]
    misses = _report(chosen, modes, [] if args.no_ablation else _ABLATIONS)
    print("", *misses or ["Every limit holds."], sep="\n")
    return 1 if misses else 0


def _report(cases: Sequence[Case], modes: Sequence[str], ablations: Sequence[str]) -> list[str]:
    """Prints the tables as Markdown, and returns the limits that were missed."""
    misses, ablated = [], []
    columns = (*_SHOWN, "wall_s", "ours/this")
    print(_heading("solver", columns))
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            trial = Trial(case, Path(folder))
            ours = trial.akf_nav()
            for solver in _OURS, *modes:
                measured = ours if solver == _OURS else trial.rtklib(solver)
                measured["ours/this"] = ours["wall_s"] / measured["wall_s"]
                print(_row(case.name, solver, measured, columns), flush=True)
            ablated.append(_row(case.name, "default", ours, _SHOWN))
            ablated += [_row(case.name, each, trial.akf_nav(each), _SHOWN) for each in ablations]
        misses += case.misses(ours)
    if ablations:
        print("", _heading("parameter", _SHOWN), *ablated, sep="\n")
    return misses


def _heading(second: str, columns: Sequence[str]) -> str:
    rules = ["-" * 12, "-" * 27, *("-" * (len(name) - 1) + ":" for name in columns)]
    return f"{_line('case', second, *columns)}\n{_line(*rules)}"


def _row(case: str, label: str, measured: Figures, columns: Sequence[str]) -> str:
    cells = ("-" if math.isnan(measured[name]) else f"{measured[name]:.3f}" for name in columns)
    return _line(case, label, *map(str.rjust, cells, map(len, columns)))


def _line(case: str, label: str, *cells: str) -> str:
    return f"| {case:12} | {label:27} | {' | '.join(cells)} |"


if __name__ == "__main__":
    sys.exit(main())
