"""The paper's state and motion model (equations 15 to 19a)."""

from __future__ import annotations

import numpy as np

from akf_nav.gnss.arrays import Floats

# The order of (16a). The static state (15) is the first five.
POSITION, CLOCK, DRIFT, VELOCITY, ACCELERATION = slice(0, 3), 3, 4, slice(5, 8), slice(8, 11)


def dynamics(static: bool) -> Floats:
    """The leading block of F (17b); the rest of it is zero."""
    matrix = np.zeros((11, 11))
    matrix[CLOCK, DRIFT] = 1
    matrix[POSITION, VELOCITY] = matrix[VELOCITY, ACCELERATION] = np.eye(3)
    return matrix[:5, :5] if static else matrix


def transition(dynamics: Floats, step_s: float) -> Floats:
    """(18a), which leaves out the acceleration's T²/2."""
    return dynamics * step_s + np.eye(len(dynamics))


def process_noise(dynamics: Floats, density: Floats, step_s: float) -> Floats:
    """(19a) for a diagonal Q."""
    moving = slice(len(dynamics))
    driven = dynamics * density[moving]  # F Q
    noise = np.diag(density * step_s)
    noise[moving, moving] += (
        step_s**2 / 2 * (driven + driven.T) + step_s**3 / 3 * driven @ dynamics.T
    )
    return noise
