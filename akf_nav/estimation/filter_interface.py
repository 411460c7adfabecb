"""What a filter must implement, and what it returns for an epoch."""

from __future__ import annotations

from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from akf_nav.estimation.covariances import rotated
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats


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

    @property
    def satellites(self) -> int:
        return int(np.count_nonzero(self.used[:, 0] | self.used[:, 1]))


class Repairs(NamedTuple):
    """How many cycle slips an epoch has repaired, and how many repairs it has taken back."""

    made: int = 0
    taken_back: int = 0


class Motion(NamedTuple):
    """The antenna's state in ECEF."""

    position_m: Floats  # In the anchors' frame, once there is one.
    velocity_mps: Floats
    position_m2: Floats
    velocity_m2ps2: Floats
    movement: Vector  # Since the epoch before, free of any revision of that epoch's position.
    displacement: Vector  # Since the first epoch, or since `mark_origin`.
    frame_offset: Vector | None = None  # None until the first anchor.
    is_carried: bool = True  # Enough unbroken phases have measured the movement.
    is_repaired: bool = False  # A repair, or its withdrawal, has revised an earlier movement.
    is_aided: bool = False  # Repairs rest on the wheels, whose doubt hides how much they gain.
    wheel_miss_m: float = 0.0  # How far the wheels have just turned out to be off across a break.

    def covariances_enu(self, enu_axes: Floats) -> tuple[Floats, Floats]:
        """Of the position and of the velocity: symmetric, and with a floor."""
        return rotated(self.position_m2, enu_axes), rotated(self.velocity_m2ps2, enu_axes)


class FilterOutput(NamedTuple):
    motion: Motion
    clock_m: float
    motion_noise: float
    revision_m: Floats  # How far this epoch moved the estimate of the previous position.
    signal_results: SignalResults
    repairs: Repairs = Repairs()


class AnchorMeasurement(NamedTuple):
    gps_s: float
    place: Vector
    movement: Vector  # From the anchor's instant to the latest epoch.
    widening_m2: float  # Added to the frame offset's variance first, where the frame is new.
    is_float: bool = False


class FilterState(NamedTuple):
    """What a filter hands on to the next run."""

    names: list[str]  # Of its elements.
    mean: Floats
    covariance: Floats
    processes: Floats  # By element: noise and decay per second, and when it was last observed.
    signals: dict[int, list[int]]  # By satellite: the two that its elements belong to.
    learnt: dict[str, float]


class Filter(Protocol):
    takes_anchors: ClassVar[bool]
    takes_wheels: ClassVar[bool]
    has_smoother: ClassVar[bool]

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
