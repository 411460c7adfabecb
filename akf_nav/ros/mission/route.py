"""The mission's straight legs, laid out from the dock. Places are complex: x + iy in map."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

# In base_link on the dock: the lawn lies behind the robot, and to its right.
_APRON_M = -2.5 + 0j  # Clear of the shed.
_LANE_SPACING_M = -0.5j


class Pose(NamedTuple):
    place_m: complex
    facing: complex  # Of length 1.

    def at(self, own_m: complex) -> complex:
        """The place that is so far ahead, + i to the left."""
        return self.place_m + self.facing * own_m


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


def undocking(dock: Pose) -> Leg:
    return Leg("Undocking", dock.place_m, dock.at(_APRON_M), is_reverse=True)


def mowing(dock: Pose, lanes: int, lane_length_m: float) -> list[Leg]:
    """From the apron to and fro across the lawn, and back to the dock."""
    stops = []
    for lane in range(lanes):
        near_m = _APRON_M + lane * _LANE_SPACING_M
        ends_m = near_m, near_m - lane_length_m
        start_m, end_m = reversed(ends_m) if lane % 2 else ends_m
        stops += [("Changing lanes", start_m), (f"Mowing lane {lane + 1}", end_m)]
    stops += [("Returning", _APRON_M), ("Docking", 0j)]
    return [
        Leg(name, dock.at(start_m), dock.at(end_m))
        for (_, start_m), (name, end_m) in pairwise(stops)
    ]
