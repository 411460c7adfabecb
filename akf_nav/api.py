"""From files to solutions: the functions behind `akf-nav solve` and the public API."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Any

from akf_nav.estimation.anchors.anchor import place_m
from akf_nav.estimation.navigator import Input, Navigator, feed
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Solution
from akf_nav.formats.anchor_sources import AnchoredRecording, Anchors
from akf_nav.formats.recording import Paths, Recording
from akf_nav.formats.run_checks import with_anchor_warnings, with_fault_warnings, with_orbit_checks
from akf_nav.formats.source import Warn
from akf_nav.formats.wheel_sources import Wheels, with_wheels
from akf_nav.gnss.arrays import Floats

if TYPE_CHECKING:
    from akf_nav.estimation.smoothing.smoother import Smoother

# Passes items on, and may show the share of the work that is done.
Progress = Callable[[Iterable[Any], Callable[[], float | None]], Iterator[Any]]


def solve(
    paths: Paths,
    settings: Settings | None = None,
    *,
    namespace: str | None = None,
    warn: Warn = warnings.warn,
    anchors: Anchors | None = None,
    home: tuple[float, float, float] | None = None,
    smooth: bool = False,
    wheels: Wheels | None = None,
) -> Iterator[Solution]:
    """A solution for each epoch. Ends in InputError if there were no orbits to solve with."""
    home_m = place_m(*home) if home else None
    recording = Recording(paths, warn, namespace)
    return solve_recording(recording, settings, anchors, home_m, smooth, wheels)


def solve_recording(
    recording: Recording,
    settings: Settings | None,
    anchors: Anchors | None = None,
    home_m: Floats | None = None,
    smooth: bool = False,
    wheels: Wheels | None = None,
    progress: Progress = lambda items, _: iter(items),
) -> Iterator[Solution]:
    settings = settings or Settings()
    anchored = AnchoredRecording(recording, settings, anchors, home_m)
    items = anchored if wheels is None else with_wheels(anchored, recording, settings, wheels)

    def checked(forward: Iterable[Solution]) -> Iterator[Solution]:
        forward = with_fault_warnings(with_orbit_checks(forward, recording), recording.warn)
        return progress(
            with_anchor_warnings(forward, anchored, recording.warn), recording.share_read
        )

    if not smooth:
        return checked(navigate(items, settings))
    from akf_nav.estimation.smoothing.smoother import Smoother

    smoother = Smoother(settings)
    return _smoothed(smoother, checked(smoother.forward(items)), progress)


def _smoothed(
    smoother: Smoother, forward: Iterable[Solution], progress: Progress
) -> Iterator[Solution]:
    with closing(smoother):
        deque(forward, maxlen=0)
        deque(progress(smoother.backward(), smoother.share_done_backward), maxlen=0)
        yield from smoother.solutions()


def navigate(items: Iterable[Input], settings: Settings | None = None) -> Iterator[Solution]:
    return feed(Navigator(settings), items)
