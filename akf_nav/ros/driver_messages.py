"""The rclpy classes and publishers of the u-blox drivers' messages."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from akf_nav.errors import InputError
from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.formats.messages.recorded_messages import KEPT_KINDS, Kept
from akf_nav.ros.apt import apt_name
from akf_nav.ros.executable import Executable
from akf_nav.ros.outlet import Outlet
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES, UBLOX_MSGS, rawx_to_cdr, to_driver
from akf_nav.ublox.messages import Rawx, Sfrbx, UbxMessage

# For the player's flow control: each node publishes the send time of the last message it handled,
# after each batch and when it is asked.
PROGRESS_TOPIC, QUESTION_TOPIC = "{rawx}/_handled", "{rawx}/_question"

_SUBSCRIBER_TIMEOUT_S = 30.0
_MATCHING_S = 1.0  # A subscriber finds the publisher a little after the publisher has found it.


def message_class(type_name: str) -> Any:
    package, _, name = type_name.split("/")
    try:
        return getattr(import_module(f"{package}.msg"), name)
    except (ImportError, AttributeError):
        raise InputError(
            f"the message {type_name} is missing; install or upgrade {apt_name(package)}"
        ) from None


def kept_kinds() -> list[type[Kept]]:
    """Only those who take corrections need rtcm_msgs."""
    try:
        message_class(DatedCorrections.TYPE)
    except InputError:
        return [kind for kind in KEPT_KINDS if kind is not DatedCorrections]
    return list(KEPT_KINDS)


def make(type_name: str, **fields: Any) -> Any:
    return message_class(type_name)(**fields)


def to_ros(message: UbxMessage, package: str = UBLOX_MSGS) -> Any:
    return to_driver(message, package, make)


def to_publish(message: UbxMessage) -> Any:
    """RAWX goes serialized, which saves building an object for each measurement."""
    return rawx_to_cdr(message) if isinstance(message, Rawx) else to_ros(message)


def create_outlets(node: Executable) -> dict[type[UbxMessage], Outlet]:
    return {
        kind: Outlet(node, message_class(type_name), TOPICS[UBLOX_MSGS][kind])
        for kind, type_name in TYPE_NAMES[UBLOX_MSGS].items()
    }


def wait_for_subscribers(
    node: Executable, outlets: dict[type[UbxMessage], Outlet], wanted: int
) -> None:
    """So that a recorder and the node both get the stream from its first message."""
    publishers = outlets[Rawx].publisher, outlets[Sfrbx].publisher

    def are_subscribed() -> bool:
        return all(it.get_subscription_count() >= wanted for it in publishers)

    if not node.spin_until(are_subscribed, _SUBSCRIBER_TIMEOUT_S):
        node.warn(f"Starting with fewer than {wanted} subscribers: check the topics' names")
    elif wanted:
        node.sleep(_MATCHING_S)
