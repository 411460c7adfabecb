"""`akf-nav convert`: a UBX log, or any bag, in; a ROS 2 bag of `ublox_msgs` out."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from itertools import chain
from pathlib import Path

from akf_nav.cli import inputs
from akf_nav.cli.terminal import warn, with_progress
from akf_nav.errors import InputError
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.source import bytes_read
from akf_nav.formats.recording.reader import read_messages


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", type=Path, help="a UBX log, or a bag")
    parser.add_argument(
        "-o", "--output", metavar="BAG", type=Path, required=True, help="the folder to make"
    )
    parser.add_argument(
        "--storage",
        type=str.lower,
        choices=("sqlite3", "mcap"),
        default="sqlite3",
        help="default: sqlite3, which Humble reads without a further package",
    )
    inputs.add_namespace_argument(parser)


def run(args: Namespace) -> int:
    require("rosbags", "writing a bag")
    from akf_nav.formats.bags.writer import write_bag

    messages = read_messages(args.input, warn, args.namespace)
    if (first := next(messages, None)) is None:
        raise InputError(
            f"{args.input} holds no RAWX, SFRBX or NAV-PVT; have the receiver send them"
        )

    def share_read() -> float:
        return (bytes_read(args.input) or 0) / int(args.input.stat().st_size)

    counts = write_bag(
        args.output, with_progress(chain([first], messages), share_read), args.storage
    )
    print(f"{args.output}:", ", ".join(f"{n} on {topic}" for topic, n in sorted(counts.items())))
    return 0
