"""The node's copy of its corrections, dated in GPS time so that any replay uses them alike."""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from typing import Any, ClassVar

from akf_nav.formats.messages.headers import make_header, stamp_ns
from akf_nav.gnss.ssr import Corrections
from akf_nav.rtcm.frames import FrameReader
from akf_nav.rtcm.ssr import SsrDecoder
from akf_nav.ublox.drivers import Make

DEFINITION = "std_msgs/Header header\nuint8[] message\n"  # For a bag that does not hold it.


@dataclass(frozen=True)
class DatedCorrections:
    """Whole RTCM frames, stamped with the GPS time from which an epoch may use them."""

    TOPIC: ClassVar[str] = "corrections/gps_time"  # Under the node's name.
    TYPE: ClassVar[str] = "rtcm_msgs/msg/Message"

    frames: bytes
    usable_ns: int

    @classmethod
    def from_ros(cls, message: Any) -> DatedCorrections:
        return cls(bytes(message.message), stamp_ns(message))

    def to_ros(self, make: Make) -> Any:
        header = make_header(make, self.usable_ns)
        return make(self.TYPE, header=header, message=array("B", self.frames))

    def decoded(self, decoder: SsrDecoder) -> list[Corrections]:
        messages = FrameReader().feed(self.frames)
        return [it for message in messages for it in decoder.decode(message, self.usable_ns / 1e9)]
