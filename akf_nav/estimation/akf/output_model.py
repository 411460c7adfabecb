"""What the akf filter reports, as linear combinations of its state."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.measurement_noise import Factors
from akf_nav.estimation.filter_interface import Motion, Vector
from akf_nav.gnss.arrays import Floats

_ELEMENT, _XYZ = np.eye(states.PUBLISHED.stop), np.eye(3)
OUTPUT_ROWS = np.concatenate(
    [
        _ELEMENT[states.POSITION] + _ELEMENT[states.FRAME_OFFSET],
        _ELEMENT[states.VELOCITY],
        _ELEMENT[states.POSITION] - _ELEMENT[states.LAST_POSITION],
        _ELEMENT[states.POSITION] - _ELEMENT[states.ORIGIN],
        _ELEMENT[states.FRAME_OFFSET],
    ]
)
_POSITION, _VELOCITY, _MOVEMENT, _DISPLACEMENT, _OFFSET = _EACH = np.arange(5)
POSITION_ROWS, DISPLACEMENT_ROWS = OUTPUT_ROWS.reshape(5, 3, -1)[[_POSITION, _DISPLACEMENT]]


class Tuning:
    code_driven_m = 0.5  # A larger error comes from the code, and a smaller from the phase.
    site_sigma_m = 0.04  # The antenna's phase centre and ocean loading, which are not modelled.


def to_motion(
    values: Floats,
    covariance: Floats,
    factors: Factors,
    has_frame: bool,
    movement_m: Floats | None = None,
) -> Motion:
    """From the values of OUTPUT_ROWS and their covariance."""

    variances = covariance.diagonal().reshape(-1, 3).sum(1)
    # How much of each error is the code's, and not the phase's. Anchors take up the site's errors,
    # until the code rules the position again.
    code_share = variances / (variances + Tuning.code_driven_m**2)
    code_share[_VELOCITY if has_frame else [_POSITION, _VELOCITY]] = 1.0
    scales = code_share * factors.code + (1 - code_share) * factors.phase
    vectors, blocks = values.reshape(-1, 3), covariance.reshape(5, 3, 5, 3)[_EACH, :, _EACH]
    scaled = scales[:, None, None] * blocks
    return Motion(
        position_m=vectors[_POSITION],
        velocity_mps=vectors[_VELOCITY],
        position_m2=scaled[_POSITION] + code_share[_POSITION] * Tuning.site_sigma_m**2 * _XYZ,
        velocity_m2ps2=scaled[_VELOCITY],
        movement=Vector(
            vectors[_MOVEMENT] if movement_m is None else movement_m, scaled[_MOVEMENT]
        ),
        displacement=Vector(vectors[_DISPLACEMENT], scaled[_DISPLACEMENT]),
        frame_offset=Vector(vectors[_OFFSET], blocks[_OFFSET]) if has_frame else None,
    )
