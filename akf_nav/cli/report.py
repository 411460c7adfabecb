"""`akf-nav report`: a recording in, one offline HTML page out."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from akf_nav.cli import inputs
from akf_nav.cli.terminal import warn
from akf_nav.formats.extras import require
from akf_nav.formats.kinds import RECEIVER_KINDS, Kind
from akf_nav.formats.output import atomic_write
from akf_nav.formats.recording import Recording, read_messages
from akf_nav.report.summary import RunSummary
from akf_nav.ublox.messages import NavPvt


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_input_arguments(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="HTML",
        type=Path,
        default=Path("report.html"),
        help="default: report.html",
    )
    inputs.add_filter_arguments(parser)
    inputs.add_anchor_arguments(parser)
    inputs.add_wheel_argument(parser)
    inputs.add_state_argument(parser)


def run(args: Namespace) -> int:
    require("matplotlib", "drawing a report")
    from akf_nav.report.page import page

    notes: list[str] = []

    def note(message: str) -> None:
        warn(message)
        notes.append(message)

    settings = inputs.chosen_settings(args)
    recording = Recording(args.inputs, note, args.namespace)
    inventory = recording.inventory
    with atomic_write(args.output, inputs.given_files(args)) as stream:
        solved = RunSummary(inputs.solutions(args, recording, settings))
        recorded = {path: inventory.files[path] for path in sorted(inventory.recorded)}
        if inventory.messages[NavPvt.__name__]:
            solved.add_receiver_fixes(_receiver_fixes(recorded, args.namespace))
        first, *others = recorded
        title = first.absolute().name + (f" and {len(others)} more" if others else "")
        simulated = any(inputs.is_simulated(path, kind) for path, kind in recorded.items())
        stream.write(page(solved, title, settings.filter, notes, simulated))
    if args.output.is_file():
        print(f"{args.output}: {solved.statuses.total()} epochs; open it in a browser")
    return 0


def _receiver_fixes(files: dict[Path, Kind], namespace: str | None) -> Iterator[NavPvt]:
    """A second pass over the files. The first gave the warnings."""
    for path, kind in files.items():
        if kind in RECEIVER_KINDS:
            messages = read_messages(path, lambda _: None, namespace)
            yield from (message for message in messages if isinstance(message, NavPvt))
