"""A simulated SSR stream: the RTCM 3 that takes a simulated sky's ephemerides to the truth."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage
from akf_nav.gnss.group_delays import group_delay_s
from akf_nav.gnss.signals import SIGNALS, SYSTEM_STRIDE, System, system_of
from akf_nav.gnss.ssr import clocks_to_correct_m, track_axes
from akf_nav.gnss.time import WEEK_S, GpsTime
from akf_nav.rtcm import ssr
from akf_nav.rtcm.frames import encode
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.sky import Sky
from akf_nav.ublox.navigation import galileo, lnav
from akf_nav.ublox.navigation.bits import pack, unpack

INTERVAL_S = 5
_NUMBERS = {meaning: number for number, meaning in ssr.MESSAGES.items()}
_CODES = {System.GPS: ("1C", "2L"), System.GALILEO: ("1C", "7Q")}
_BANDS = {(it.band.system, it.code): it.band for it in SIGNALS}
_LAYOUTS = {NavMessage.LNAV: lnav.SUBFRAMES, NavMessage.INAV: galileo.INAV_WORDS}
_PER_FRAME = 32
_Fields = list[tuple[int, float]]  # The bits of each, and its value in steps.


class SimulatedStream:
    """For GPS and Galileo. It is exact, where a real one is a few centimetres off."""

    def __init__(self, receiver: SimulatedReceiver) -> None:
        self._start_s = round(receiver.start.gps_s)
        systems = [it for it in receiver.systems if it in _CODES]
        self._sky = Sky(systems, receiver.start.week, receiver.seed)

    def frames(self, elapsed_s: int) -> bytes:
        """Those of one epoch."""
        return b"".join(map(encode, self.messages(elapsed_s)))

    def write_log(self, path: str | Path, duration_s: int) -> None:
        with open(path, "wb") as log:
            log.writelines(map(self.frames, range(-INTERVAL_S, duration_s, INTERVAL_S)))

    def messages(self, elapsed_s: int) -> Iterator[bytes]:
        gps_s = self._start_s + elapsed_s
        for system in _CODES:
            orbits = [it for it in self._sky.orbits if system_of(it.satellite) is system]
            for first in range(0, len(orbits), _PER_FRAME):
                some = orbits[first : first + _PER_FRAME]
                yield _message(system, ssr.Content.BIASES, gps_s, list(map(_biases, some)))
                rows = list(self._orbits_and_clocks(some, gps_s))
                yield _message(system, ssr.Content.ORBIT | ssr.Content.CLOCK, gps_s, rows)

    def _orbits_and_clocks(self, true: list[KeplerEphemeris], gps_s: int) -> Iterator[_Fields]:
        sent = [_as_sent(self._sky.ephemeris(it, gps_s)) for it in true]
        time, seconds = GpsTime.from_seconds(gps_s), np.array([0.0, 1.0])  # Two give the rates.
        before_m, states_m, after_m = (
            broadcast_states(sent, time, seconds + it) for it in (-0.5, 0.0, 0.5)
        )
        motion = states_m[..., :3], (after_m - before_m)[..., :3]
        states_m[..., 3] = clocks_to_correct_m(sent, gps_s + seconds, *motion)
        error_m = broadcast_states(true, time, seconds) - states_m
        offsets_m = np.einsum("siak,sik->sia", track_axes(*motion), error_m[..., :3])
        for orbit, (now_m, next_m), clock_m in zip(sent, offsets_m, error_m[..., 3], strict=True):
            values = [*now_m, *next_m - now_m, clock_m[0], clock_m[1] - clock_m[0], 0.0]
            steps = zip(ssr.ORBIT_FIELDS + ssr.CLOCK_FIELDS, values, strict=True)
            yield [
                (6, orbit.satellite % SYSTEM_STRIDE),
                (ssr.ISSUE_BITS[system_of(orbit.satellite)], orbit.issue),
                *((bits, value / step) for (bits, step), value in steps),
            ]


@lru_cache(maxsize=256)
def _as_sent(orbit: KeplerEphemeris) -> KeplerEphemeris:
    """Rounded as in its message, which alone puts a GPS clock up to 7 cm off."""
    fields = tuple(field for layout in _LAYOUTS[orbit.message].values() for field in layout)
    exact = {name: it for name, it in vars(orbit).items() if isinstance(it, float)}
    length = sum(field.bits for field in fields)
    rounded = unpack(fields, pack(fields, exact, length), length)
    names = exact.keys() & rounded.keys() - {"toe_s", "toc_s"}
    return replace(orbit, **{name: rounded[name] for name in names})  # type: ignore[arg-type]


def _biases(orbit: KeplerEphemeris) -> _Fields:
    system = system_of(orbit.satellite)
    fields: _Fields = [(6, orbit.satellite % SYSTEM_STRIDE), (5, len(_CODES[system]))]
    for number, code in ssr.CODES[system].items():
        if code in _CODES[system]:
            bias_m = -LIGHT_MPS * group_delay_s(orbit, _BANDS[system, code])
            fields += [(5, number), (ssr.BIAS_BITS, bias_m / ssr.BIAS_STEP_M)]
    return fields


def _message(system: System, content: ssr.Content, gps_s: int, rows: list[_Fields]) -> bytes:
    zeros = 29 + (ssr.Content.ORBIT in content)  # The interval, the flags, and the three IDs.
    head: _Fields = [(12, _NUMBERS[system, content]), (20, gps_s % WEEK_S), (zeros, 0)]
    return packed([*head, (6, len(rows)), *(field for row in rows for field in row)])


def packed(fields: Iterable[tuple[int, float]]) -> bytes:
    """Each value in so many bits, and zeros up to a whole byte."""
    data = length = 0
    for bits, value in fields:
        data, length = data << bits | round(value) % (1 << bits), length + bits
    return (data << -length % 8).to_bytes(math.ceil(length / 8), "big")
