"""The paper's two experiments, and the figures by which they are judged."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from akf_nav.api import navigate
from akf_nav.errors import InputError
from akf_nav.estimation.navigator import Input
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Solution
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.epoch import Epoch
from akf_nav.simulation.paper_flight import CHANGES, PaperFlight

RIVALS = ("rae", "paper")  # The two that the paper's figures show.
CODE_SIGMAS_M = (2, 3, 4)

_STATIC_EPOCHS, _STATIC_STEP_S, _STATIC_SATELLITES = 208, 30, 6  # Section 4.1
_BEFORE_EPOCHS, _STEADY_EPOCHS, _LONGEST_RECOVERY = 50, 5, 90


class Trial(NamedTuple):
    filter: str
    code_sigma_m: int
    seed: int


class TrialResult(NamedTuple):
    trial: Trial
    error_m: Floats  # In three dimensions, by epoch.
    step_s: float  # Processor time per epoch.


def fly(trial: Trial) -> TrialResult:
    flight = PaperFlight(trial.seed)
    recording = list(flight.recording(trial.code_sigma_m))
    began_s = time.process_time()
    solutions = list(navigate(recording, Settings(filter=trial.filter)))
    step_s = (time.process_time() - began_s) / len(solutions)
    return TrialResult(
        trial, np.linalg.norm(_positions_m(solutions) - flight.ecef_m, axis=1), step_s
    )


def recovery_epochs(error_m: Floats) -> float:
    """Epochs until the error stays under twice its earlier RMS, averaged over the two changes."""
    counts = []
    for change in CHANGES:
        at = change - 1
        limit_m = 2 * np.sqrt(np.nanmean(error_m[at - _BEFORE_EPOCHS : at] ** 2))
        steady = (
            count
            for count in range(_LONGEST_RECOVERY)
            if (error_m[at + count :][:_STEADY_EPOCHS] <= limit_m).all()
        )
        counts.append(next(steady, _LONGEST_RECOVERY))
    return float(np.mean(counts))


def stand_still(items: Iterable[Input], true_m: Floats) -> dict[str, Floats]:
    """Each rival's ECEF errors on the recording's start, from its six highest GPS satellites."""
    products: list[Input] = []
    epochs: list[Epoch] = []
    for item in items:
        if not isinstance(item, Epoch):
            products.append(item)
        elif not epochs or item.time.since(epochs[-1].time) > _STATIC_STEP_S - 0.1:
            epochs.append(item)
        if len(epochs) == _STATIC_EPOCHS:
            break
    scores: Counter[int] = Counter()  # They favour satellites that are high, and tracked for long.
    for solution in navigate([*products, *epochs], Settings(filter="classic", systems=("gps",))):
        if signals := solution.signals:
            paired = np.isfinite(signals.phase_residual_m)
            rows = zip(signals.satellite[paired], signals.elevation_rad[paired], strict=True)
            scores.update({satellite: 1 + elevation_rad for satellite, elevation_rad in rows})
    chosen = [satellite for satellite, _ in scores.most_common(_STATIC_SATELLITES)]
    if len(chosen) < _STATIC_SATELLITES:
        raise InputError(
            f"the station files hold {len(chosen)} GPS satellites with two bands and an orbit; "
            "give dual-frequency observations, with orbits for the same day"
        )
    recording = [*products, *(epoch.only(np.isin(epoch.satellite, chosen)) for epoch in epochs)]
    return {
        name: _positions_m(navigate(recording, Settings(filter=name, static=True))) - true_m
        for name in RIVALS
    }


def _positions_m(solutions: Iterable[Solution]) -> Floats:
    return np.array([one.estimate.ecef_m if one.estimate else [np.nan] * 3 for one in solutions])
