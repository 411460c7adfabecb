"""What the akf filter reports, as linear combinations of its state."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf import state_layout as layout
from akf_nav.estimation.akf.variance_factor import Factors
from akf_nav.estimation.covariances import trace
from akf_nav.estimation.filter_interface import Motion, Vector
from akf_nav.gnss.arrays import Floats

_SITE_M2 = 0.04**2 * np.eye(3)  # The antenna's phase centre and ocean loading are not modelled.
_CODE_DRIVEN_M2 = 0.5**2  # A larger error comes from the code, a smaller from the phase.
COLUMNS = layout.FRAME_OFFSET.stop  # No later element counts.


def _rows(added: slice, other: slice = slice(0), sign: float = 0.0) -> Floats:
    rows = np.zeros((3, COLUMNS))
    rows[:, added] = np.eye(3)
    if sign:
        rows[:, other] = sign * np.eye(3)
    return rows


OUTPUT_ROWS = np.concatenate(
    [
        _rows(layout.POSITION, layout.FRAME_OFFSET, 1),
        _rows(layout.VELOCITY),
        _rows(layout.POSITION, layout.LAST_POSITION, -1),
        _rows(layout.POSITION, layout.ORIGIN, -1),
        _rows(layout.FRAME_OFFSET),
    ]
)


def to_motion(values: Floats, covariance: Floats, factors: Factors, has_frame: bool) -> Motion:
    """From the values of OUTPUT_ROWS and their covariance."""
    position = Vector(values[0:3], covariance[0:3, 0:3])
    velocity = Vector(values[3:6], covariance[3:6, 3:6])
    movement = Vector(values[6:9], covariance[6:9, 6:9])
    displacement = Vector(values[9:12], covariance[9:12, 9:12])
    # Anchors take up the site's errors, until the code rules the position again.
    share = _code_share(position) if has_frame else 1.0
    return Motion(
        position_m=position.m,
        velocity_mps=velocity.m,
        position_m2=_scaled(position, factors, share).m2 + share * _SITE_M2,
        velocity_m2ps2=factors.code * velocity.m2,
        movement=_scaled(movement, factors, _code_share(movement)),
        displacement=_scaled(displacement, factors, _code_share(displacement)),
        frame_offset=Vector(values[12:], covariance[12:, 12:]) if has_frame else None,
    )


def _code_share(vector: Vector) -> float:
    variance_m2 = trace(vector.m2)
    return variance_m2 / (variance_m2 + _CODE_DRIVEN_M2)


def _scaled(vector: Vector, factors: Factors, code_share: float) -> Vector:
    factor = code_share * factors.code + (1 - code_share) * factors.phase
    return Vector(vector.m, factor * vector.m2)
