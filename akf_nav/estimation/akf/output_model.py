"""What the akf filter reports, as linear combinations of its state."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.measurement_noise import Factors
from akf_nav.estimation.covariances import trace
from akf_nav.estimation.filter_interface import Motion, Vector
from akf_nav.gnss.arrays import Floats

COLUMNS = states.FRAME_OFFSET.stop  # No later element counts.
_ELEMENT, _XYZ = np.eye(COLUMNS), np.eye(3)
OUTPUT_ROWS = np.concatenate(
    [
        _ELEMENT[states.POSITION] + _ELEMENT[states.FRAME_OFFSET],
        _ELEMENT[states.VELOCITY],
        _ELEMENT[states.POSITION] - _ELEMENT[states.LAST_POSITION],
        _ELEMENT[states.POSITION] - _ELEMENT[states.ORIGIN],
        _ELEMENT[states.FRAME_OFFSET],
    ]
)
_POSITION, _VELOCITY, _MOVEMENT, _DISPLACEMENT, _OFFSET = (slice(i, i + 3) for i in range(0, 15, 3))
POSITION_ROWS, DISPLACEMENT_ROWS = OUTPUT_ROWS[_POSITION], OUTPUT_ROWS[_DISPLACEMENT]


def to_motion(values: Floats, covariance: Floats, factors: Factors, has_frame: bool) -> Motion:
    """From the values of OUTPUT_ROWS and their covariance."""

    def scaled(part: slice, code_share: float | None = None) -> Floats:
        share = _code_share(covariance[part, part]) if code_share is None else code_share
        return (share * factors.code + (1 - share) * factors.phase) * covariance[part, part]

    # Anchors take up the site's errors, until the code rules the position again.
    share = _code_share(covariance[_POSITION, _POSITION]) if has_frame else 1.0
    offset = Vector(values[_OFFSET], covariance[_OFFSET, _OFFSET])
    return Motion(
        position_m=values[_POSITION],
        velocity_mps=values[_VELOCITY],
        position_m2=scaled(_POSITION, share) + share * tuning.SITE_SIGMA_M**2 * _XYZ,
        velocity_m2ps2=scaled(_VELOCITY, 1.0),
        movement=Vector(values[_MOVEMENT], scaled(_MOVEMENT)),
        displacement=Vector(values[_DISPLACEMENT], scaled(_DISPLACEMENT)),
        frame_offset=offset if has_frame else None,
    )


def _code_share(covariance_m2: Floats) -> float:
    """How much of an error of this size is the code's, and not the phase's."""
    variance_m2 = trace(covariance_m2)
    return variance_m2 / (variance_m2 + tuning.CODE_DRIVEN_M**2)
