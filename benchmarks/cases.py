"""The real recordings with a known truth, as cases.json in the data folder lists them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from akf_nav.api import navigate
from akf_nav.cli.terminal import warn
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Solution
from akf_nav.evaluation.comparison import Differences, differences, due_at, figures, matching_rows
from akf_nav.formats.kinds import Kind, identify
from akf_nav.formats.recording import read_recording
from akf_nav.formats.solutions.track import Rtk, Track
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.signals import SIGNALS
from akf_nav.gnss.time import WEEK_S

Window = list[Epoch | NavigationData]  # What a receiver gives from one cold start.

# What an F9P tracks. RINEX from a better receiver is cut down to these.
_F9P_CODES = {
    "G": "1C 2L 2S 2X",
    "E": "1C 1X 7Q 7X",
    "C": "2I 2X 7I 7X",
    "R": "1C 2C",
    "J": "1C 2L 2X",
}
_IS_F9P = np.array([signal.code in _F9P_CODES[signal.band.system.letter] for signal in SIGNALS])
_FLOORS = ("availability", "inside95")  # The other limits are ceilings.


@dataclass(frozen=True)
class Case:
    name: str
    folder: Path
    observations: list[Path]
    products: list[Path]
    truth: dict[str, Any]
    limits: dict[str, float]
    skip_s: float
    window_s: float = WEEK_S
    every_s: float | None = None  # From one window's start to the next; by default, end to end.

    @property
    def is_rinex(self) -> bool:
        return identify(self.observations[0]) is Kind.OBSERVATIONS

    def windows(self) -> Iterator[Window]:
        items = read_recording(self.observations, warn=warn)
        if not self.is_rinex:
            yield list(items)
            return
        window: Window = []
        first_s, current = None, 0.0
        for epoch in _epochs(items):
            first_s = first_s or epoch.time.gps_s
            number, into_s = divmod(
                round(epoch.time.gps_s - first_s, 1), self.every_s or self.window_s
            )
            if number != current:
                yield window
                window, current = [], number
            if into_s < self.window_s:
                window.append(epoch.only(_IS_F9P[epoch.signal]))
        yield window

    def solve(self, window: Window, settings: Settings | None = None) -> Iterator[Solution]:
        """In this process, which suits a test; the benchmark runs the command instead."""
        return navigate([*self._navigation_data, *window], settings)

    def measure(
        self, windows: Iterable[Window], settings: Settings | None = None
    ) -> dict[str, float]:
        return figures(
            [self.errors(Track.of_solutions(self.solve(each, settings)), each) for each in windows]
        )

    def errors(self, run: Track, window: Window) -> Differences:
        """A fix is due at every epoch of the window, whether or not the truth is known there."""
        times_s = np.array([epoch.time.gps_s for epoch in _epochs(window)])
        if "ecef_m" in self.truth:
            true_m = np.array(self.truth["ecef_m"])
        else:
            path = self.folder / self.truth["csv"] if "csv" in self.truth else self.observations[0]
            rtk = Rtk(self.truth.get("nav_pvt_carrier_solution", Rtk.ANY))
            track = read_track(path, warn, near_s=times_s[0], rtk=rtk)
            rows = matching_rows(track.gps_s, times_s)
            true_m = np.where(rows[:, None] >= 0, track.ecef_m[rows], np.nan)
        return differences(run, due_at(times_s, true_m), self.skip_s)

    def misses(self, measured: dict[str, float]) -> list[str]:
        return [
            f"{self.name}: {name} is {measured[name]:.3f} against a limit of {limit}"
            for name, limit in self.limits.items()
            if not (measured[name] >= limit if name in _FLOORS else measured[name] <= limit)
        ]

    @cached_property
    def _navigation_data(self) -> Sequence[Epoch | NavigationData]:
        return list(read_recording(self.products, warn=warn)) if self.products else []


def load_cases(folder: Path) -> dict[str, Case]:
    cases = {}
    for name, entry in json.loads((folder / "cases.json").read_text()).items():
        for key in "observations", "products":
            entry[key] = [folder / file for file in entry.get(key, [])]
        cases[name] = Case(name, folder, **entry)
    return cases


def _epochs(items: Iterable[Epoch | NavigationData]) -> Iterator[Epoch]:
    return (item for item in items if isinstance(item, Epoch))
