"""`akf-nav report`: a recording or a solution in, one offline HTML page out."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

from akf_nav.cli import inputs, tolerances
from akf_nav.cli.terminal import warn
from akf_nav.errors import InputError
from akf_nav.estimation.solution import Solution
from akf_nav.evaluation.verdict import Comparison, compare
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.output import atomic_write
from akf_nav.formats.files.source import Warn
from akf_nav.formats.recording.kinds import RECEIVER_KINDS, Kind
from akf_nav.formats.recording.reader import Recording, read_messages
from akf_nav.formats.run.state_source import HeldError
from akf_nav.formats.solutions.solution_csv import OUTPUT_COLUMNS
from akf_nav.formats.solutions.solution_reader import is_solution, read_solutions
from akf_nav.formats.solutions.track import Point, Track, solution_point
from akf_nav.report.summary import RunSummary
from akf_nav.ublox.messages import NavPvt


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_input_arguments(parser, "; or one solution CSV")
    parser.add_argument(
        "-o",
        "--output",
        metavar="HTML",
        type=Path,
        default=Path("report.html"),
        help="default: report.html",
    )
    inputs.add_solving_arguments(parser)
    parser.add_argument(
        "--reference", metavar="TRACK", help=f"add the error against {tolerances.REFERENCES}"
    )
    tolerances.add_arguments(parser)


def run(args: Namespace) -> int:
    solved, comparison = write_report(args, warn)
    if args.output.is_file():
        verdict = "" if comparison is None else f", {comparison.verdict}"
        print(f"{args.output}: {solved.statuses.total()} epochs{verdict}; open it in a browser")
    return 0


def write_report(
    args: Namespace, warn: Warn, progress: bool = True
) -> tuple[RunSummary, Comparison | None]:
    require("matplotlib", "drawing a report")
    from akf_nav.report.page import Subject, page

    notes: list[str] = []
    unsaved = HeldError()

    def note(message: str) -> None:
        if message not in notes:  # The reference may be the recording, and so be read twice.
            warn(message)
            notes.append(message)

    given = [*inputs.given_files(args), *map(Path, filter(None, [args.reference]))]
    with atomic_write(args.output, given) as stream:
        if any(map(is_solution, args.inputs)):
            path = _only_input(args)
            track: Path | Track = path
            solved = RunSummary(read_solutions(path, note))
            subject = Subject(path.name, notes)
        else:
            settings = inputs.chosen_settings(args)
            recording = Recording(args.inputs, note, args.namespace)
            points: list[Point] = []
            solutions = unsaved.held_from(inputs.solutions(args, recording, settings, progress))
            solved = RunSummary(_noting(solutions, points) if args.reference else solutions)
            track, inventory = Track.of(points, OUTPUT_COLUMNS), recording.inventory
            recorded = {path: inventory.files[path] for path in sorted(inventory.recorded)}
            if inventory.messages[NavPvt.__name__]:
                solved.add_receiver_fixes(_receiver_fixes(recorded, args.namespace))
            first, *others = recorded
            title = first.absolute().name + (f" and {len(others)} more" if others else "")
            simulated = any(inputs.is_simulated(path, kind) for path, kind in recorded.items())
            subject = Subject(title, notes, settings.filter, simulated)
        comparison = None
        if args.reference:
            comparison = compare(track, args.reference, warn=note, **tolerances.keywords(args))
        stream.write(page(solved, subject, comparison))
    unsaved.raise_now()
    return solved, comparison


def _only_input(args: Namespace) -> Path:
    if len(args.inputs) > 1 or inputs.has_solving_flags(args):
        raise InputError(
            "a solution CSV is drawn as it is, so give it alone and without the flags of solve; "
            "for a reference, write --reference"
        )
    return Path(args.inputs[0])


def _noting(solutions: Iterable[Solution], points: list[Point]) -> Iterator[Solution]:
    for solution in solutions:
        if solution.time.week:
            points.append(solution_point(solution))
        yield solution


def _receiver_fixes(files: dict[Path, Kind], namespace: str | None) -> Iterator[NavPvt]:
    """A second pass over the files. The first gave the warnings."""
    for path, kind in files.items():
        if kind in RECEIVER_KINDS:
            messages = read_messages(path, lambda _: None, namespace)
            yield from (message for message in messages if isinstance(message, NavPvt))
