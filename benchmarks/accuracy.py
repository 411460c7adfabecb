"""Accuracy on the real recordings, beside RTKLIB's.

Prints the tables of docs/accuracy.md. Exits 1 if the default filter misses a limit.
"""

from __future__ import annotations

import argparse
import fnmatch
import os
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from accuracy_tables import COLUMNS, OURS, RTKLIB, tables
from cases import Case, Figures, load_cases
from recordings import data_folder
from rtklib import Rtklib, add_rtklib_flags, chosen_rtklib
from rtklib_modes import best_of, measure_modes

from akf_nav import InputError


def measure(case: Case, rtklib: Rtklib | None, args: argparse.Namespace) -> dict[str, Figures]:
    windows = list(case.windows())
    results = {OURS: case.measure(windows)}
    if rtklib and case.rtklib and not case.anchors:  # RTKLIB takes no anchors.
        modes = measure_modes(rtklib, case)
        results[RTKLIB] = best_of(modes.values())
        if args.all_modes:
            results |= {f"{RTKLIB}, {name}": figures for name, figures in modes.items()}
    print(f"Measured {case.name}.", file=sys.stderr)
    return results


def chosen_cases(cases: Mapping[str, Case], patterns: Sequence[str]) -> list[Case]:
    """Prints the name of each that is skipped for want of a file."""
    chosen: dict[str, Case] = {}
    for pattern in patterns or ["*"]:
        names = fnmatch.filter(cases, pattern)
        if not (names := names or [name for name in cases if cases[name].table == pattern]):
            raise InputError(f"there is no case {pattern}; choose from {', '.join(cases)}")
        chosen |= {name: cases[name] for name in names}
    for case in chosen.values():
        if case.missing_files:
            print(f"Skipped {case.name}: there is no {case.missing_files[0]}.")
    return [case for case in chosen.values() if not case.missing_files]


def run(args: argparse.Namespace) -> int:
    cases = chosen_cases(load_cases(data_folder()), args.names)
    if not cases:
        print("No accuracy figures: run `make data`, or set AKF_NAV_DATA. See docs/install.md.")
        return int(bool(os.environ.get("AKF_NAV_REQUIRE_DATA")))
    rtklib = chosen_rtklib(args)
    with ProcessPoolExecutor(min(len(cases), os.cpu_count() or 1, 8)) as pool:
        measured = pool.map(partial(measure, rtklib=rtklib, args=args), cases)
        results = dict(zip((case.name for case in cases), measured, strict=True))
    for name, text in tables(cases, results):
        print(f"\n<!-- {name} -->\n{text}")
    misses = [miss for case in cases for miss in case.misses(results[case.name][OURS])]
    print("", *misses or [f"Every limit holds, in {len(cases)} cases."], sep="\n")
    return 1 if misses else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names",
        metavar="CASE",
        nargs="*",
        help=f"a name, a pattern, or a table ({', '.join(COLUMNS)}); by default, all",
    )
    add_rtklib_flags(parser)
    parser.add_argument("--all-modes", action="store_true", help="show each of RTKLIB's modes")
    try:
        return run(parser.parse_args())
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
