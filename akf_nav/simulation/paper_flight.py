"""The simulated flight of the paper's section 4.2: a spiral, a straight line and a spiral."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.signals import SIGNALS, System, signal_id
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.propagation import BROADCAST_IONOSPHERE, Antenna, sin_elevations, trace
from akf_nav.simulation.sky import Sky

EPOCHS = 600
CHANGES = (401, 501)  # The first epoch of the line, and of the second spiral, counting from 1.
PHASE_SIGMA_M = 0.05
STATED_CODE_SIGMA_M = 3.0  # What every filter is told, whatever the noise really is.

_PIGEON_POINT = Geodetic(37.187, -122.390, 0.0)
_START = GpsTime(2369, 2310.0)
_SATELLITES = 6
_LINE_MPS = 200.0
_SIGNALS = np.array([signal_id(System.GPS, code) for code in ("1C", "2W")])


def flight_enu_m() -> Floats:
    first_s, second_s = (epoch - 2 for epoch in CHANGES)
    elapsed_s = np.arange(float(EPOCHS))
    heading_rad = math.sqrt(3.2 / 800) * first_s
    along = np.array([math.cos(heading_rad), math.sin(heading_rad), 0.0])
    flight_m: Floats = (
        _spiral_m(np.minimum(elapsed_s, first_s), 800, 51, 3.2, 0.0)
        + np.outer(_LINE_MPS * (np.clip(elapsed_s, first_s, second_s) - first_s), along)
        + _spiral_m(np.maximum(elapsed_s - second_s, 0), 500, 40, 2.9, heading_rad)
    )
    return flight_m


def _spiral_m(
    elapsed_s: Floats, radius_m: float, speed_mps: float, turning_mps2: float, start_rad: float
) -> Floats:
    """The part of the speed that the turn does not use is the rate of climb."""
    heading_rad = start_rad + math.sqrt(turning_mps2 / radius_m) * elapsed_s
    east_m = radius_m * (np.sin(heading_rad) - math.sin(start_rad))
    north_m = radius_m * (math.cos(start_rad) - np.cos(heading_rad))
    climb_mps = math.sqrt(speed_mps**2 - turning_mps2 * radius_m)
    return np.column_stack([east_m, north_m, climb_mps * elapsed_s])


class PaperFlight:
    """Six GPS satellites with exact orbits. Each seed has its own sky.

    The paper leaves out the ionosphere, which its rows cancel exactly. It is included because
    the akf filter estimates it.
    """

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self.ecef_m = _PIGEON_POINT.ecef_m() + flight_enu_m() @ _PIGEON_POINT.enu_axes()
        antenna = Antenna.at(np.arange(float(EPOCHS)), self.ecef_m)
        orbits = Sky([System.GPS], _START.week, seed).orbits
        lowest = sin_elevations(orbits, _START, antenna).min(axis=1)
        self._orbits = [orbits[at] for at in np.argsort(-lowest)[:_SATELLITES]]
        self._paths = trace(self._orbits, _START, antenna)

    def recording(self, code_sigma_m: float) -> Iterator[Epoch | NavigationData]:
        yield from (*self._orbits, BROADCAST_IONOSPHERE)
        random = np.random.default_rng(self._seed)
        satellite = np.repeat([orbit.satellite for orbit in self._orbits], 2)
        signal = np.tile(_SIGNALS, _SATELLITES)
        frequency_hz = np.array([SIGNALS[one].band.centre_hz for one in signal])
        delay_s = np.repeat([orbit.group_delays_s[0] for orbit in self._orbits], 2)
        dispersion = (frequency_hz[0] / frequency_hz) ** 2
        cycles_per_m = frequency_hz / LIGHT_MPS
        ambiguity_cycles = random.integers(-1000, 1000, len(signal))
        absent = np.full(len(signal), np.nan)
        by_epoch = np.repeat(np.array(self._paths), 2, axis=1).transpose(2, 0, 1)
        for second, (range_m, ionosphere_m) in enumerate(by_epoch):
            delay_m = dispersion * (ionosphere_m + LIGHT_MPS * delay_s)
            phase_m = random.normal(range_m - dispersion * ionosphere_m, PHASE_SIGMA_M)
            yield Epoch(
                time=_START.plus(second),
                satellite=satellite,
                signal=signal,
                code_m=random.normal(range_m + delay_m, code_sigma_m),
                phase_cycles=phase_m * cycles_per_m + ambiguity_cycles,
                doppler_hz=absent,
                cn0_dbhz=absent,
                code_sigma_m=np.full(len(signal), STATED_CODE_SIGMA_M),
                phase_sigma_cycles=PHASE_SIGMA_M * cycles_per_m,
                doppler_sigma_hz=absent,
                lock_time_s=absent,
                flags=np.zeros(len(signal), int),
            )
