"""The arguments that name a recording and a filter, for every subcommand that takes them."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from akf_nav.api import Extras, solve_recording
from akf_nav.cli.terminal import with_progress
from akf_nav.estimation.settings import FILTERS, Settings
from akf_nav.estimation.solution import Solution
from akf_nav.formats.files.output import protect_inputs
from akf_nav.formats.files.source import open_binary
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.recording.kinds import Kind, bag_and_topic
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.anchor_sources import NONE, RECEIVER


def add_input_arguments(parser: ArgumentParser, others: str = "") -> None:
    parser.add_argument(
        "inputs",
        metavar="INPUT",
        nargs="+",
        type=Path,
        help=f"UBX logs, bags, RINEX, SP3, CLK, ANTEX and RTCM 3 files, in any order{others}",
    )
    add_namespace_argument(parser)


def add_namespace_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--namespace", help="which receiver's topics to read, if a bag has several")


def add_solving_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--filter", type=str.lower, choices=FILTERS, help=f"the preset (default: {Settings.filter})"
    )
    parser.add_argument("--static", action="store_true", help="the antenna never moves")
    parser.add_argument(
        "--smooth", action="store_true", help="use the whole recording for every epoch"
    )
    parser.add_argument("--config", metavar="YAML", type=Path, help="the node's parameter file")
    parser.add_argument(
        "--anchors",
        metavar="FILE",
        help=f"known positions: any track that compare reads; {RECEIVER}, for the recording's own "
        f"RTK fixes; or {NONE}, to leave out those that a bag holds",
    )
    parser.add_argument(
        "--home", metavar="LAT,LON,HEIGHT", help="where the antenna rests as the recording starts"
    )
    parser.add_argument(
        "--wheels",
        metavar="SOURCE",
        help="the robot's odometry: a CSV of gps_tow_s,x_m,y_m,yaw_rad; an Odometry topic of the "
        f"bag; another bag, as BAG or BAG:TOPIC; or {NONE}, to leave out what a node recorded",
    )
    parser.add_argument(
        "--state",
        metavar="FILE",
        help="start from this state if it exists, and write it at the end; or "
        f"{NONE}, to leave out the one that a bag holds",
    )


def has_solving_flags(args: Namespace) -> bool:
    flags = "filter", "static", "smooth", "config", "anchors", "home", "wheels", "state"
    return any(getattr(args, flag) for flag in flags)


def given_files(args: Namespace, with_state: bool = True) -> list[Path]:
    """All that the command reads, and so must not write over."""
    names = args.config, args.anchors, args.wheels, args.state if with_state else None
    return [*args.inputs, *(bag_and_topic(Path(it))[0] for it in names if it)]


def is_simulated(path: Path, kind: Kind) -> bool:
    if kind is not Kind.UBX:
        return False
    from akf_nav.simulation.receiver import SIMULATED_NOTICE

    with open_binary(path) as source:
        return source.read().startswith(SIMULATED_NOTICE)


def chosen_settings(args: Namespace) -> Settings:
    """The parameter file's settings, with the flags over them."""
    settings = _parameters(args)[0]
    return replace(
        settings, filter=args.filter or settings.filter, static=args.static or settings.static
    )


def _parameters(args: Namespace) -> tuple[Settings, NodeSettings]:
    if not args.config:
        return Settings(), NodeSettings()
    from akf_nav.formats.parameters.parameter_file import read_all_parameters

    return read_all_parameters(args.config, args.namespace)


def solutions(
    args: Namespace, recording: Recording, settings: Settings, progress: bool = True
) -> Iterator[Solution]:
    """Solves the recording as the flags say, with a progress bar on standard error."""
    home_m = None
    if args.home:
        from akf_nav.formats.solutions.track import point_ecef_m

        home_m = np.array(point_ecef_m(args.home))
    if args.state:
        protect_inputs(Path(args.state), given_files(args, with_state=False))
    extras = Extras(args.anchors, home_m, args.wheels, args.state, _parameters(args)[1])
    solve = partial(solve_recording, recording, settings, extras, args.smooth)
    return solve(with_progress) if progress or args.smooth else solve()
