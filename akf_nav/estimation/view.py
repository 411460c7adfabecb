"""The satellites as seen from a rough position, about which the epoch is linearised."""

from __future__ import annotations

from typing import NamedTuple

from akf_nav.estimation.least_squares import locate
from akf_nav.estimation.model import median
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.orbits import SatelliteStates
from akf_nav.gnss.sight import Sight, look

_LOST_M = 15.0  # Code that scatters more about the prediction puts the prediction in doubt.
_ABSURD_M = 1000.0  # No reflection is this long: the ephemeris is wrong, or the millisecond.


class View(NamedTuple):
    origin_m: Floats
    states: SatelliteStates
    sight: Sight
    misfit_m: Floats  # Of each satellite's code, once the clock is taken out.

    @classmethod
    def at(cls, origin_m: Floats, states: SatelliteStates, code_m: Floats) -> View:
        sight = look(states, origin_m)
        residual_m = code_m - sight.range_m
        return cls(origin_m, states, sight, abs(residual_m - median(residual_m)))

    @property
    def plausible(self) -> Bools:
        return self.misfit_m < _ABSURD_M

    def only(self, rows: Ints) -> View:
        if len(rows) == len(self.misfit_m):
            return self
        states = SatelliteStates._make([a if a is None else a.take(rows, 0) for a in self.states])
        sight = Sight._make([*self.sight[:2], *[a.take(rows, 0) for a in self.sight[2:]]])
        return View(self.origin_m, states, sight, self.misfit_m[rows])


def rough_view(states: SatelliteStates, code_m: Floats, expected_m: Floats | None) -> View | None:
    """From the expected position, unless there is none or the code points far from it."""
    expected = None if expected_m is None else View.at(expected_m, states, code_m)
    if expected and median(expected.misfit_m) < _LOST_M:
        return expected
    located_m = locate(states, code_m)
    return expected if located_m is None else View.at(located_m, states, code_m)
