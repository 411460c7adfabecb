"""The node's latency and memory: a simulated F9P at 20 Hz with 30 satellites, over DDS.

Latency runs from just before RAWX is published to the NavSatFix callback in this process.
"""

import argparse
import re
import sys
import time
from pathlib import Path

from akf_nav.ros.loopback import private_domain, running  # First: it sets BLAS to one thread.

# isort: split
import numpy as np
from rclpy.serialization import serialize_message
from sensor_msgs.msg import NavSatFix

from akf_nav.ros.driver_messages import create_publishers, to_ros
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.qos import DEPTH
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.messages import Rawx, Sfrbx

RATE_HZ = 20
P99_LIMIT_MS = 10
MEMORY_LIMIT_MB = 150
GROWTH_LIMIT_MB = 2


def epochs(duration_s):
    """Each RAWX with the SFRBX before it, serialized beforehand to keep this process idle."""
    subframes = []
    for message in SimulatedReceiver(rate_hz=RATE_HZ, head_start_s=40).messages(duration_s):
        serialized = serialize_message(to_ros(message))
        if isinstance(message, Rawx):
            yield subframes, serialized
            subframes = []
        else:
            subframes.append(serialized)


def resident_mb(pid):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1.024e-3


class Probe(Executable):
    def __init__(self, duration_s):
        super().__init__("latency_probe")
        self.epochs = list(epochs(duration_s))
        self.publishers = create_publishers(self)
        self.create_subscription(NavSatFix, "akf_nav/fix", self.note, DEPTH)
        self.sent_s, self.received_s, self.memory_mb, self.fixes = [], [], [], 0

    def note(self, fix):
        self.received_s.append(time.perf_counter())
        self.fixes += fix.status.status >= 0

    def run(self):
        with running("node") as node:
            if not self.spin_until(self.publishers[Sfrbx].get_subscription_count, 60):
                sys.exit("The node did not start.")
            self.warm_up()
            start_s = time.monotonic()
            for count, (subframes, rawx) in enumerate(self.epochs[1:]):
                # A receiver sends subframes as they come, between one epoch and the next.
                self.sleep(start_s + (count + 0.5) / RATE_HZ - time.monotonic())
                for subframe in subframes:
                    self.publishers[Sfrbx].publish(subframe)
                self.sleep(start_s + (count + 1) / RATE_HZ - time.monotonic())
                self.memory_mb.append(resident_mb(node.pid))
                self.sent_s.append(time.perf_counter())
                self.publishers[Rawx].publish(rawx)
            self.sleep(1)
        sys.exit(0 if self.report() else 1)

    def warm_up(self):
        """The first epoch brings 40 s of subframes at once, and is not timed."""
        subframes, rawx = self.epochs[0]
        self.sleep(1)
        for subframe in subframes:
            self.publishers[Sfrbx].publish(subframe)
            self.sleep(0.001)
        self.publishers[Rawx].publish(rawx)
        self.spin_until(lambda: self.received_s, 10)
        self.received_s.clear()

    def report(self):
        lost = len(self.sent_s) - len(self.received_s)
        print(f"Simulated F9P, {RATE_HZ} Hz, 30 satellites: {len(self.sent_s)} epochs, {lost} lost")
        if lost or self.fixes < 0.8 * len(self.sent_s):
            print(f"FAILED: {self.fixes} of the epochs were fixes")
            return False
        latency_ms = 1e3 * (np.array(self.received_s) - self.sent_s)
        median_ms, p99_ms, worst_ms = np.percentile(latency_ms, [50, 99, 100])
        growth_mb = self.memory_mb[-1] - self.memory_mb[len(self.memory_mb) // 5]
        rows = [
            ("latency, median", median_ms, "ms", None),
            ("latency, p99", p99_ms, "ms", P99_LIMIT_MS),
            ("latency, worst", worst_ms, "ms", None),
            ("resident memory, peak", max(self.memory_mb), "MB", MEMORY_LIMIT_MB),
            ("its growth after the first fifth", growth_mb, "MB", GROWTH_LIMIT_MB),
        ]
        for name, value, unit, limit in rows:
            verdict = f"  limit {limit}: {'ok' if value <= limit else 'FAILED'}" if limit else ""
            print(f"{name:33}{value:7.2f} {unit}{verdict}")
        return all(value <= limit for _, value, _, limit in rows if limit)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300)
    duration_s = parser.parse_args().seconds
    with private_domain():
        return run_executable(lambda: Probe(duration_s))


if __name__ == "__main__":
    sys.exit(main())
