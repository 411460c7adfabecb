"""Picks one receiver's topics out of a bag, by their types."""

from __future__ import annotations

from collections.abc import Collection
from os.path import commonprefix
from pathlib import Path
from typing import Any, NamedTuple

from akf_nav.errors import InputError
from akf_nav.formats.messages.recorded_messages import KEPT_KINDS
from akf_nav.ublox.drivers import TYPE_NAMES
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx

Logged = tuple[Any, int]  # A message, and when the recorder got it, in nanoseconds.

_KINDS = {name: kind for names in TYPE_NAMES.values() for kind, name in names.items()}


class NoReceiverError(InputError):
    """A bag that may hold positions, but no message of a u-blox receiver."""


class Topic(NamedTuple):
    name: str
    type: str

    @property
    def path(self) -> str:
        return "/" + self.name.strip("/")

    @property
    def namespace(self) -> str:
        return self.path.rpartition("/")[0] or "/"


def choose_topics(bag: Path, topics: Collection[Topic], namespace: str | None) -> set[Topic]:
    """At most one each of RAWX, SFRBX, NAV-PVT and each kind that a node keeps."""
    by_kind = [
        sorted(topic for topic in topics if _KINDS.get(topic.type) is kind)
        for kind in (Rawx, Sfrbx, NavPvt)
    ]
    if not by_kind[0] and (streams := sorted(filter(_is_byte_stream, topics))):
        return {_select_receiver(bag, streams, namespace)}
    if not any(by_kind):
        packages = {topic.type.partition("/")[0] for topic in topics}
        if any(package.startswith("gnss_comm") for package in packages):
            raise InputError(
                f"{bag} holds gnss_comm messages, which are not read; convert its measurements to "
                "RINEX with bag2rinex, of the GVINS-Dataset toolkit, and add a navigation file"
            )
        found = f", only those of {', '.join(sorted(packages))}" if packages else ""
        raise NoReceiverError(
            f"{bag} holds no RxmRAWX or UBXRxmRawx message{found}; "
            "record the receiver's RAWX and SFRBX topics, as receiver.launch.py record:=true does"
            + (", or give this bag to --wheels" if "nav_msgs" in packages else "")
        )
    receivers, *others = filter(None, by_kind)
    receiver = _select_receiver(bag, receivers, namespace)
    chosen = {receiver}
    for candidates in others:
        if own := [topic for topic in candidates if _belongs(topic, receiver, receivers)]:
            chosen.add(max(own, key=lambda topic: _similarity(topic, receiver)))
    for kind in KEPT_KINDS:
        kept = (it for it in topics if it.type == kind.TYPE and it.path.endswith(f"/{kind.TOPIC}"))
        chosen.update(sorted(it for it in kept if _belongs(it, receiver, receivers))[:1])
    return chosen


def _is_byte_stream(topic: Topic) -> bool:
    """As ublox_gps publishes it."""
    return topic.type == "std_msgs/msg/UInt8MultiArray" and "raw_data" in topic.path


def _select_receiver(bag: Path, receivers: list[Topic], namespace: str | None) -> Topic:
    """Where two receivers share a namespace, the name of the RAWX topic tells them apart."""
    wanted = None if namespace is None else "/" + namespace.strip("/")
    matches = [topic for topic in receivers if wanted in (None, topic.namespace, topic.path)]
    if len(matches) == 1:
        return matches[0]
    spaces = [topic.namespace for topic in receivers]
    choices = " or ".join(
        f"--namespace {topic.namespace if spaces.count(topic.namespace) == 1 else topic.path}"
        for topic in receivers
    )
    cause = f"{len(matches)} receivers" if matches else f"no receiver in {wanted}"
    raise InputError(f"{bag} holds {cause}; choose with {choices}")


def _belongs(topic: Topic, receiver: Topic, receivers: list[Topic]) -> bool:
    """Subframes are the same from any receiver, but a fix from another namespace is not ours."""
    if _KINDS.get(topic.type) is Sfrbx:
        return True
    # One namespace must contain the other. If it does, the inner one is the greater string.
    inner, outer = sorted((f"{t.namespace.rstrip('/')}/" for t in (topic, receiver)), reverse=True)
    closest = max(_similarity(topic, other) for other in receivers)
    return inner.startswith(outer) and _similarity(topic, receiver) == closest


def _similarity(topic: Topic, receiver: Topic) -> tuple[bool, bool, int]:
    return (
        topic.type.partition("/")[0] == receiver.type.partition("/")[0],
        topic.namespace == receiver.namespace,
        len(commonprefix([topic.path, receiver.path])),  # noqa: RUF071
    )
