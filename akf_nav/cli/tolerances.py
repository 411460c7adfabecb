"""The flags of a comparison, for every subcommand that makes one."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from akf_nav.evaluation.verdict import LIMITS
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.messages.rtk_grade import Rtk

REFERENCES = (
    "a solution CSV, an RTKLIB .pos file, a receiver's UBX, NMEA or bag, BAG:/TOPIC, "
    "or a point: LATITUDE,LONGITUDE,HEIGHT or X,Y,Z"
)
_FLAGS = {
    "missing_epochs": ("--missing", "N", "reference epochs that the run lacks"),
    "lost_fixes": ("--lost", "N", "epochs where only the reference has a fix"),
    "horizontal_m": ("--horizontal", "M", "horizontal RMS error"),
    "vertical_m": ("--vertical", "M", "vertical RMS error"),
    "peak_m": ("--peak", "M", "largest error in three dimensions"),
    "drift10_m": ("--drift", "M", "RMS error of the displacement over 10 s"),
    "velocity_mps": ("--velocity", "M/S", "RMS difference of the velocity"),
    "odometry_m": ("--odometry", "M", "RMS difference of the continuous odometry"),
    "heading_deg": ("--heading", "DEG", "RMS difference of the heading"),
    "sigma_factor": ("--sigma", "FACTOR", "typical factor between the two runs' sigmas"),
}


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("tolerances")
    for name, (flag, unit, meaning) in _FLAGS.items():
        default = f"{LIMITS[name]:g}" if name in LIMITS else "follows --horizontal"
        explained = f"{meaning} (default: {default})"
        group.add_argument(flag, dest=name, metavar=unit, type=_not_negative, help=explained)
    group.add_argument(
        "--skip", metavar="S", type=_not_negative, default=0.0, help="leave out the first S seconds"
    )
    group.add_argument(
        "--rtk",
        choices=[level.name.lower() for level in Rtk],
        default="any",
        help="use only the epochs of a .pos or receiver's reference that are at least this good",
    )


def keywords(args: Namespace) -> dict[str, Any]:
    """For `compare`."""
    limits = {name: limit for name in _FLAGS if (limit := getattr(args, name)) is not None}
    return limits | {"skip_s": args.skip, "rtk": args.rtk, "namespace": args.namespace}


def _not_negative(word: str) -> float:
    if word != "inf" and not 0 <= number(word) < math.inf:
        raise ArgumentTypeError(f"{word!r} is not a number from 0 up, or inf")
    return float(word)
