"""What a command says on standard error while it works."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import TypeVar

_Item = TypeVar("_Item")

_QUIET_S = 0.5  # Work that ends sooner shows no bar, and saves the time of importing tqdm.
_PERCENT_BAR = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


def warn(message: str) -> None:
    over_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{over_bar}akf-nav: warning: {message}", file=sys.stderr)


def with_progress(items: Iterable[_Item], share: Callable[[], float | None]) -> Iterator[_Item]:
    """Passes the items on, under a bar of `share` (0 to 1), or a count where that is None."""
    items = iter(items)
    if sys.stderr.isatty():
        due_s = time.monotonic() + _QUIET_S
        for count, item in enumerate(items, start=1):
            yield item
            if time.monotonic() >= due_s:
                yield from _under_bar(items, share, count)
                break
    yield from items


def _under_bar(
    items: Iterator[_Item], share: Callable[[], float | None], count: int
) -> Iterator[_Item]:
    try:
        tqdm = import_module("tqdm").tqdm
    except ImportError:
        return
    if (start := share()) is None:
        yield from tqdm(items, initial=count, unit=" epochs", leave=False)
        return
    with tqdm(total=1.0, initial=start, bar_format=_PERCENT_BAR, leave=False) as bar:
        for item in items:
            yield item
            bar.update(min(share() or 0.0, 1.0) - bar.n)
