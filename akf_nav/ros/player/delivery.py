"""Compares the node's counts of its input with those of the bag."""

from __future__ import annotations

from collections.abc import Mapping

from akf_nav.errors import InputError
from akf_nav.ublox.messages import Rawx, Sfrbx, UbxMessage

_KEYS: dict[type[UbxMessage], str] = {Rawx: "rawx", Sfrbx: "sfrbx"}  # In the node's diagnostics.
_IDLE_REPORTS = 5  # After this many reports without a new message, the rest is lost.
_ADVICE = "so its result is not that of `akf-nav solve`; use player:=builtin, or a lower rate"


class Delivery:
    def __init__(self, counts: Mapping[type[UbxMessage], int]) -> None:
        self._sent = {key: counts.get(kind, 0) for kind, key in _KEYS.items()}
        self._received: dict[str, int] = {}
        self._out_of_order = 0
        self._idle_reports = 0

    @property
    def has_report(self) -> bool:
        return bool(self._received)

    def note_report(self, figures: Mapping[str, str]) -> None:
        received = {key: int(figures[key]) for key in self._sent}
        self._idle_reports = self._idle_reports + 1 if received == self._received else 0
        self._received, self._out_of_order = received, int(figures["out_of_order"])

    def note_end_of_playback(self) -> None:
        self._idle_reports = 0

    def is_settled(self) -> bool:
        return self._received == self._sent or self._idle_reports >= _IDLE_REPORTS

    def check(self) -> None:
        if self._received != self._sent:
            counts = " and ".join(
                f"{self._received.get(key, 0)} of {sent} {key.upper()}"
                for key, sent in self._sent.items()
            )
            raise InputError(f"the node received {counts}, {_ADVICE}")
        if self._out_of_order:
            raise InputError(f"{self._out_of_order} messages reached the node late, {_ADVICE}")
