"""UBX messages in, solutions out: the Decoder, the Navigator and the ephemeris cache."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.coasting import Coasting, RobotInput
from akf_nav.estimation.navigator import Navigator, feed
from akf_nav.estimation.saved_state import SavedState
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import AnchorVerdict, Reason, Solution
from akf_nav.estimation.wheels.saved_pose import SavedPose
from akf_nav.formats.messages.recorded_messages import RecordedMessage, decode
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.state.ephemeris_cache import read_cache, write_cache
from akf_nav.gnss.ephemeris import BroadcastData
from akf_nav.rtcm.ssr import SsrDecoder
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.messages import Rawx

SEEK_S = 10.0  # An epoch further back than this is a seek or a loop, not a late message.
_FRESH_STATE_S = 4 * 3600


class Pipeline:
    def __init__(self, settings: Settings, cache: Path | None, warn: Callable[[str], None]) -> None:
        self._settings, self._cache, self._warn = settings, cache, warn
        self._decoders, self._navigator = (Decoder(), SsrDecoder()), Navigator(settings)
        self._first_s: float | None = None
        self._latest_s = self._resumed_s = 0.0
        self._since_epoch: deque[RecordedMessage] = deque(maxlen=4000)
        self._cache_is_stale = False
        self._coasting: Coasting | None = None  # While the receiver is silent.

    def feed(self, message: RecordedMessage) -> Solution | None:
        if isinstance(message, StartingState):
            state, self._coasting = message.state, None
            self._resumed_s = state.time.gps_s if state.ephemerides else 0.0
        if not isinstance(message, Rawx):
            self._since_epoch.append(message)
        elif time := message.time:
            self._note_time(time.gps_s)
        return self._solve(message)

    @property
    def skipped(self) -> int:
        """Messages and signals that were damaged, or of a kind that we do not use."""
        return self._decoders[0].skipped.total() + self._decoders[1].malformed

    def reset(self) -> None:
        self._navigator.reset()

    def reckon(self, gps_s: float) -> Solution:
        """What the wheels give at an instant without an epoch. It changes no later solution."""
        self._coasting = self._coasting or self._navigator.coasting()
        return self._coasting.reckon(gps_s)

    def saved_pose(self) -> SavedPose | None:
        return (
            self._coasting.wheels.saved_pose() if self._coasting else self._navigator.saved_pose()
        )

    def preview(self, anchor: Anchor) -> AnchorVerdict:
        """By the latest epoch, unless the wheels stand in for it."""
        if self._coasting and self._coasting.wheels.reckoner.is_live:
            return self._coasting.anchoring.preview(anchor, None)
        return self._navigator.preview(anchor)

    def saved_state(self) -> SavedState | None:
        return self._navigator.saved_state()

    def with_cache(self, state: SavedState) -> SavedState:
        """The cache is written more often. Without ephemerides, a state leaves it for later."""
        cached = self._cached(state.time.gps_s) if state.ephemerides else []
        newer = [it for it in cached if it not in state.ephemerides]
        return state._replace(ephemerides=state.ephemerides + newer)

    def save_cache(self) -> None:
        if self._cache and self._cache_is_stale:
            self._cache_is_stale = False
            try:
                write_cache(self._cache, self._navigator.ephemerides(), self._latest_s)
            except InputError as error:
                self._warn(str(error))

    def _note_time(self, gps_s: float) -> None:
        if self._first_s is None:
            self._first_s = gps_s
            # A state brings its own ephemerides, and a replay has no cache.
            if not 0 < gps_s - self._resumed_s < _FRESH_STATE_S:
                for data in self._cached(gps_s):
                    self._navigator.add(data)
        elif gps_s == self._first_s and self._latest_s - gps_s > SEEK_S:
            # A looped recording starts afresh, to repeat its results. A seek keeps ephemerides.
            self._decoders, self._navigator = (Decoder(), SsrDecoder()), Navigator(self._settings)
            for message in self._since_epoch:
                self._solve(message)
        self._latest_s = gps_s
        self._since_epoch.clear()

    def _solve(self, message: RecordedMessage) -> Solution | None:
        items = decode(message, *self._decoders, self._settings.anchor_source == "receiver")
        self._cache_is_stale |= any(isinstance(item, BroadcastData) for item in items)
        solutions = list(feed(self._navigator, items))
        if solutions and solutions[-1].reason is not Reason.TIME_JUMP:
            self._coasting = None
        for item in items:
            if self._coasting and isinstance(item, RobotInput):
                self._coasting.add_now(item)
        return solutions[-1] if solutions else None

    def _cached(self, gps_s: float) -> list[BroadcastData]:
        try:
            return read_cache(self._cache, gps_s) if self._cache else []
        except InputError as error:
            self._warn(str(error))
            return []
