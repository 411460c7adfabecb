"""Solves and judges one case. It runs in a worker, and writes only into its scratch folder."""

from __future__ import annotations

import filecmp
import math
import time
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from akf_nav.cli import inputs, report, tolerances
from akf_nav.cli.check.cases import Case
from akf_nav.errors import InputError
from akf_nav.evaluation.verdict import compare
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.solutions.solution_csv import write_csv
from akf_nav.formats.solutions.track_reader import read_track

RUN, REPORT = "run.csv", "run.html"


class Result(str, Enum):
    PASS = "pass"
    ACCEPTED = "accepted"
    FAIL = "FAIL"
    ERROR = "ERROR"


@dataclass
class Outcome:
    result: Result = Result.ERROR
    summary: str = ""
    details: str = ""
    horizontal_m: float = math.nan
    elapsed_s: float = 0.0
    kept: Path | None = None  # Its report, or else its solution.
    warnings: list[str] = field(default_factory=list)


def try_case(case: Case, given: Namespace, scratch: Path) -> Outcome:
    outcome, start_s = Outcome(), time.monotonic()
    try:
        _judge(case, _arguments(case, given, scratch), scratch / RUN, outcome)
    except (InputError, OSError) as error:
        outcome.summary = " ".join(str(error).splitlines())
    outcome.elapsed_s = time.monotonic() - start_s
    return outcome


def _arguments(case: Case, given: Namespace, scratch: Path) -> Namespace:
    """As `report` would have them, with the flags that `check` was given."""
    parser = ArgumentParser()
    report.add_arguments(parser)
    own = {
        "inputs": [case.recording, *case.products],
        "config": case.parameters,
        "anchors": case.anchors,
        "wheels": case.wheels,
        "reference": case.accepted,
        "output": scratch / REPORT,
    }
    return Namespace(**vars(parser.parse_args(["INPUT"])) | vars(given) | own)


def _judge(case: Case, args: Namespace, run: Path, outcome: Outcome) -> None:
    warn = outcome.warnings.append
    if not case.recording.exists():
        raise InputError(f"it is gone; bring it back, or remove {case.accepted.name}")
    recording, settings = Recording(args.inputs, warn, args.namespace), inputs.chosen_settings(args)
    with run.open("w", encoding="utf-8", newline="") as stream:
        write_csv(stream, inputs.solutions(args, recording, settings, progress=False))
    if args.accept:
        if not (fixes := read_track(run, warn).is_fix.sum()):
            raise InputError("it has no fix, so there is nothing to accept; see `akf-nav info`")
        outcome.result, outcome.summary = Result.ACCEPTED, f"{fixes} fixes"
        return
    if case.accepted.exists():
        track = read_track(run, warn)
        is_same = filecmp.cmp(run, case.accepted, shallow=False)  # Usually, so it is read once.
        found = compare(
            track, track if is_same else case.accepted, warn=warn, **tolerances.keywords(args)
        )
        outcome.result = Result.PASS if found.passed else Result.FAIL
        outcome.summary, outcome.details = found.verdict, str(found)
        outcome.horizontal_m = found.figures["horizontal_m"]
    else:
        outcome.result, args.reference = Result.FAIL, None
        outcome.summary = "nothing is accepted; look at its report, and then run with --accept"
    if outcome.result is Result.FAIL:
        try:  # This solves it again, which spares the runs that pass.
            report.write_report(args, lambda _: None, progress=False)
        except InputError as error:
            warn(f"there is no report, since {error}")
