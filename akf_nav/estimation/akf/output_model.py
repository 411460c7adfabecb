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

# Where the covariance of each of those five vectors lies in that of them all.
_BLOCKS = np.array(
    [np.arange(15 * 15).reshape(15, 15)[at : at + 3, at : at + 3] for at in range(0, 15, 3)]
)


def to_motion(values: Floats, covariance: Floats, factors: Factors, has_frame: bool) -> Motion:
    """From the values of OUTPUT_ROWS and their covariance."""
    blocks = covariance.take(_BLOCKS)
    position_m2, movement_m2, displacement_m2 = blocks[0], blocks[2], blocks[3]
    # Anchors take up the site's errors, until the code rules the position again.
    share = _code_share(position_m2) if has_frame else 1.0
    return Motion(
        position_m=values[0:3],
        velocity_mps=values[3:6],
        position_m2=_factor(factors, share) * position_m2 + share * _SITE_M2,
        velocity_m2ps2=factors.code * blocks[1],
        movement=Vector(values[6:9], _scaled(movement_m2, factors)),
        displacement=Vector(values[9:12], _scaled(displacement_m2, factors)),
        frame_offset=Vector(values[12:], blocks[4]) if has_frame else None,
    )


def _code_share(covariance_m2: Floats) -> float:
    variance_m2 = trace(covariance_m2)
    return variance_m2 / (variance_m2 + _CODE_DRIVEN_M2)


def _factor(factors: Factors, code_share: float) -> float:
    return code_share * factors.code + (1 - code_share) * factors.phase


def _scaled(covariance_m2: Floats, factors: Factors) -> Floats:
    return _factor(factors, _code_share(covariance_m2)) * covariance_m2
