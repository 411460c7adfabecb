"""Where each element lies in the state vector of the akf filter."""

POSITION, VELOCITY = slice(0, 3), slice(3, 6)  # ECEF
LAST_POSITION = slice(6, 9)  # That of the epoch before. Its velocity follows.
MOTION = slice(0, 12)
CLOCK, DRIFT = 12, 13
TIME_TAG_OFFSET = 14  # Milliseconds by which a clock jump moved the time tag against the ranges.
WIND_UP = 15  # Cycles that the antenna has turned.
WET_DELAY = 16  # At the zenith, beyond the model's.
SHELL = slice(17, 20)  # The ionosphere's vertical delay on L1, and its slopes east and north.
DIVERGENCE = 20  # Of all code from all phase, as after a repeater or in a replayed signal.
ORIGIN = slice(21, 24)  # A copy of the position at which the odometry began.
FRAME_OFFSET = slice(24, 27)  # From the satellites' frame to the anchors'.
ANCHOR_ERROR = slice(27, 30)  # The correlated part, in units of its sigma.
FIXED = 30  # After these, the head holds the elements of band_biases.py.

# Within a satellite's block. Each of the last two is a pair: the upper band, then the lower.
RANGE_ERROR = 0  # Of its orbit and clock.
IONOSPHERE = 1  # Slant delay on L1, beyond the shell's.
CODE_BIAS = 2
AMBIGUITY = 4  # Float, in metres.
WIDTH = 6
