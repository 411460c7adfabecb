"""Lets the first epochs of a log use the ephemerides that arrive after them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

from akf_nav.estimation.navigator import Input
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.products import NavigationData

_EPOCHS_AHEAD = 6000  # Five minutes at 20 Hz.


def navigation_data_first(items: Iterable[Input]) -> Iterator[Input]:
    """Epochs and anchors keep their order, and navigation data overtakes them."""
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
