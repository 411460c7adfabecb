"""From files to solutions: the functions behind `akf-nav solve` and the public API."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from akf_nav.estimation.anchors.anchor import place_m
from akf_nav.estimation.navigator import Input, Navigator, feed
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Solution
from akf_nav.formats.files.source import Warn
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.recording.reader import Paths, Recording
from akf_nav.formats.run.anchor_sources import AnchoredRecording, Anchors
from akf_nav.formats.run.run_checks import (
    warn_of_unused_corrections,
    with_anchor_warnings,
    with_fault_warnings,
    with_orbit_checks,
)
from akf_nav.formats.run.state_source import HeldError, Run, with_state
from akf_nav.gnss.arrays import Floats

if TYPE_CHECKING:
    from akf_nav.estimation.smoothing.smoother import Smoother
    from akf_nav.formats.run.wheel_sources import Wheels

# Passes items on, and may show the share of the work that is done.
Progress = Callable[[Iterable[Any], Callable[[], float | None]], Iterator[Any]]


class Extras(NamedTuple):
    """What the user gives beside the recording, as `solve` takes it."""

    anchors: Anchors | None = None
    home_m: Floats | None = None
    wheels: Wheels | None = None
    state: str | Path | None = None
    node_settings: NodeSettings = NodeSettings()  # For the names of the frames.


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
    state: str | Path | None = None,
    frame_id: str = NodeSettings.frame_id,
) -> Iterator[Solution]:
    """A solution for each epoch. Ends in InputError if there were no orbits to solve with."""
    home_m = place_m(*home) if home else None
    extras = Extras(anchors, home_m, wheels, state, NodeSettings(frame_id=frame_id))
    return solve_recording(Recording(paths, warn, namespace), settings, extras, smooth)


def solve_recording(
    recording: Recording,
    settings: Settings | None,
    extras: Extras,
    smooth: bool = False,
    progress: Progress = lambda items, _: iter(items),
) -> Iterator[Solution]:
    settings, (anchors, home_m, wheels, state, node_settings) = settings or Settings(), extras
    anchored = AnchoredRecording(recording, settings, anchors, home_m)
    items: Iterable[Input] = anchored
    if wheels is not None:
        from akf_nav.formats.run.wheel_sources import with_wheels

        items = with_wheels(anchored, recording, settings, node_settings, wheels)
    warn_of_unused_corrections(recording, settings)
    unsaved = HeldError()

    def forward(run: Run, navigator: Navigator) -> Iterator[Solution]:
        solutions = (
            run(items) if state is None else with_state(run, items, navigator, state, recording)
        )
        solutions = with_orbit_checks(unsaved.held_from(solutions), recording)
        solutions = with_fault_warnings(solutions, recording.warn)
        solutions = with_anchor_warnings(solutions, anchored, recording.warn)
        return progress(solutions, recording.share_read)

    if not smooth:
        navigator = Navigator(settings)
        return unsaved.raised_after(forward(partial(feed, navigator), navigator))
    from akf_nav.estimation.smoothing.smoother import Smoother

    smoother = Smoother(settings)
    smoothed = _smoothed(smoother, forward(smoother.forward, smoother.navigator), progress)
    return unsaved.raised_after(smoothed)


def _smoothed(
    smoother: Smoother, forward: Iterable[Solution], progress: Progress
) -> Iterator[Solution]:
    with closing(smoother):
        deque(forward, maxlen=0)
        deque(progress(smoother.backward(), smoother.share_done_backward), maxlen=0)
        yield from smoother.solutions()


def navigate(items: Iterable[Input], settings: Settings | None = None) -> Iterator[Solution]:
    return feed(Navigator(settings), items)
