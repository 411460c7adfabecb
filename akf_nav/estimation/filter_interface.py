"""What a filter must implement, and what it returns for an epoch."""

from __future__ import annotations

import math
from operator import add
from typing import NamedTuple, Protocol

import numpy as np

from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Fault
from akf_nav.gnss.arrays import Bools, Floats

LEAST_VARIANCE = 1e-6  # That is published: (1 mm)² and (1 mm/s)².
_FLOOR = LEAST_VARIANCE * np.eye(3)


def rotated(covariance: Floats, axes: Floats) -> Floats:
    """One or a stack of them, along the axes: exactly symmetric, and with a floor."""
    half = 0.5 * axes @ covariance @ axes.T
    whole: Floats = half + half.swapaxes(-1, -2) + _FLOOR
    return whole


class Vector(NamedTuple):
    """A position or a displacement in ECEF, and its covariance."""

    m: Floats
    m2: Floats

    def plus(self, independent: Vector) -> Vector:
        return Vector(self.m + independent.m, self.m2 + independent.m2)


NO_MOVEMENT = Vector(np.zeros(3), np.zeros((3, 3)))


class SignalResults(NamedTuple):
    """How a filter used each signal, as [satellite, 2]."""

    code_residual_m: Floats
    phase_residual_m: Floats
    code_m2: Floats
    used: Bools
    slipped: Bools
    rejected: Bools


class Findings(NamedTuple):
    """What the tests of the provisional updates have found at one epoch."""

    repaired: int = 0  # Cycle slips.
    taken_back: int = 0  # Earlier repairs.
    contradicted: tuple[tuple[Fault, float], ...] = ()  # An input, and by how many metres.

    def plus(self, other: Findings) -> Findings:
        return Findings._make(map(add, self, other))


class Motion(NamedTuple):
    """The antenna's state in ECEF."""

    position_m: Floats  # In the anchors' frame, once there is one.
    velocity_mps: Floats
    position_m2: Floats
    velocity_m2ps2: Floats
    movement: Vector  # Since the epoch before, free of any revision of that epoch's position.
    displacement: Vector  # Since the first epoch, or since `mark_origin`.
    frame_offset: Vector | None = None  # None until the first anchor.


class FilterOutput(NamedTuple):
    motion: Motion
    clock_m: float
    motion_noise: float
    signal_results: SignalResults
    is_carried: bool = True  # Enough unbroken phases have measured the movement.
    findings: Findings = Findings()
    uninflated_m2: float = 1.0  # The position's variance, if no provisional update is wrong.
    faded_share: float = 0.0  # Of the signals, which are weaker than they have been.


class AnchorMeasurement(NamedTuple):
    gps_s: float
    place: Vector
    movement: Vector  # From the anchor's instant to the latest epoch.
    widening_m2: float  # Added to the frame offset's variance first, where the frame is new.
    correlation_s: float  # Of its source's error. Infinite if that is the last anchor's own.

    @property
    def is_repeated(self) -> bool:
        return math.isinf(self.correlation_s)

    def repeated(self) -> AnchorMeasurement:
        return self._replace(correlation_s=math.inf)


class FilterState(NamedTuple):
    """What a filter hands on to the next run."""

    names: list[str]  # Of its elements.
    mean: Floats
    covariance: Floats
    processes: Floats  # By element: noise and decay per second, and when it was last observed.
    signals: dict[int, list[int]]  # By satellite: the two that its elements belong to.
    learnt: dict[str, float]

    @property
    def position_m2(self) -> float:
        """In the anchors' frame, summed over the axes."""
        rows = [
            [it in (f"position {at}", f"frame offset {at}") for it in self.names] for at in range(3)
        ]
        return float(np.vdot(np.dot(rows, self.covariance), rows))


class Filter(Protocol):
    def __init__(
        self,
        settings: Settings,
        start_m: Floats,
        frame_offset: Vector | None,
        saved: FilterState | None = None,
    ) -> None:
        """`frame_offset` is what a filter before this one learnt. `saved` replaces both."""

    def saved(self) -> FilterState | None:
        """None if the filter has nothing that is worth keeping."""

    def expected_position_m(self, step_s: float) -> Floats: ...

    def step(self, measured: Measurements) -> FilterOutput: ...

    def mark_origin(self) -> Motion:
        """Count the displacement from the latest epoch."""

    def anchor(self, anchor: AnchorMeasurement) -> Motion:
        """Update the latest epoch, if the filter takes anchors."""
