"""A simulated F9P: the UBX messages that a receiver would send along a trajectory."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.signals import System
from akf_nav.gnss.time import GpsTime, tabulated_leap_s
from akf_nav.simulation.channels import Channels, reacquired
from akf_nav.simulation.garden import Shade
from akf_nav.simulation.obstructions import Obstructions, Roof, Slips
from akf_nav.simulation.propagation import (
    Antenna,
    Paths,
    directions_enu,
    sin_elevations,
    trace,
)
from akf_nav.simulation.roof_edges import EdgedRoof, EdgedRoofs
from akf_nav.simulation.rtk import rtk_fix
from akf_nav.simulation.sky import CONSTELLATIONS, Sky
from akf_nav.simulation.subframes import subframes_ending
from akf_nav.simulation.tracking_loops import TrackingLoops
from akf_nav.simulation.trajectories import Trajectory, demo_drive
from akf_nav.ublox.frames import Frame
from akf_nav.ublox.messages import LEAP_KNOWN, Rawx, UbxMessage, encode

# A UBX-INF-NOTICE that opens each log, so that it cannot pass for a real one.
SIMULATED_NOTICE = Frame(b"\x04\x02", b"Simulated by akf_nav: not a real recording").encode()

_LOWEST_SINE = math.sin(math.radians(5))
_DIFFERENCE_S = 0.005  # Rates are central differences over twice this.


class Truth(NamedTuple):
    ecef_m: Floats
    enu_m: Floats  # From the origin, as the trajectory gives it.
    velocity_enu_mps: Floats  # In the axes of the place where the antenna is now.


class _SimulatedEpoch(NamedTuple):
    elapsed_s: float
    locked_since_s: dict[int, float]  # By row in the sky, for the satellites being tracked.
    rawx: Rawx


@dataclass(frozen=True)
class SimulatedReceiver:
    """Deterministic: the messages depend on the fields alone, not on the duration."""

    trajectory: Trajectory = demo_drive
    rate_hz: float = 1.0
    start: GpsTime = GpsTime(2369, 295_200.0)  # noqa: RUF009  # 2025-06-04 10:00
    origin: Geodetic = Geodetic(47.2851, 8.5658, 550.0)  # noqa: RUF009
    systems: tuple[System, ...] = tuple(CONSTELLATIONS)
    satellites: int = 30  # It tracks the highest, up to this many.
    head_start_s: float = 0.0  # Subframes begin this long before RAWX; 40 gives every ephemeris.
    seed: int = 0
    rtk_until_s: float = 0.0  # Until then, an RTK-fixed NAV-PVT follows each RAWX.
    obstructions: tuple[Roof | Slips, ...] = ()  # Their times count from the start.
    edged_roofs: tuple[EdgedRoof, ...] = ()  # Likewise.
    scenery: Callable[[Floats, Floats], Shade] | None = None  # Such as garden.garden_shade.
    block_epochs: int = 100  # Computed at once. With 1, the trajectory need not be known ahead.

    def __post_init__(self) -> None:
        if sum(map(bool, (self.obstructions, self.edged_roofs, self.scenery))) > 1:
            raise ValueError("give either obstructions or edged_roofs or scenery")

    def messages(self, duration_s: float = math.inf) -> Iterator[UbxMessage]:
        """The messages in the order sent, made as they are asked for."""
        sky = Sky(self.systems, self.start.week, self.seed)
        epochs = round(duration_s * self.rate_hz) if math.isfinite(duration_s) else None
        rtk_random = np.random.default_rng(self.seed)
        second_s = math.ceil(self.start.gps_s - self.head_start_s)
        for epoch in islice(self._epochs(sky), epochs):
            while (elapsed_s := second_s - self.start.gps_s) < epoch.elapsed_s:
                for row, since_s in epoch.locked_since_s.items():
                    yield from subframes_ending(sky, sky.orbits[row], second_s, elapsed_s - since_s)
                second_s += 1
            yield epoch.rawx
            if epoch.elapsed_s < self.rtk_until_s:
                true_m = self._ecef_m(np.array([epoch.elapsed_s]))[0]
                yield rtk_fix(self.start.plus(epoch.elapsed_s), true_m, rtk_random)

    def write_log(self, path: str | Path, duration_s: float) -> None:
        with open(path, "wb") as log:
            log.write(SIMULATED_NOTICE)
            log.writelines(map(encode, self.messages(duration_s)))

    def truth(self, time: GpsTime) -> Truth:
        """The antenna at the time tag of an epoch or of its solution."""
        tagged_s = np.array([time.since(self.start)])
        elapsed_s = tagged_s - _clock_offset_s(tagged_s)
        antenna = self._antenna(elapsed_s)
        before_m, after_m = (
            self._ecef_m(elapsed_s + step_s) for step_s in (-_DIFFERENCE_S, _DIFFERENCE_S)
        )
        velocity_mps = antenna.enu_axes[0] @ (after_m - before_m)[0] / (2 * _DIFFERENCE_S)
        return Truth(antenna.ecef_m[0], self.trajectory(elapsed_s)[0], velocity_mps)

    def _epochs(self, sky: Sky) -> Iterator[_SimulatedEpoch]:
        channels = Channels(sky.orbits, np.random.default_rng(self.seed))
        obstructions = Obstructions(self.obstructions, self.seed)
        edged = EdgedRoofs(self.edged_roofs, partial(self._line_of_sight, sky), self.seed)
        loops = TrackingLoops(channels.signals, self.seed)
        edge_random = np.random.default_rng([self.seed, 1])
        satellites = np.array([orbit.satellite for orbit in sky.orbits])
        since_s = np.full((len(sky.orbits), 1), -self.head_start_s)
        for first in count(0, self.block_epochs):
            grid_s = np.arange(first, first + self.block_epochs) / self.rate_hz
            # An F9P measures close to the grid of GPS time: its tags drift by whole milliseconds.
            tagged_s = grid_s + np.round(_clock_offset_s(grid_s), 3)
            antenna = self._antenna(tagged_s - _clock_offset_s(tagged_s))
            sines = sin_elevations(sky.orbits, self.start, antenna)
            tracked = self._tracked(sines)
            since_s = np.maximum.accumulate(np.where(tracked, since_s[:, -1:], grid_s), axis=1)
            rows = np.flatnonzero(tracked.any(axis=1))
            paths, rates = self._paths(orbits := [sky.orbits[row] for row in rows], antenna)
            if self.scenery:
                directions = directions_enu(orbits, self.start, antenna)
            measured = channels.measure(rows, grid_s, paths, rates, sines[rows], since_s[rows])
            for at, in_view in enumerate(tracked[rows].T):
                visible = rows[in_view]
                locked_s, signals = since_s[visible, at], measured[in_view, at].ravel()
                if self.obstructions:
                    reception = obstructions.reception(
                        satellites[visible].repeat(2), np.tile([0, 1], len(visible)), grid_s[at]
                    )
                    signals = reacquired(signals, reception)
                    locked_s = np.maximum(locked_s, grid_s[at] - reception.locked_s[::2])
                added = None
                if self.scenery:
                    place_m = self.trajectory(grid_s[[at]])[0]
                    shade = self.scenery(place_m, directions[in_view, at])
                    cn0_dbhz = measured["cn0_dbhz"][in_view, at]
                    added = loops.disturbance(visible, cn0_dbhz, shade, grid_s[at])
                if self.edged_roofs:
                    added = edged.disturbance(
                        satellites[visible].repeat(2), channels.signals[visible].ravel(), grid_s[at]
                    )
                if added:
                    signals = channels.disturbed(visible, signals, added, edge_random)
                    locked_s = np.maximum(locked_s, grid_s[at] - added.locked_s[::2])
                locks = dict(zip(visible.tolist(), locked_s.tolist(), strict=True))
                yield _SimulatedEpoch(
                    float(grid_s[at]), locks, self._rawx(float(tagged_s[at]), signals)
                )

    def _line_of_sight(self, sky: Sky, satellite: int, elapsed_s: float) -> Floats:
        (orbit,) = (it for it in sky.orbits if it.satellite == satellite)
        antenna = self._antenna(np.array([elapsed_s]))
        return directions_enu([orbit], self.start, antenna).ravel()

    def _tracked(self, sines: Floats) -> Bools:
        rank = np.argsort(np.argsort(-sines, axis=0), axis=0)
        return (sines > _LOWEST_SINE) & (rank < self.satellites)

    def _paths(self, orbits: list[KeplerEphemeris], antenna: Antenna) -> tuple[Paths, Paths]:
        """The paths with the receiver's clock, and their rates."""

        def shifted(step_s: float) -> Floats:
            elapsed_s = antenna.elapsed_s + step_s
            moved = antenna._replace(elapsed_s=elapsed_s, ecef_m=self._ecef_m(elapsed_s))
            range_m, ionosphere_m = trace(orbits, self.start, moved)
            return np.array([range_m + LIGHT_MPS * _clock_offset_s(elapsed_s), ionosphere_m])

        rates = (shifted(_DIFFERENCE_S) - shifted(-_DIFFERENCE_S)) / (2 * _DIFFERENCE_S)
        return Paths(*shifted(0.0)), Paths(*rates)

    def _rawx(self, tagged_s: float, measurements: np.ndarray[Any, Any]) -> Rawx:
        time = self.start.plus(tagged_s)
        return Rawx(
            time.tow_s, time.week, tabulated_leap_s(time.gps_s), LEAP_KNOWN, 1, measurements
        )

    def _antenna(self, elapsed_s: Floats) -> Antenna:
        return Antenna.at(elapsed_s, self._ecef_m(elapsed_s))

    def _ecef_m(self, elapsed_s: Floats) -> Floats:
        return self.origin.ecef_m() + self.trajectory(elapsed_s) @ self.origin.enu_axes()


def _clock_offset_s(elapsed_s: Floats) -> Floats:
    """A crystal that runs fast by 0.12 parts per million, and wanders with its temperature."""
    wander_s = 2e-7 * np.sin(elapsed_s / 170) + 4e-9 * np.sin(elapsed_s / 11)
    return 2e-4 + 1.2e-7 * elapsed_s + wander_s
