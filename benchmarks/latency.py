"""The node's latency and memory beside a baseline's: a real walk, looped at 20 Hz over DDS.

Latency runs from just before RAWX is published to the NavSatFix callback in this process. Both
nodes get every epoch, half a period apart: first alone, and then with wheels at 100 Hz. Exits 1 if
a ratio is over its limit.

An untimed lap brings the ephemerides. The computer must be idle, or the nodes wait for a core.
"""

from __future__ import annotations

import argparse
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path

from akf_nav.ros.loopback import private_domain, running  # First: it sets BLAS to one thread.

# isort: split
import numpy as np
from baseline import BASELINE_LIMIT, add_baseline_flags, checkouts, environment_of
from cases import load_cases
from ratios import Ratio, print_ratios
from rclpy.node import Node
from rclpy.serialization import serialize_message
from recordings import data_folder
from sensor_msgs.msg import NavSatFix
from wheel_publisher import REMAPPING, publishing_wheels

from akf_nav.formats.recording.reader import read_messages
from akf_nav.ros.driver_messages import message_class, to_ros
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.qos import DEPTH
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES, UBLOX_MSGS
from akf_nav.ublox.messages import Rawx, Sfrbx

RATE_HZ = 20
WHEELS_START_S = 10
GROWTH_LIMIT = 1.02  # A ratio to the memory after the first fifth of the run.

SerializedEpoch = tuple[list[bytes], bytes]  # A RAWX, after the SFRBX before it.


def epochs(log: Path) -> Iterator[SerializedEpoch]:
    """Serialized beforehand, to keep this process idle."""
    subframes = []
    for message in read_messages(log, lambda _: None):
        if isinstance(message, Sfrbx):
            subframes.append(serialize_message(to_ros(message)))
        elif isinstance(message, Rawx):
            yield subframes, serialize_message(to_ros(message))
            subframes = []


class Side:
    """One checkout's node, in a namespace of its own, and what has been measured of it."""

    def __init__(self, probe: Node, name: str, checkout: Path, stack: ExitStack) -> None:
        self.name = name
        self.sent_s: list[float] = []
        self.received_s: list[float] = []
        self.memory_mb: list[float] = []
        self.fixes = 0
        self.rawx, self.sfrbx = (
            probe.create_publisher(
                message_class(TYPE_NAMES[UBLOX_MSGS][kind]),
                f"/{name}/{TOPICS[UBLOX_MSGS][kind]}",
                DEPTH,
            )
            for kind in (Rawx, Sfrbx)
        )
        probe.create_subscription(NavSatFix, f"/{name}/akf_nav/fix", self._note, DEPTH)
        arguments = "--ros-args", "-r", f"__ns:=/{name}", "--log-level", "error", *REMAPPING
        node = running("node", *arguments, cwd=checkout, env=environment_of(checkout))
        self._status = Path(f"/proc/{stack.enter_context(node).pid}/status")

    def send_epoch(self, rawx: bytes) -> None:
        resident_kib = int(re.search(r"VmRSS:\s*(\d+)", self._status.read_text())[1])
        self.memory_mb.append(resident_kib * 1.024e-3)
        self.sent_s.append(time.perf_counter())
        self.rawx.publish(rawx)

    def forget(self) -> None:
        self.sent_s, self.received_s, self.memory_mb, self.fixes = [], [], [], 0

    def latency_ms(self, percentile: float) -> float:
        return 1e3 * np.percentile(np.subtract(self.received_s, self.sent_s), percentile)

    def _note(self, fix: NavSatFix) -> None:
        self.received_s.append(time.perf_counter())
        self.fixes += fix.status.status >= 0


class Probe(Executable):
    def __init__(self, log: Path, duration_s: float, folders: Sequence[Path]) -> None:
        super().__init__("latency_probe")
        self._epochs = list(epochs(log))
        self._timed_epochs = round(duration_s * RATE_HZ)
        self._folders = dict(zip(("current", "baseline"), folders, strict=True))

    def run(self) -> None:
        with ExitStack() as stack:
            sides = [Side(self, name, folder, stack) for name, folder in self._folders.items()]
            self._warm_up(sides)
            # Back at its very first epoch, a node would forget the ephemerides.
            laps = cycle(self._epochs[1:])
            self._play(sides, islice(laps, self._timed_epochs))
            holds = report(*sides, "without wheels")
            with publishing_wheels():
                self._play_untimed(sides, islice(laps, WHEELS_START_S * RATE_HZ))
                self._play(sides, islice(laps, self._timed_epochs))
            holds &= report(*sides, "with wheels")
        sys.exit(0 if holds else 1)

    def _warm_up(self, sides: Sequence[Side]) -> None:
        """The first lap brings the ephemerides, and is not timed."""
        for side in sides:
            if not self.spin_until(side.sfrbx.get_subscription_count, 60):
                sys.exit(f"The {side.name} node did not start.")
        self._play_untimed(sides, self._epochs)

    def _play_untimed(self, sides: Sequence[Side], played: Iterable[SerializedEpoch]) -> None:
        self._play(sides, played)
        for side in sides:
            side.forget()

    def _play(self, sides: Sequence[Side], played: Iterable[SerializedEpoch]) -> None:
        turn_s, due_s = 1 / RATE_HZ / len(sides), time.monotonic()
        for subframes, rawx in played:
            for side in sides:
                due_s += turn_s
                # A receiver sends subframes as they come, between one epoch and the next.
                self.sleep(due_s - turn_s / 2 - time.monotonic())
                for subframe in subframes:
                    side.sfrbx.publish(subframe)
                self.sleep(due_s - time.monotonic())
                side.send_epoch(rawx)
        self.sleep(1)


def report(ours: Side, theirs: Side, title: str) -> bool:
    print(f"\nThe walk {title}:")
    sent = len(ours.sent_s)
    for side in ours, theirs:
        lost = sent - len(side.received_s)
        print(f"The {side.name} node lost {lost} of {sent} epochs, and had {side.fixes} fixes.")
        if lost or side.fixes < 0.8 * sent:
            print("FAILED: no epoch may be lost, and four in five must be fixes.")
            return False
    percentiles = (
        ("Median", 50, BASELINE_LIMIT),
        ("99th percentile", 99, BASELINE_LIMIT),
        ("Worst", 100, None),
    )
    ratios = [
        Ratio(f"{name} latency", ours.latency_ms(at), "baseline", theirs.latency_ms(at), "ms", most)
        for name, at, most in percentiles
    ]
    peak_mb, their_peak_mb = max(ours.memory_mb), max(theirs.memory_mb)
    early_mb, last_mb = ours.memory_mb[sent // 5], ours.memory_mb[-1]
    ratios += [
        Ratio("The node's peak memory", peak_mb, "baseline", their_peak_mb, "MB", BASELINE_LIMIT),
        Ratio("Its memory at the end", last_mb, "after a fifth", early_mb, "MB", GROWTH_LIMIT),
    ]
    return print_ratios(ratios)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300, help="of each of the two parts")
    add_baseline_flags(parser)
    args = parser.parse_args()
    if not args.seconds >= 1:
        parser.error("--seconds must be at least 1")
    log, *_ = load_cases(data_folder())["walk"].observations
    if not log.exists():
        sys.exit(f"There is no {log}; docs/install.md says where to get the real recordings.")
    with checkouts(args) as folders, private_domain():
        return run_executable(lambda: Probe(log, args.seconds, folders))


if __name__ == "__main__":
    sys.exit(main())
