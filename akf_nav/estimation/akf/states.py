"""The keys of the akf filter's states."""

import numpy as np
from numpy.typing import ArrayLike

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.signals import BANDS, SATELLITE_SLOTS

# The receiver's states are always there, so their keys are also their indices.
POSITION, VELOCITY = slice(0, 3), slice(3, 6)  # ECEF
LAST_POSITION = slice(6, 9)  # That of the epoch before. Its velocity follows.
MOTION = slice(0, 12)
ORIGIN = slice(12, 15)  # A copy of the position at which the odometry began.
FRAME_OFFSET = slice(15, 18)  # From the satellites' frame to the anchors'.
PUBLISHED = slice(0, 18)  # No later element enters the output.
ANCHOR_ERROR = slice(18, 21)  # The correlated part, in units of its sigma.
CLOCK, DRIFT = 21, 22
TIME_TAG_OFFSET = 23  # Milliseconds by which a clock jump moved the time tag against the ranges.
WIND_UP = 24  # Cycles that the antenna has turned.
DIVERGENCE = 25  # Of all code from all phase, as after a repeater or in a replayed signal.
WET_DELAY = 26  # At the zenith, beyond the model's.
SHELL = slice(27, 30)  # The ionosphere's vertical delay on L1, and its slopes east and north.
RECEIVER = 30

# By band: the receiver's code bias, with its system's time offset. GPS L1 defines the clock.
BAND_BIAS_KEYS = RECEIVER + np.arange(len(BANDS))

# The columns of SATELLITE_KEYS. The last two are pairs: the upper band, then the lower.
RANGE_ERROR = 0  # Of its orbit and clock.
IONOSPHERE = 1  # Slant delay on L1, beyond the shell's.
CODE_BIAS = slice(2, 4)  # With the slow part of the multipath.
AMBIGUITY = slice(4, 6)  # Float, in metres.
SATELLITE_KEYS = RECEIVER + len(BANDS) + np.arange(SATELLITE_SLOTS * 6).reshape(-1, 6)
AMBIGUITY_KEYS = SATELLITE_KEYS[:, AMBIGUITY].ravel()

# The rest belong to provisional updates. They are constant, and have no column in a signal's row.
FIRST_PROVISIONAL = int(SATELLITE_KEYS.max()) + 1
SLIP_KEYS = FIRST_PROVISIONAL + np.arange(96)  # Cycle slips that await their repair, in metres.
# The errors of what the filter is told, in ECEF.
_BIAS_KEYS = int(SLIP_KEYS.max()) + 1 + np.arange(12)
ZUPT_KEYS, DEAD_RECKONING_KEYS, STATIC_KEYS, ANCHOR_BIAS_KEYS = _BIAS_KEYS.reshape(4, 3)
KEY_COUNT = int(_BIAS_KEYS.max()) + 1


def by_axis(matrix: ArrayLike) -> Floats:
    """A matrix over whole vectors, as one over their x, y and z."""
    return np.kron(np.asarray(matrix), np.eye(3)).astype(float)
