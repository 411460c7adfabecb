"""Any mix of files, in any order, as one recording."""

from __future__ import annotations

import math
import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from akf_nav.errors import InputError
from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.navigator import Input
from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.formats.files.source import Warn, bytes_read
from akf_nav.formats.recording.inventory import Inventory, is_dated
from akf_nav.formats.recording.kinds import Kind, has_corrections, identify
from akf_nav.formats.recording.overlap import SAME_EPOCH_S, OverlapCheck
from akf_nav.formats.recording.rtcm_log import with_corrections
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.products import NavigationData
from akf_nav.rtcm.ssr import SsrDecoder

if TYPE_CHECKING:  # Each reader is imported on use, since a run needs few of them.
    from akf_nav.formats.bags.wheel_topic import WheelTopic
    from akf_nav.formats.messages.recorded_messages import RecordedMessage
    from akf_nav.ublox.decoder import Decoder

Paths = str | Path | Iterable[str | Path]

_PRODUCT_KINDS = Kind.NAVIGATION, Kind.ORBITS, Kind.CLOCKS, Kind.ANTENNAS


def read_recording(
    paths: Paths, *, namespace: str | None = None, warn: Warn = warnings.warn
) -> Iterator[Input]:
    """The products in the files, and then the receiver's epochs and ephemerides in time order."""
    return iter(Recording(paths, warn, namespace))


def read_messages(
    path: Path, warn: Warn, namespace: str | None = None, wheels_topic: WheelTopic | None = None
) -> Iterator[RecordedMessage]:
    """The receiver's messages in a UBX log or a bag, and a bag's anchors and wheels."""
    kind = identify(path)
    if kind is Kind.BAG:
        from akf_nav.formats.bags.reader import read_bag

        return read_bag(path, warn, namespace, wheels_topic)
    if kind is Kind.UBX:
        from akf_nav.formats.recording.ubx_log import read_ubx

        return read_ubx(path, warn)
    raise InputError(f"{path} holds {kind.value}, not a receiver's messages; give a UBX log or bag")


def _read_product(path: Path, kind: Kind, warn: Warn) -> Sequence[NavigationData]:
    if kind is Kind.NAVIGATION:
        from akf_nav.formats.rinex.navigation import read_navigation

        return read_navigation(path, warn)
    from akf_nav.formats.precise import antex, clk, sp3

    if kind is Kind.ORBITS:
        return sp3.read_sp3(path, warn)
    return clk.read_clocks(path, warn) if kind is Kind.CLOCKS else antex.read_antex(path, warn)


class Recording:
    """What `read_recording` iterates, with an inventory of what has been read so far."""

    def __init__(self, paths: Paths, warn: Warn, namespace: str | None = None) -> None:
        given = map(Path, [paths] if isinstance(paths, str | Path) else paths)
        distinct = {path.resolve(): path for path in given}.values()
        if not distinct:
            raise InputError("no input was given; name a UBX log, a bag or RINEX files")
        self.inventory = Inventory({path: identify(path) for path in distinct})
        self.warn = warn
        self.anchors_from_rtk = False  # Whether each NAV-PVT with RTK becomes an anchor.
        self.wheels_topic: WheelTopic | None = None  # A bag's Odometry, to take as the wheels.
        self.keeps_dated_wheels = True  # Those that a node recorded.
        self.namespace = namespace
        self._decoder: Decoder | None = None
        self._ssr_decoder = SsrDecoder()
        self._finished: list[Path] = []

    def __iter__(self) -> Iterator[Input]:
        logs = [path for path, kind in self.inventory.files.items() if has_corrections(path, kind)]
        for part in self._products(), with_corrections(self._measurements(), logs, self.warn):
            for item in part:
                self.inventory.add(item)
                yield item

    def share_read(self) -> float | None:
        """How far the measurements have been read, from 0 to 1; None if they are in a bag."""
        if Kind.BAG in self.inventory.files.values():
            return None
        sizes = {path: path.stat().st_size for path in self.inventory.recorded}
        read = (
            size if path in self._finished else bytes_read(path) for path, size in sizes.items()
        )
        return sum(filter(None, read)) / sum(sizes.values())

    def _products(self) -> Iterator[NavigationData]:
        files = [
            _read_product(path, kind, self.warn)
            for path, kind in self.inventory.files.items()
            if kind in _PRODUCT_KINDS
        ]
        # A later file overrides an earlier one. Sorting by content makes the result repeatable.
        if len(files) > 1:
            files.sort(key=lambda items: (repr(items[:1]), len(items), repr(items[-1:])))
        for items in files:
            yield from items

    def _measurements(self) -> Iterator[Input]:
        paths = self.inventory.recorded
        starts = {path: self._start(path) for path in paths} if len(paths) > 1 else {}
        paths.sort(key=lambda path: starts.get(path, ()))
        latest_s = -math.inf
        for at, path in enumerate(paths):
            covered_s, repeated = latest_s + SAME_EPOCH_S, 0
            for item in self._read_checked(path, {it: starts[it][0] for it in paths[at + 1 :]}):
                if isinstance(item, Epoch):
                    if item.time.gps_s <= covered_s:
                        repeated += is_dated(item)
                        continue
                    covered_s = -math.inf  # The Navigator handles later epochs out of order.
                    latest_s = item.time.gps_s if is_dated(item) else latest_s
                elif isinstance(item, Anchor | WheelPose) and item.time.gps_s <= covered_s:
                    continue
                yield item
            self._finished.append(path)
            if repeated > 1:  # Consecutive files often share the epoch between them.
                self.warn(f"{path}: skipped {repeated} epochs whose time another input covers")

    def _read_checked(self, path: Path, later_starts_s: dict[Path, float]) -> Iterator[Input]:
        """Refuses a later file that covers the same time with another receiver's measurements."""
        checks = [
            OverlapCheck(path, later, start_s, self._dated_epochs(later))
            for later, start_s in later_starts_s.items()
        ]
        try:
            for item in self._read(path):
                if checks and isinstance(item, Epoch):
                    for check in checks:
                        check.compare(item)
                yield item
        finally:
            for check in checks:
                check.close()

    def _read(self, path: Path) -> Iterator[Input]:
        if self.inventory.files[path] is Kind.OBSERVATIONS:
            from akf_nav.formats.rinex.observations import read_observations

            yield from read_observations(path, self.warn)
            return
        from akf_nav.formats.messages.recorded_messages import decode
        from akf_nav.formats.messages.wheel_messages import DatedWheels
        from akf_nav.ublox.decoder import Decoder

        self._decoder = self._decoder or Decoder()  # An ephemeris may straddle two files.
        for message in read_messages(path, self.warn, self.namespace, self.wheels_topic):
            count = len(message.wheels) if isinstance(message, DatedWheels) else 1
            self.inventory.messages[type(message).__name__] += count
            if self.keeps_dated_wheels or self.wheels_topic or not isinstance(message, DatedWheels):
                yield from decode(message, self._decoder, self._ssr_decoder, self.anchors_from_rtk)

    def _start(self, path: Path) -> tuple[float, bool, bytes]:
        """Its first dated epoch's time. A tie goes to the receiver's own log, then by content."""
        is_rinex = self.inventory.files[path] is Kind.OBSERVATIONS
        for epoch in self._dated_epochs(path):
            return round(epoch.time.gps_s, 1), is_rinex, epoch.code_m.tobytes()
        return -math.inf, is_rinex, b""

    def _dated_epochs(self, path: Path) -> Generator[Epoch, None, None]:
        """Reads the file apart from the recording, with no warning and no inventory."""
        for item in Recording(path, lambda _: None, self.namespace)._read(path):
            if isinstance(item, Epoch) and is_dated(item) and len(item.code_m):
                yield item
