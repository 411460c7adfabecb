"""The Kalman update by an anchor, and the two states that it brings.

The frame offset is constant: it is how far the anchors' frame lies from the satellites'. The
anchor error is a Gauss-Markov process, since an RTK solution errs alike for many seconds.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf.state_layout import ANCHOR_ERROR, FRAME_OFFSET, POSITION
from akf_nav.estimation.filter_interface import AnchorMeasurement, Vector
from akf_nav.estimation.kalman import State, add_to_diagonal, whitener

_CORRELATION_S = 60.0
_WHITE_SHARE = 0.25  # Of an anchor's variance, which is new in each.


class AnchorStates:
    def __init__(self, state: State, frame_offset: Vector | None) -> None:
        """`frame_offset` is what a filter before this one learnt."""
        self._state = state
        self._anchor_s = -math.inf
        self.has_frame = frame_offset is not None
        if frame_offset:
            state.mean[FRAME_OFFSET] = frame_offset.m
            state.covariance[FRAME_OFFSET, FRAME_OFFSET] = frame_offset.m2

    def update(self, anchor: AnchorMeasurement) -> None:
        state, place, movement = self._state, anchor.place, anchor.movement
        self._predict(anchor)
        design = np.zeros((3, ANCHOR_ERROR.stop))
        design[:, POSITION] = design[:, FRAME_OFFSET] = np.eye(3)
        design[:, ANCHOR_ERROR] = np.linalg.cholesky((1 - _WHITE_SHARE) * place.m2)
        innovation = place.m + movement.m - design @ state.mean[: ANCHOR_ERROR.stop]
        whiten = whitener(_WHITE_SHARE * place.m2 + movement.m2)
        state.update(whiten @ design, whiten @ innovation, np.ones(3))

    def _predict(self, anchor: AnchorMeasurement) -> None:
        state, decay = self._state, np.ones(len(self._state.mean))
        apart_s = math.inf if anchor.widening_m2 else abs(anchor.gps_s - self._anchor_s)
        decay[ANCHOR_ERROR] = keep = math.exp(-apart_s / _CORRELATION_S)
        state.scale(decay)
        add_to_diagonal(state.covariance[ANCHOR_ERROR, ANCHOR_ERROR], 1 - keep**2)
        add_to_diagonal(state.covariance[FRAME_OFFSET, FRAME_OFFSET], anchor.widening_m2)
        self._anchor_s, self.has_frame = anchor.gps_s, True
