"""The approximate position at which an epoch is linearised, and the geometry there."""

from __future__ import annotations

from typing import NamedTuple

from akf_nav.estimation.measurements.single_point import single_point_position
from akf_nav.estimation.solution import Reason
from akf_nav.gnss.arrays import Bools, Floats, Ints, median
from akf_nav.gnss.line_of_sight import LineOfSight, line_of_sight
from akf_nav.gnss.orbits import SatelliteStates


class Tuning:
    gross_error_m = 1000.0  # Too long for multipath: a wrong ephemeris or a wrong millisecond.
    prediction_scatter_m = 15.0  # Beyond this scatter of the code, the prediction is not trusted.
    wrong_tag_share = 0.2  # If an error of time leaves only this of the misfit, it is the cause.


class Linearisation(NamedTuple):
    origin_m: Floats
    states: SatelliteStates
    los: LineOfSight
    residual_size_m: Floats  # Of each satellite's code, with the receiver clock removed.

    @classmethod
    def at(cls, origin_m: Floats, states: SatelliteStates, code_m: Floats) -> Linearisation:
        los = line_of_sight(states, origin_m)
        residual_m = code_m - los.range_m
        return cls(origin_m, states, los, abs(residual_m - median(residual_m)))

    @property
    def plausible(self) -> Bools:
        return self.residual_size_m < Tuning.gross_error_m

    @property
    def fits_the_code(self) -> bool:
        return median(self.residual_size_m) < Tuning.prediction_scatter_m

    def only(self, rows: Ints) -> Linearisation:
        if len(rows) == len(self.residual_size_m):
            return self
        states = SatelliteStates._make([a.take(rows, 0) for a in self.states])
        place, enu_axes, *by_satellite = self.los
        los = LineOfSight._make([place, enu_axes, *[a.take(rows, 0) for a in by_satellite]])
        return Linearisation(self.origin_m, states, los, self.residual_size_m[rows])


def linearise(
    states: SatelliteStates, code_m: Floats, expected_m: Floats | None
) -> Linearisation | Reason:
    """At the predicted position; or at a single-point one, if the code disagrees with that."""
    expected = None if expected_m is None else Linearisation.at(expected_m, states, code_m)
    if expected and expected.fits_the_code:
        return expected
    single_point_m = single_point_position(states, code_m)
    found = expected if single_point_m is None else Linearisation.at(single_point_m, states, code_m)
    if expected and found and not found.fits_the_code and _is_mistimed(expected.los, code_m):
        return Reason.TIME_JUMP
    return found or Reason.INCONSISTENT


def _is_mistimed(los: LineOfSight, code_m: Floats) -> bool:
    """A wrong time tag puts each range off in proportion to its rate."""
    misfit_m, rate_mps = (it - it.mean() for it in (code_m - los.range_m, los.rate_mps))
    left_m = misfit_m - rate_mps * rate_mps.dot(misfit_m) / rate_mps.dot(rate_mps)
    return bool(left_m.dot(left_m) < Tuning.wrong_tag_share**2 * misfit_m.dot(misfit_m))
