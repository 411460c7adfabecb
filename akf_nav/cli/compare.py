"""`akf-nav compare`: a run against a reference, with a verdict in the exit status."""

from __future__ import annotations

import json
import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from akf_nav.cli.inputs import add_namespace_argument, point_ecef_m
from akf_nav.cli.terminal import warn
from akf_nav.errors import InputError
from akf_nav.evaluation.comparison import differences, due_at, figures, gaps_in
from akf_nav.formats.fixed_width import number
from akf_nav.formats.inventory import date_text
from akf_nav.formats.output import atomic_write
from akf_nav.formats.solutions.track import Rtk, Track
from akf_nav.formats.solutions.track_reader import read_track


class _Tolerance(NamedTuple):
    flag: str
    unit: str
    default: float
    meaning: str


_TOLERANCES = {
    "missing_epochs": _Tolerance("--missing", "N", 0, "reference epochs that the run lacks"),
    "lost_fixes": _Tolerance("--lost", "N", 0, "epochs where only the reference has a fix"),
    "horizontal_m": _Tolerance("--horizontal", "M", 0.05, "horizontal RMS error"),
    "vertical_m": _Tolerance("--vertical", "M", 0.1, "vertical RMS error"),
    "peak_m": _Tolerance("--peak", "M", math.inf, "largest error in three dimensions"),
    "drift10_m": _Tolerance("--drift", "M", math.inf, "RMS error of the displacement over 10 s"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", type=Path, help="a solution CSV or .pos file")
    parser.add_argument(
        "reference",
        metavar="REFERENCE",
        help="a solution CSV, an RTKLIB .pos file, a receiver's UBX, NMEA or bag, "
        "or a point: LATITUDE,LONGITUDE,HEIGHT or X,Y,Z",
    )
    for name, (flag, unit, default, meaning) in _TOLERANCES.items():
        explained = f"{meaning} (default: {default:g})"
        parser.add_argument(
            flag, dest=name, metavar=unit, type=_not_negative, default=default, help=explained
        )
    parser.add_argument(
        "--skip", metavar="S", type=_not_negative, default=0.0, help="leave out the first S seconds"
    )
    parser.add_argument(
        "--rtk",
        choices=[level.name.lower() for level in Rtk],
        default="any",
        help="use only the epochs of a .pos or receiver's reference that are at least this good",
    )
    parser.add_argument("--json", metavar="FILE", type=Path, help="also write the result as JSON")
    add_namespace_argument(parser)


def run(args: Namespace) -> int:
    measured = _measure(args)
    limits = {name: limit for name in _TOLERANCES if (limit := getattr(args, name)) < math.inf}
    # A figure that could not be measured is NaN, and so fails.
    failed = [name for name, limit in limits.items() if not measured[name] <= limit]
    if args.json:
        known = {name: None if math.isnan(value) else value for name, value in measured.items()}
        result = {"passed": not failed, "failed": failed, "figures": known, "limits": limits}
        with atomic_write(args.json, [args.run, Path(args.reference)]) as stream:
            print(json.dumps(result, indent=2), file=stream)
    print(f"{'figure':16}{'value':>10}{'limit':>10}")
    for name, value in measured.items():
        shown = value if isinstance(value, int) else "-" if math.isnan(value) else f"{value:.3f}"
        verdict = "FAIL" if name in failed else "ok"
        print(
            f"{name:16}{shown:>10}" + (f"{limits[name]:10g}  {verdict}" if name in limits else "")
        )
    print(f"outside tolerance: {', '.join(failed)}" if failed else "within tolerance")
    return 1 if failed else 0


def _measure(args: Namespace) -> dict[str, float]:
    track = read_track(args.run, warn, namespace=args.namespace)
    point_m = point_ecef_m(args.reference) if _is_point(args.reference) else None
    reference = due_at(track.gps_s, np.array(point_m)) if point_m else _reference(args, track)
    if track.gps_s[-1] < reference.gps_s[0] - 1 or reference.gps_s[-1] < track.gps_s[0] - 1:
        own, other = (
            f"{date_text(it.gps_s[0])} to {date_text(it.gps_s[-1])}" for it in (track, reference)
        )
        warn(f"the run is of {own}, and the reference of {other}; check their dates and clocks")
    found = differences(track, reference, args.skip)
    if not found.due_fixes:
        raise InputError(
            f"{args.reference.strip()} has no fix to compare with after the first {args.skip:g} s; "
            "give another reference or a shorter --skip"
        )
    measured = figures([found])
    if point_m:  # A point has no epochs, so count the gaps in the run instead.
        measured["missing_epochs"] = gaps_in(track.gps_s[-found.epochs :])
    return measured


def _reference(args: Namespace, track: Track) -> Track:
    return read_track(
        Path(args.reference),
        warn,
        near_s=float(np.median(track.gps_s)),
        rtk=Rtk[args.rtk.upper()],
        namespace=args.namespace,
    )


def _is_point(reference: str) -> bool:
    return bool(re.fullmatch(r"[-+\d., ]+", reference)) and not Path(reference).exists()


def _not_negative(word: str) -> float:
    if word != "inf" and not 0 <= number(word) < math.inf:
        raise ArgumentTypeError(f"{word!r} is not a number from 0 up, or inf")
    return float(word)
