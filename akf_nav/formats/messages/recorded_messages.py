"""The messages that the node takes and a bag keeps, and what each means to the Navigator."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, get_args

from akf_nav.estimation.navigator import Input
from akf_nav.formats.messages.anchor_messages import DatedAnchor, rtk_anchor
from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.formats.messages.heading_messages import DatedHeading
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.messages.wheel_messages import DatedWheels
from akf_nav.rtcm.ssr import SsrDecoder
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.drivers import from_driver
from akf_nav.ublox.messages import NavPvt, UbxMessage

# The node publishes these itself, so that a bag keeps all of its input in a form that replays.
Kept = DatedAnchor | DatedHeading | DatedWheels | DatedCorrections | StartingState
KEPT_KINDS: tuple[type[Kept], ...] = get_args(Kept)
RecordedMessage = UbxMessage | Kept


def from_ros(msg: Any) -> RecordedMessage:
    if hasattr(msg, "latitude"):
        return DatedAnchor.from_fix(msg)
    if hasattr(msg, "pose"):
        return DatedHeading.from_ros(msg)
    if hasattr(msg, "message"):
        return DatedCorrections.from_ros(msg)
    if isinstance(getattr(msg, "data", None), str):
        return StartingState.from_ros(msg)
    return DatedWheels.from_ros(msg) if hasattr(msg, "transforms") else from_driver(msg)


def decode(
    message: RecordedMessage, decoder: Decoder, ssr_decoder: SsrDecoder, anchors_from_rtk: bool
) -> Sequence[Input]:
    """The node and `solve` both use this."""
    if isinstance(message, DatedAnchor):
        return [message.anchor]
    if isinstance(message, DatedHeading):
        return [message.heading]
    if isinstance(message, DatedWheels):
        return message.poses
    if isinstance(message, DatedCorrections):
        return message.decoded(ssr_decoder)
    if isinstance(message, StartingState):
        return [message.state]
    if anchors_from_rtk and isinstance(message, NavPvt) and (anchor := rtk_anchor(message)):
        return [anchor]
    return decoder.decode(message)
