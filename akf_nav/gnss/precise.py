"""Satellite position and clock from precise products."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.astronomy import sun_ecef_m
from akf_nav.gnss.attitude import body_axes
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.products import ClockTable, OrbitTable, SatelliteAntenna
from akf_nav.gnss.signals import BANDS, SATELLITE_SLOTS, Band, System, system_of

_ORBIT_NODES = 10  # Millimetres at the usual 15-minute spacing.
_LONGEST_GAP_S = 1800.0

# The two bands whose ionosphere-free combination the analysis centres refer clocks to.
CLOCK_BANDS: dict[System, list[Band]] = {
    system: [band for band in BANDS if band.system is system and band.digit in digits]
    for system, digits in zip(System, ("12", "15", "26", "12", "12"), strict=True)
}
# Without ANTEX: the typical height of each system's phase centre towards the Earth.
_TYPICAL_OFFSET_M = dict(zip(System, (1.2, 0.8, 1.3, 2.4, 3.2), strict=True))


def ionosphere_free_weights(system: System) -> Floats:
    squares = np.array([band.centre_hz**2 for band in CLOCK_BANDS[system]])
    weights: Floats = squares * [1, -1] / (squares[0] - squares[1])
    return weights


class _Series:
    """Tables of one quantity, joined into one along time."""

    def __init__(self) -> None:
        self._parts: list[tuple[Floats, Ints, Floats]] = []
        self.times_s = np.empty(0)
        self.column = np.full(SATELLITE_SLOTS, -1)  # The last column is all NaN.
        self.values = np.empty((0, 1))

    def add(self, times_s: Floats, satellites: Ints, values: Floats) -> None:
        self._parts.append((times_s, satellites, values))
        self._parts.sort(key=lambda part: part[0][:1].tolist())
        self.times_s = np.unique(np.concatenate([part[0] for part in self._parts]))
        all_satellites = np.unique(np.concatenate([part[1] for part in self._parts]))
        self.column[all_satellites] = np.arange(len(all_satellites))
        self.values = np.full(
            (len(self.times_s), len(all_satellites) + 1, *values.shape[2:]), np.nan
        )
        for times_s, satellites, values in self._parts:
            cells = np.ix_(np.searchsorted(self.times_s, times_s), self.column[satellites])
            self.values[cells] = np.where(np.isnan(values), self.values[cells], values)

    def rows_around(self, gps_s: float, count: int) -> slice | None:
        """`count` rows without a gap, as nearly centred on `gps_s` as the table allows."""
        times_s = self.times_s
        if len(times_s) < count or not times_s[0] - 1 <= gps_s <= times_s[-1] + 1:
            return None
        first = int(times_s.searchsorted(gps_s, "right")) - count // 2
        first = min(max(first, 0), len(times_s) - count)
        rows = slice(first, first + count)
        return rows if np.diff(times_s[rows]).max() <= _LONGEST_GAP_S else None


class PreciseProducts:
    def __init__(self) -> None:
        self._orbits, self._orbit_clocks, self._clocks = _Series(), _Series(), _Series()
        self._antennas: dict[int, list[SatelliteAntenna]] = defaultdict(list)

    def add(self, data: OrbitTable | ClockTable | SatelliteAntenna) -> None:
        if isinstance(data, SatelliteAntenna):
            self._antennas[data.satellite].append(data)
        elif isinstance(data, ClockTable):
            self._clocks.add(data.times_s, data.satellites, data.clocks_s)
        else:
            self._orbits.add(data.times_s, data.satellites, data.positions_m)
            self._orbit_clocks.add(data.times_s, data.satellites, data.clocks_s)

    def covers(self, gps_s: float) -> bool:
        return self._orbits.rows_around(gps_s, _ORBIT_NODES) is not None

    def centres_m(self, satellites: Ints, gps_s: float, offsets_s: Floats) -> Floats:
        """Centres of mass at `gps_s` plus each offset, as [satellite, instant, 3], or NaN."""
        rows = self._orbits.rows_around(gps_s, _ORBIT_NODES)
        if rows is None:
            return np.full((len(satellites), len(offsets_s), 3), np.nan)
        nodes_s = self._orbits.times_s[rows] - gps_s
        others = ~np.eye(_ORBIT_NODES, dtype=bool)
        spans = np.where(others, nodes_s[:, None] - nodes_s, 1.0).prod(axis=1)
        weights = np.where(others, offsets_s[:, None, None] - nodes_s, 1.0).prod(axis=2) / spans
        samples_m = self._orbits.values[rows][:, self._orbits.column[satellites]]
        centres_m: Floats = np.einsum("in,nsk->sik", weights, samples_m)  # Lagrange's polynomial
        return centres_m

    def states(self, satellites: Ints, gps_s: float, offsets_s: Floats) -> Floats:
        """Phase centre and relativistic clock term, in metres, as [satellite, instant, 4]."""
        centres_m = self.centres_m(satellites, gps_s, offsets_s)
        velocities_mps = self.centres_m(satellites, gps_s, offsets_s + 0.5)
        velocities_mps -= self.centres_m(satellites, gps_s, offsets_s - 0.5)
        relativity_m = -2 * (centres_m * velocities_mps).sum(axis=2, keepdims=True) / LIGHT_MPS
        antennas_m = np.array([self._antenna_m(satellite, gps_s) for satellite in satellites])
        for instant, offset_s in enumerate(offsets_s):
            axes = body_axes(centres_m[:, instant], sun_ecef_m(gps_s + offset_s))
            centres_m[:, instant] += np.einsum("sa,sak->sk", antennas_m, axes)
        return np.concatenate([centres_m, relativity_m], axis=2)

    def clocks(self, satellites: Ints, gps_s: float) -> tuple[Floats, Floats]:
        """Offset in metres and its rate, or NaN. A clock file takes precedence over the SP3."""
        offset_m, rate_mps = np.full((2, len(satellites)), np.nan)
        for series in self._clocks, self._orbit_clocks:
            missing = np.isnan(offset_m)
            if missing.any() and (rows := series.rows_around(gps_s, 2)):
                start_s, end_s = series.times_s[rows]
                start_m, end_m = LIGHT_MPS * series.values[rows, series.column[satellites[missing]]]
                rate_mps[missing] = (end_m - start_m) / (end_s - start_s)
                offset_m[missing] = start_m + rate_mps[missing] * (gps_s - start_s)
        return offset_m, rate_mps

    def _antenna_m(self, satellite: int, gps_s: float) -> Floats:
        system = system_of(satellite)
        for antenna in self._antennas[satellite]:
            if antenna.valid_from_s <= gps_s < antenna.valid_until_s and antenna.offsets_m:
                any_m = next(iter(antenna.offsets_m.values()))
                pair_m = [antenna.offsets_m.get(band.digit, any_m) for band in CLOCK_BANDS[system]]
                return ionosphere_free_weights(system) @ np.array(pair_m)
        return np.array([0.0, 0.0, _TYPICAL_OFFSET_M[system]])
