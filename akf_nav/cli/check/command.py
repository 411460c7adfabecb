"""Runs the cases on all cores, keeps their files, and prints the results."""

from __future__ import annotations

import math
import multiprocessing
import os
import signal
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Generator
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import ExitStack, closing
from pathlib import Path

from akf_nav.cli import tolerances
from akf_nav.cli.check.cases import Case, find_cases
from akf_nav.cli.check.junit import write_junit
from akf_nav.cli.check.trial import REPORT, RUN, Outcome, Result, try_case
from akf_nav.cli.inputs import add_namespace_argument
from akf_nav.cli.terminal import warn
from akf_nav.errors import InputError
from akf_nav.formats.files.output import atomic_write


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="of UBX logs, bags or RINEX")
    parser.add_argument("--accept", action="store_true", help="keep each solution as the accepted")
    parser.add_argument("--junit", metavar="FILE", type=Path, help="also write JUnit XML")
    parser.add_argument(
        "--reports",
        metavar="FOLDER",
        type=Path,
        help="for each failure's report and solution (default: failures, in FOLDER)",
    )
    parser.add_argument(
        "--config", metavar="YAML", type=Path, help="for the recordings without a parameter file"
    )
    parser.add_argument(
        "--jobs", metavar="N", type=int, help="at once (default: one for each core)"
    )
    add_namespace_argument(parser)
    tolerances.add_arguments(parser)


def run(args: Namespace) -> int:
    reports = args.reports or args.folder / "failures"
    cases = find_cases(args.folder, args.config, reports)
    outcomes = dict.fromkeys((case.name for case in cases), Outcome())
    with ExitStack() as stack:
        given = [path for case in cases for path in case.files]
        junit = args.junit and stack.enter_context(atomic_write(args.junit, given))
        finished = stack.enter_context(closing(_finished(cases, args)))
        for count, (case, outcome, scratch) in enumerate(finished, start=1):
            outcomes[case.name] = outcome
            _keep_files(case, outcome, scratch, reports)
            print(f"[{count}/{len(cases)}] {case.name}: {outcome.result.value}", file=sys.stderr)
            for warning in outcome.warnings:
                warn(warning)
        if junit:
            write_junit(junit, args.folder.resolve().name, outcomes)
    _print_table(outcomes)
    return int(any(outcome.result in (Result.FAIL, Result.ERROR) for outcome in outcomes.values()))


def _finished(
    cases: list[Case], args: Namespace
) -> Generator[tuple[Case, Outcome, Path], None, None]:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    workers = max(1, min(args.jobs or cores, len(cases)))
    others = set(multiprocessing.active_children())
    with (
        tempfile.TemporaryDirectory(prefix="akf_nav_") as top,
        ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(top,)) as pool,
    ):
        trials = {}
        for case in sorted(cases, key=_size_bytes, reverse=True):  # So all cores end together.
            scratch = Path(tempfile.mkdtemp(dir=top))
            trials[pool.submit(try_case, case, args, scratch)] = case, scratch
        try:
            for trial in as_completed(trials):
                case, scratch = trials[trial]
                error = trial.exception()
                yield case, Outcome(summary=repr(error)) if error else trial.result(), scratch
        except BaseException:  # Otherwise an interrupt would wait for every recording.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _start_worker(scratch: str) -> None:
    """The parent takes an interrupt, and cleans up after the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tempfile.tempdir = scratch


def _size_bytes(case: Case) -> int:
    files = [case.recording, *case.recording.glob("*")]
    return sum(path.stat().st_size for path in files if path.is_file())


def _keep_files(case: Case, outcome: Outcome, scratch: Path, reports: Path) -> None:
    kept = {scratch / it: reports / f"{case.name}.{it}" for it in (RUN, REPORT)}
    try:
        for source, target in kept.items():
            target.unlink(missing_ok=True)  # That of an earlier failure.
            if outcome.result is Result.FAIL and source.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                _copy(source, target)
                outcome.kept = target
        if outcome.result is Result.ACCEPTED:
            _copy(scratch / RUN, case.accepted)
    except (InputError, OSError) as error:
        if outcome.result is Result.ACCEPTED:
            outcome.result, outcome.summary = Result.ERROR, str(error)
        else:
            outcome.warnings.append(f"{error}; give --reports a folder that can be written")


def _copy(source: Path, target: Path) -> None:
    with source.open(encoding="utf-8", newline="") as text, atomic_write(target) as stream:
        stream.writelines(text)


def _print_table(outcomes: dict[str, Outcome]) -> None:
    width = max(map(len, ["recording", *outcomes]))
    print(f"{'recording':{width}}  result    horizontal_m")
    for name, it in outcomes.items():
        error_m = "-" if math.isnan(it.horizontal_m) else f"{it.horizontal_m:.3f}"
        summary = "" if it.result is Result.PASS else it.summary
        summary += f"; see {it.kept}" if it.kept else ""
        print(f"{name:{width}}  {it.result.value:8}  {error_m:>12}  {summary}".rstrip())
    counts = Counter(outcome.result for outcome in outcomes.values())
    print(", ".join(f"{counts[result]} {result.value}" for result in Result if counts[result]))
