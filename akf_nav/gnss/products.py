"""Precise products, as their files tabulate them. Instants are in GPS seconds."""

from __future__ import annotations

from dataclasses import dataclass

from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.ephemeris import BroadcastData


@dataclass(frozen=True, eq=False)
class OrbitTable:
    """One SP3 file: centres of mass in ECEF. NaN marks a missing value."""

    times_s: Floats  # [time], rising
    satellites: Ints  # [satellite]
    positions_m: Floats  # [time, satellite, 3]
    clocks_s: Floats  # [time, satellite]


@dataclass(frozen=True, eq=False)
class ClockTable:
    """The satellite clocks of one RINEX CLK file. NaN marks a missing value."""

    times_s: Floats  # [time], rising
    satellites: Ints  # [satellite]
    clocks_s: Floats  # [time, satellite]


@dataclass(frozen=True, eq=False)
class SatelliteAntenna:
    """An ANTEX entry: the phase centre from the centre of mass, in the body frame."""

    satellite: int
    valid_from_s: float
    valid_until_s: float  # Infinite if open.
    offsets_m: dict[str, Floats]  # x, y, z by RINEX band digit


NavigationData = BroadcastData | OrbitTable | ClockTable | SatelliteAntenna
