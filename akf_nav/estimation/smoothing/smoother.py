"""The fixed-interval smoother: a forward run, a backward pass, and then the solutions in order."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.filter_interface import Filter, FilterState, Motion, Vector
from akf_nav.estimation.navigator import Input, Navigator, feed
from akf_nav.estimation.presets import why_no
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.smoothing.backward_pass import BackwardPass
from akf_nav.estimation.smoothing.recorded_filter import Call, RecordedFilter
from akf_nav.estimation.smoothing.smoothed_track import SmoothedTrack
from akf_nav.estimation.smoothing.spill import SpillStack
from akf_nav.estimation.solution import AnchorReport, Solution
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.products import NavigationData

_SEGMENT_EPOCHS = 100
_EPOCHS_AHEAD = 6000  # Five minutes at 20 Hz.


@dataclass
class _Segment:
    """Consecutive epochs of one run of the filter."""

    checkpoint: bytes  # The filter before the first of them; empty before there is one.
    solutions: list[Solution] = field(default_factory=list)
    calls: list[tuple[Call, ...]] = field(default_factory=list)  # For those with a position.


class _RecordingNavigator(Navigator):
    filter: RecordedFilter | None = None
    fresh_checkpoint = b""  # Of a filter that has just been made.

    def _new_filter(self, start_m: Floats, saved: FilterState | None) -> Filter:
        self.filter = RecordedFilter(self._settings, start_m, self._anchoring.frame_offset, saved)
        self.fresh_checkpoint = self.filter.checkpoint()
        return self.filter


class Smoother:
    """Exhaust `forward` and `backward`, then iterate `solutions`. Close it in any case."""

    def __init__(self, settings: Settings) -> None:
        if cause := why_no("has no smoother", settings):
            raise InputError(cause)
        self._settings = settings
        self.navigator = _RecordingNavigator(settings)
        self._anchors: AnchorReport | None = None  # The last.
        self._segments: SpillStack[tuple[bytes, bytes, list[tuple[Call, ...]]]] = SpillStack()
        self._smoothed: SpillStack[tuple[bytes, list[Motion]]] = SpillStack()

    def close(self) -> None:
        self._segments.close()
        self._smoothed.close()

    def forward(self, items: Iterable[Input]) -> Iterator[Solution]:
        """Yields the filter's own solutions."""
        navigator, segment = self.navigator, _Segment(b"")
        for solution in feed(navigator, navigation_data_first(items)):
            if navigator.fresh_checkpoint:
                self._keep(segment)
                segment, navigator.fresh_checkpoint = _Segment(navigator.fresh_checkpoint), b""
            segment.solutions.append(solution)
            self._anchors = solution.anchors
            if solution.estimate and navigator.filter:
                segment.calls.append(navigator.filter.calls)
            if len(segment.solutions) == _SEGMENT_EPOCHS:
                self._keep(segment)
                segment = _Segment(navigator.filter.checkpoint() if navigator.filter else b"")
            yield solution
        self._keep(segment)

    def backward(self) -> Iterator[None]:
        """Yields after each segment, for a progress bar."""
        backward_pass: BackwardPass | None = None
        frame_offset: Vector | None = None
        while self._segments:
            checkpoint, solutions, calls = self._segments.pop()
            motions: list[Motion] = []
            if calls:
                recorded: RecordedFilter = pickle.loads(checkpoint)
                is_first, last = not recorded.has_origin, None if backward_pass else calls[-1]
                epochs = [recorded.repeat(it, it is last) for it in calls]
                backward_pass = backward_pass or BackwardPass(epochs[-1], frame_offset)
                motions = [backward_pass.step(epoch) for epoch in reversed(epochs)]
                frame_offset = backward_pass.frame_offset
                backward_pass = None if is_first else backward_pass
            self._smoothed.push((solutions, motions))
            yield

    def share_done_backward(self) -> float:
        return len(self._smoothed) / (len(self._smoothed) + len(self._segments))

    def solutions(self) -> Iterator[Solution]:
        return SmoothedTrack(self._settings).solutions(self._epochs())

    def _epochs(self) -> Iterator[tuple[Solution, Motion | None]]:
        while self._smoothed:
            solutions, motions = self._smoothed.pop()
            for solution in pickle.loads(solutions):
                motion = motions.pop() if solution.estimate else None
                yield solution, motion and _inflated(motion, solution.anchors, self._anchors)

    def _keep(self, segment: _Segment) -> None:
        # The backward pass only hands the solutions on, so they stay pickled through it.
        solutions = pickle.dumps(segment.solutions, pickle.HIGHEST_PROTOCOL)
        self._segments.push((segment.checkpoint, solutions, segment.calls))


def navigation_data_first(items: Iterable[Input]) -> Iterator[Input]:
    """Lets the first epochs use later ephemerides. Epochs and anchors keep their order."""
    held: deque[Input] = deque()
    epochs = 0
    for item in items:
        if isinstance(item, NavigationData):
            yield item
            continue
        held.append(item)
        epochs += isinstance(item, Epoch)
        while epochs > _EPOCHS_AHEAD:
            epochs -= isinstance(held[0], Epoch)
            yield held.popleft()
    while held:
        yield held.popleft()


def _inflated(motion: Motion, own: AnchorReport | None, last: AnchorReport | None) -> Motion:
    """Anchors that turn out wrong, or end in dispute, have moved the epochs before them too."""
    if not last:
        return motion
    inflations_m2 = [it.inflation_m2 for it in (own, last) if it and it.inflation_m2 is not None]
    harm_m = last.harm_m * (not own or own.harm_m < last.harm_m)
    return motion._replace(
        position_m2=sum(inflations_m2, motion.position_m2 + harm_m**2 * np.eye(3))
    )
