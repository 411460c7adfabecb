"""An anchor measures the position, plus the frame offset, plus an error of its own.

The frame offset is constant. The error is partly white, and partly a Gauss-Markov process.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf.states import ANCHOR_ERROR, FRAME_OFFSET, POSITION
from akf_nav.estimation.filter_interface import AnchorMeasurement
from akf_nav.estimation.kalman import Process, PseudoMeasurement, whitener
from akf_nav.gnss.arrays import Ints

_XYZ = np.eye(3)


class Tuning:
    white_share = 1 / 3  # Of an anchor's variance, which is new in each.


def anchor_process(anchor: AnchorMeasurement, last: AnchorMeasurement | None) -> Process:
    """Another correlation time means another source, whose error is new."""
    keep, correlation_s = 0.0, anchor.correlation_s
    is_same_source = anchor.is_repeated or (last and last.correlation_s == correlation_s)
    if last and is_same_source and not anchor.widening_m2:
        keep = math.exp(-abs(anchor.gps_s - last.gps_s) / correlation_s)
    noise = np.repeat([anchor.widening_m2, 1 - keep**2], 3)
    return Process(np.r_[FRAME_OFFSET, ANCHOR_ERROR], np.repeat([1.0, keep], 3), noise)


def anchor_rows(anchor: AnchorMeasurement, bias_keys: Ints) -> PseudoMeasurement:
    """`bias_keys` are those of an error that is being tested, if there is one."""
    place, movement, white = anchor.place, anchor.movement, Tuning.white_share
    design = np.hstack([_XYZ, _XYZ, np.linalg.cholesky((1 - white) * place.m2), _XYZ])
    whiten = whitener(white * place.m2 + movement.m2)
    keys = np.r_[POSITION, FRAME_OFFSET, ANCHOR_ERROR, bias_keys]
    return PseudoMeasurement(
        keys, whiten @ design[:, : len(keys)], whiten @ (place.m + movement.m), np.ones(3)
    )
