"""The mission's straight legs. Places are complex, x + iy in map, whose origin is the dock."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

_APRON_M = 2.5 + 0j  # Clear of the shed, whose door is to the east.
_LANE_SPACING_M = 0.5j


class Leg(NamedTuple):
    name: str
    start_m: complex
    end_m: complex
    is_reverse: bool = False

    @property
    def length_m(self) -> float:
        return abs(self.end_m - self.start_m)

    @property
    def direction(self) -> complex:
        return (self.end_m - self.start_m) / self.length_m

    def offset_m(self, place_m: complex) -> complex:
        """Along the leg from its start, + i to its left."""
        return (place_m - self.start_m) / self.direction


UNDOCKING = Leg("Undocking", 0j, _APRON_M, is_reverse=True)


def mowing(lanes: int, lane_length_m: float) -> list[Leg]:
    """From the apron to and fro across the lawn, and back to the dock."""
    stops = []
    for lane in range(lanes):
        west_m = _APRON_M + lane * _LANE_SPACING_M
        ends_m = west_m, west_m + lane_length_m
        start_m, end_m = reversed(ends_m) if lane % 2 else ends_m
        stops += [("Changing lanes", start_m), (f"Mowing lane {lane + 1}", end_m)]
    stops += [("Returning", _APRON_M), ("Docking", 0j)]
    return [Leg(name, start_m, end_m) for (_, start_m), (name, end_m) in pairwise(stops)]
