"""Runs a recording from the user's state file, and writes that file at the end."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.navigator import Input, Navigator
from akf_nav.estimation.saved_state import SavedState
from akf_nav.estimation.solution import Solution
from akf_nav.formats.files.output import protect_inputs
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.anchor_sources import NONE
from akf_nav.formats.state.state_file import StateFile, read_state, write_state

Run = Callable[[Iterable[Input]], Iterator[Solution]]


class UnsavedStateError(InputError):
    """The solutions are whole, but the state that follows them could not be written."""


class HeldError:
    """Holds an UnsavedStateError back until the solutions are safe."""

    def __init__(self) -> None:
        self._error: UnsavedStateError | None = None

    def held_from(self, solutions: Iterable[Solution]) -> Iterator[Solution]:
        try:
            yield from solutions
        except UnsavedStateError as error:
            self._error = error

    def raised_after(self, solutions: Iterable[Solution]) -> Iterator[Solution]:
        yield from solutions
        self.raise_now()

    def raise_now(self) -> None:
        if self._error:
            raise self._error


def with_state(
    run: Run, items: Iterable[Input], navigator: Navigator, state: str | Path, recording: Recording
) -> Iterator[Solution]:
    """`run` feeds the navigator. A file that exists, or NONE, replaces a bag's own state."""
    unrecorded = (item for item in items if not isinstance(item, SavedState))
    if state == NONE:
        yield from run(unrecorded)
        return
    protect_inputs(path := Path(state), recording.inventory.files)
    content = read_state(path, recording.warn)
    yield from run(chain([content.state], unrecorded) if content else items)
    if saved := navigator.saved_state():
        try:
            write_state(path, StateFile(saved, content.home if content else None))
        except InputError as error:
            raise UnsavedStateError(f"{error}, and the solution is complete") from None
