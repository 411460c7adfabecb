"""`akf-nav solve`: a recording in, a solution file out."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TextIO

from akf_nav.cli import inputs
from akf_nav.cli.terminal import warn
from akf_nav.errors import InputError
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Solution, Status
from akf_nav.formats.files.output import atomic_write
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.state_source import HeldError
from akf_nav.formats.solutions.solution_csv import write_csv
from akf_nav.gnss.geodesy import Geodetic

_EXTENSIONS = ".csv, .pos, .gpx, .geojson or .tum"


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_input_arguments(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        help=f"a {_EXTENSIONS} file (default: CSV on standard output)",
    )
    inputs.add_solving_arguments(parser)


def run(args: Namespace) -> int:
    settings = inputs.chosen_settings(args)
    recording = Recording(args.inputs, warn, args.namespace)
    if not args.output:
        write_csv(sys.stdout, inputs.solutions(args, recording, settings, not sys.stdout.isatty()))
        return 0
    statuses: Counter[Status] = Counter()
    unsaved = HeldError()
    solutions = _counted(unsaved.held_from(inputs.solutions(args, recording, settings)), statuses)
    with atomic_write(args.output, inputs.given_files(args)) as stream:
        _write(stream, solutions, args.output, settings)
    if args.output.is_file():
        print(
            f"{args.output}: {statuses.total()} epochs, {statuses[Status.FIX]} with a fix, "
            f"{statuses[Status.COARSE]} coarse, {statuses[Status.NONE]} without a position"
        )
    unsaved.raise_now()
    return 0


def _write(stream: TextIO, solutions: Iterable[Solution], output: Path, settings: Settings) -> None:
    suffix = output.suffix.lower()
    if suffix in (".csv", ".txt", ""):
        write_csv(stream, solutions)
        return
    from akf_nav.formats.solutions.exports import write_geojson, write_gpx, write_pos, write_tum

    match suffix:
        case ".pos":
            write_pos(stream, solutions)
        case ".gpx":
            write_gpx(stream, solutions, output.stem)
        case ".geojson":
            write_geojson(stream, solutions, output.stem)
        case ".tum":
            write_tum(stream, solutions, Geodetic(*settings.datum) if settings.datum else None)
        case _:
            raise InputError(f"cannot write {output}; end its name in {_EXTENSIONS}")


def _counted(solutions: Iterable[Solution], statuses: Counter[Status]) -> Iterator[Solution]:
    for solution in solutions:
        statuses[solution.status] += 1
        yield solution
