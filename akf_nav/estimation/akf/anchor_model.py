"""An anchor measures the position, plus the frame offset, plus an error of its own.

The frame offset is constant. The error is partly white, and partly a Gauss-Markov process.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf.states import ANCHOR_ERROR, FRAME_OFFSET, POSITION
from akf_nav.estimation.filter_interface import AnchorMeasurement
from akf_nav.estimation.kalman import Rows, State, whitener


def predict_anchor_states(state: State, anchor: AnchorMeasurement, last_anchor_s: float) -> None:
    apart_s = math.inf if anchor.widening_m2 else abs(anchor.gps_s - last_anchor_s)
    decay = np.ones(len(state.mean))
    correlation_s = tuning.FLOAT_CORRELATION_S if anchor.is_float else tuning.ANCHOR_CORRELATION_S
    decay[ANCHOR_ERROR] = keep = math.exp(-apart_s / correlation_s)
    state.scale(decay)
    state.add_noise(ANCHOR_ERROR, 1 - keep**2)
    state.add_noise(FRAME_OFFSET, anchor.widening_m2)


def anchor_rows(state: State, anchor: AnchorMeasurement) -> Rows:
    place, movement, white = anchor.place, anchor.movement, tuning.ANCHOR_WHITE_SHARE
    design = np.zeros((3, ANCHOR_ERROR.stop))
    design[:, POSITION] = design[:, FRAME_OFFSET] = np.eye(3)
    design[:, ANCHOR_ERROR] = np.linalg.cholesky((1 - white) * place.m2)
    innovation = place.m + movement.m - design @ state.mean[: ANCHOR_ERROR.stop]
    whiten = whitener(white * place.m2 + movement.m2)
    return Rows(whiten @ design, whiten @ innovation, np.ones(3))
