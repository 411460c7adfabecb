"""`akf-nav reproduce`: the paper's experiments, as tables and figures."""

from __future__ import annotations

import csv
from argparse import ArgumentParser, Namespace
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from akf_nav.cli.terminal import warn, with_progress
from akf_nav.errors import InputError
from akf_nav.estimation.settings import FILTERS
from akf_nav.experiments.trials import (
    CODE_SIGMAS_M,
    Trial,
    TrialResult,
    fly,
    recovery_epochs,
    stand_still,
)
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.output import atomic_write
from akf_nav.formats.recording.kinds import Kind
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.solutions.track import point_ecef_m
from akf_nav.gnss.arrays import Floats
from akf_nav.simulation.paper_flight import PaperFlight


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        metavar="STATION_FILE",
        nargs="*",
        type=Path,
        help="observations and precise products of a station, for the static experiment",
    )
    parser.add_argument(
        "--truth", metavar="POINT", help="that station's X,Y,Z or LATITUDE,LONGITUDE,HEIGHT"
    )
    parser.add_argument("-o", "--output", metavar="DIR", type=Path, required=True)
    parser.add_argument("--seeds", metavar="N", type=int, default=3, help="flights (default: 3)")


def run(args: Namespace) -> int:
    if bool(args.inputs) != bool(args.truth):
        raise InputError("the static experiment needs both station files and --truth X,Y,Z")
    if args.seeds < 1:
        raise InputError(f"--seeds cannot be {args.seeds}; give 1 or more")
    require("matplotlib", "drawing the figures")
    args.output.mkdir(parents=True, exist_ok=True)
    if args.inputs:
        _static(args.inputs, np.array(point_ecef_m(args.truth)), args.output)
    _kinematic(args.seeds, args.output)
    print(f"The tables and figures are in {args.output}")
    return 0


def _static(paths: list[Path], true_m: Floats, folder: Path) -> None:
    from akf_nav.experiments.plots import plot_static

    recording = Recording(paths, warn)
    if Kind.ORBITS not in recording.inventory.files.values():
        warn("the paper uses precise orbits, and no SP3 file was given")
    errors_m = stand_still(recording, true_m)
    source = recording.inventory.recorded[0].name
    plot_static(errors_m, source, folder / "figure1.png")
    print(f"Section 4.1, on {source} in place of the paper's Pigeon Point day")
    rows = []
    for name, error_m in errors_m.items():
        distance_m = np.linalg.norm(error_m, axis=1)
        rows.append([name, _rms(distance_m), _rms(distance_m[:20]), _rms(distance_m[-20:])])
    _write(folder / "static.csv", ["filter", "rms_3d_m", "first_20_m", "last_20_m"], rows)


def _kinematic(seeds: int, folder: Path) -> None:
    from akf_nav.experiments.plots import plot_errors, plot_flight

    trials = [Trial(*each) for each in product(FILTERS, CODE_SIGMAS_M, range(seeds))]
    results: list[TrialResult] = []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        results.extend(with_progress(pool.map(fly, trials), lambda: len(results) / len(trials)))

    print(f"Section 4.2, simulated, over {seeds} seeds")
    rows = []
    for name, sigma_m in product(FILTERS, CODE_SIGMAS_M):
        errors_m = [one.error_m for one in results if one.trial[:2] == (name, sigma_m)]
        recovery = np.mean([recovery_epochs(error_m) for error_m in errors_m])
        rows.append([name, str(sigma_m), _rms(np.array(errors_m)), f"{recovery:.1f}"])
    _write(
        folder / "kinematic.csv", ["filter", "code_sigma_m", "rms_3d_m", "recovery_epochs"], rows
    )
    for name in FILTERS:
        own = [one for one in results if one.trial.filter == name]
        median_m = np.nanmedian([one.error_m for one in own])
        step_ms = 1e3 * np.median([one.step_s for one in own])
        print(f"  {name:8} median error {median_m:.2f} m, {step_ms:.2f} ms an epoch")

    plot_flight(PaperFlight(0).ecef_m, folder / "figure2.png")
    for number, sigma_m in enumerate(CODE_SIGMAS_M, start=3):
        first = {one.trial.filter: one.error_m for one in results if one.trial[1:] == (sigma_m, 0)}
        title = f"Figure {number}: simulated, with code noise of {sigma_m} m"
        plot_errors(first, title, folder / f"figure{number}.png")


def _rms(distance_m: Floats) -> str:
    return f"{np.sqrt(np.nanmean(distance_m**2)):.3f}"


def _write(path: Path, header: list[str], rows: list[list[str]]) -> None:
    with atomic_write(path) as stream:
        csv.writer(stream, lineterminator="\n").writerows([header, *rows])
    for name, *cells in header, *rows:
        print(f"  {name:8}" + "".join(f"{cell:>17}" for cell in cells))
