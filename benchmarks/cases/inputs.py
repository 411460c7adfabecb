"""Cuts a recording down to what a low-cost receiver would have given."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from akf_nav.cli.terminal import warn
from akf_nav.formats.recording.reader import read_recording
from akf_nav.formats.recording.ubx_log import read_frames
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.signals import SIGNALS
from akf_nav.ublox.messages import MESSAGE_TYPES, Rawx, Sfrbx

# RINEX codes, by the letter of their system.
F9P_SIGNALS = {
    "G": ["1C", "2L", "2S", "2X"],
    "E": ["1C", "1X", "7Q", "7X"],
    "C": ["2I", "2X", "7I", "7X"],
    "R": ["1C", "2C"],
    "J": ["1C", "2L", "2X"],
}


@lru_cache(maxsize=1)  # Several cases in a row use one station's day, which is slow to read.
def read_epochs(paths: tuple[Path, ...]) -> list[Epoch]:
    return [item for item in read_recording(paths, warn=warn) if isinstance(item, Epoch)]


def only_signals(epochs: Iterable[Epoch], codes: Mapping[str, Sequence[str]]) -> Iterator[Epoch]:
    kept = np.array([one.code in codes.get(one.band.system.letter, ()) for one in SIGNALS])
    return (epoch.only(kept[epoch.signal]) for epoch in epochs)


def cold_starts(epochs: Iterable[Epoch], length_s: float, every_s: float) -> Iterator[list[Epoch]]:
    """The first `length_s` of each stretch of `every_s`."""
    window: list[Epoch] = []
    first_s, current = None, 0.0
    for epoch in epochs:
        first_s = first_s or epoch.time.gps_s
        number, into_s = divmod(round(epoch.time.gps_s - first_s, 1), every_s)
        if number != current:
            yield from filter(None, [window])
            window, current = [], number
        if into_s < length_s:
            window.append(epoch)
    yield from filter(None, [window])


def write_raw_ubx(logs: Iterable[Path], lost_share: float, path: Path) -> None:
    """Only RAWX and SFRBX, so without the receiver's own positions. The losses are repeatable."""
    dice = random.Random(0)
    with path.open("wb") as output:
        for log in logs:
            for frame in read_frames(log):
                kind = MESSAGE_TYPES.get(frame.message)
                if kind is Sfrbx or (kind is Rawx and dice.random() >= lost_share):
                    output.write(frame.encode())
