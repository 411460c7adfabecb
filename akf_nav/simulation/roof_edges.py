"""Made-up roofs with edges, for the simulated receiver and for real recordings.

The shadow of a roof reaches the satellites one by one. Near it, a signal fades, its phase takes a
longer path around the edge, and its code is reflected. It returns whole cycles off, the second band
later than the first, and with its half cycle open if it carries data bits.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, LOST_LOCK, Epoch
from akf_nav.gnss.signals import SIGNALS, Band, System

# Of a satellite at a time: east, north and up, of any length.
LineOfSight = Callable[[int, float], Floats]

_LOWEST_RAD = 0.3  # A lower satellite is seen past the roof's side, not from far under it.
RETURN_S = 1.0  # At most, from the shadow's end to the code, and from the code to the phase.
MOST_CYCLES = 200
_UPPER_BANDS_HZ = 1.5e9


def has_data_bits(band: Band) -> bool:
    """An F9P tracks the pilots of Galileo and L2C, which have none."""
    return band.system in (System.BEIDOU, System.GLONASS) or (
        band.centre_hz > _UPPER_BANDS_HZ and band.system is not System.GALILEO
    )


class Edges(NamedTuple):
    """All but the first two are the most that a signal can draw."""

    sweep_s: float = 2.0  # The roof's height over the antenna, divided by the speed.
    edge_s: float = 6.0  # A signal is disturbed for so long before and after its shadow.
    fade_db: float = 12.0
    diffraction_m: float = 0.04
    multipath_m: float = 4.0
    half_cycle_s: float = 6.0  # Until the data bits have shown the polarity.
    second_band_s: float = 8.0  # Its delay after the first.

    @property
    def reach_s(self) -> float:
        """How long before the roof's start, or after its end, a signal can be at an edge."""
        return self.sweep_s / math.tan(_LOWEST_RAD) + self.edge_s


SLOW_EDGES = Edges(sweep_s=4.0, edge_s=20.0, fade_db=15.0, diffraction_m=0.08)


class EdgedRoof(NamedTuple):
    """Its times are those of the shadow of a satellite in the zenith."""

    start_s: float
    length_s: float
    edges: Edges = Edges()

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s


class Disturbance(NamedTuple):
    """By signal. The middle four are added to the measurement."""

    has_code: Bools
    is_half_cycle_open: Bools
    code_m: Floats
    phase_cycles: Floats  # NaN where there is no phase.
    doppler_hz: Floats
    cn0_db: Floats
    locked_s: Floats  # Since the phase returned; infinite if it has never been lost.


class _Passage(NamedTuple):
    """One signal's way under one roof."""

    shadow_s: tuple[float, float]
    code_s: float  # When its code returns, its phase, and its polarity.
    phase_s: float
    resolved_s: float
    cycles: int
    is_inverted: bool
    edge_s: float
    peaks: tuple[Floats, Floats]  # On the way in and out: metres of code, cycles and dB.

    def at_edge(self, time_s: float) -> tuple[float, float, float, float]:
        """What is added to the code, the phase, the Doppler and the C/N0."""
        is_out = int(time_s >= self.shadow_s[0])
        away_s = time_s - self.shadow_s[1] if is_out else self.shadow_s[0] - time_s
        if (depth := 1 - away_s / self.edge_s) <= 0:
            return 0.0, 0.0, 0.0, 0.0
        code_m, cycles, fade_db = self.peaks[is_out].tolist()
        # The detour grows with the square of the angle by which the path is bent.
        doppler_hz = 2 * cycles * depth / self.edge_s * (1 if is_out else -1)
        return code_m * depth, cycles * depth**2, doppler_hz, -fade_db * depth


class EdgedRoofs:
    """Deterministic: what happens to a signal depends only on the roofs, the sky and the seed."""

    def __init__(
        self, roofs: Sequence[EdgedRoof], line_of_sight: LineOfSight, seed: int = 0
    ) -> None:
        self._roofs, self._line_of_sight, self._seed = sorted(roofs), line_of_sight, seed
        self._passages: dict[tuple[int, int], list[_Passage]] = {}  # By satellite and signal.
        self._last_s = -math.inf

    def disturbance(self, satellites: Ints, signals: Ints, time_s: float) -> Disturbance:
        """`signals` index SIGNALS."""
        each = map(self._of_signal, satellites.tolist(), signals.tolist(), [time_s] * len(signals))
        has_code, is_open, *rest = np.array(list(each), float).reshape(-1, 7).T
        return Disturbance(has_code > 0, is_open > 0, *rest)

    def obstructed(self, epoch: Epoch) -> Epoch:
        """Takes the epochs in order, and the roofs' times as GPS seconds.

        It adds no noise, and leaves the receiver's stated sigmas as they are.
        """
        added = self.disturbance(epoch.satellite, epoch.signal, epoch.time.gps_s)
        step_s, self._last_s = epoch.time.gps_s - self._last_s, epoch.time.gps_s
        flags = LOST_LOCK * (added.locked_s < step_s) | HALF_CYCLE_OPEN * added.is_half_cycle_open
        return replace(
            epoch,
            code_m=epoch.code_m + added.code_m,
            phase_cycles=epoch.phase_cycles + added.phase_cycles,
            doppler_hz=epoch.doppler_hz + added.doppler_hz,
            cn0_dbhz=epoch.cn0_dbhz + added.cn0_db,
            lock_time_s=np.minimum(epoch.lock_time_s, added.locked_s),
            flags=epoch.flags | flags,
        ).only(added.has_code)

    def _of_signal(self, satellite: int, signal: int, time_s: float) -> tuple[float, ...]:
        if (key := (satellite, signal)) not in self._passages:
            self._passages[key] = [self._draw(at, *key) for at in range(len(self._roofs))]
        passages = self._passages[key]
        begun = [it for it in passages if it.shadow_s[0] <= time_s]
        if any(time_s < it.code_s for it in begun):
            return False, False, 0.0, math.nan, 0.0, 0.0, 0.0
        each = zip(*(it.at_edge(time_s) for it in passages), strict=True)
        code_m, cycles, doppler_hz, cn0_db = map(math.fsum, each)
        is_open, locked_s = False, math.inf
        if begun:
            last = begun[-1]
            is_open, locked_s = time_s < last.resolved_s, time_s - last.phase_s
            cycles += last.cycles + 0.5 * (is_open and last.is_inverted)
        cycles = cycles if locked_s >= 0 else math.nan
        return True, is_open, code_m, cycles, doppler_hz, cn0_db, max(locked_s, 0.0)

    def _draw(self, at: int, satellite: int, signal: int) -> _Passage:
        (_, length_s, edges), band = self._roofs[at], SIGNALS[signal].band
        of_satellite = random.Random(f"{self._seed} {at} {satellite}")
        own = random.Random(f"{self._seed} {at} {satellite} {band.digit}")
        is_first_band = band.centre_hz > _UPPER_BANDS_HZ
        lost_s = self._shadow_begins_s(at, satellite)
        code_s = lost_s + length_s + of_satellite.uniform(0, RETURN_S)
        code_s += 0.0 if is_first_band else own.uniform(0, edges.second_band_s)
        phase_s = code_s + own.uniform(0, RETURN_S)

        def peaks() -> Floats:
            sharpness = of_satellite.uniform(0.25, 1)
            detour_m = edges.diffraction_m * sharpness * own.uniform(0.8, 1.2)
            code_m = edges.multipath_m * own.uniform(-0.5, 1)  # A reflection is more often late.
            cycles = detour_m * band.centre_hz / LIGHT_MPS
            return np.array([code_m, cycles, edges.fade_db * sharpness])

        return _Passage(
            shadow_s=(lost_s, lost_s + length_s),
            code_s=code_s,
            phase_s=phase_s,
            resolved_s=phase_s + has_data_bits(band) * own.uniform(0, edges.half_cycle_s),
            cycles=own.randint(-MOST_CYCLES, MOST_CYCLES),
            is_inverted=own.random() < 0.5,
            edge_s=edges.edge_s,
            peaks=(peaks(), peaks()),
        )

    def _shadow_begins_s(self, at: int, satellite: int) -> float:
        """The roof is met on a course of its own. A low satellite ahead goes first."""
        start_s, _, edges = self._roofs[at]
        course_rad = random.Random(f"{self._seed} {at}").uniform(0, math.tau)
        east, north, up = self._line_of_sight(satellite, start_s).tolist()
        elevation_rad = max(math.atan2(up, math.hypot(east, north)), _LOWEST_RAD)
        ahead = math.cos(math.atan2(east, north) - course_rad)
        return start_s - edges.sweep_s * ahead / math.tan(elevation_rad)
