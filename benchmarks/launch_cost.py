"""What a robot pays for the processes of receiver.launch.py, beside a baseline's.

A simulated mower has its receiver on a pseudo-terminal at 5 Hz, wheels at 100 Hz and a caster on
loopback. A baseline that has no corrections_client runs without one. Exits 1 if a ratio is over
its limit.
"""

from __future__ import annotations

import argparse
import math
import os
import socket
import sys
import tempfile
import time
import tty
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from akf_nav.ros.loopback import private_domain, running  # First: it sets BLAS to one thread.

# isort: split
from baseline import BASELINE_LIMIT, add_baseline_flags, checkouts, environment_of
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from process_cost import Cost, cost_so_far
from ratios import Ratio, print_ratios
from sensor_msgs.msg import NavSatFix
from tf2_msgs.msg import TFMessage
from wheel_publisher import MOWER, REMAPPING, publishing_wheels

from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.qos import DEPTH
from akf_nav.simulation.corrections import INTERVAL_S, SimulatedStream
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.messages import NavPvt, encode

RATE_HZ, WARM_UP_S = 5, 25  # By then it has a fix, a heading and corrections.
RECEIVER = SimulatedReceiver(MOWER.antenna, RATE_HZ, head_start_s=40, rtk_until_s=math.inf)
DRIVER, NODE, CLIENT = "ubx_receiver", "akf_nav_node", "corrections_client"


def epochs(duration_s: float) -> Iterator[bytes]:
    """The subframes, RAWX and NAV-PVT of each."""
    frames = b""
    for message in RECEIVER.messages(duration_s):
        frames += encode(message)
        if isinstance(message, NavPvt):
            yield frames
            frames = b""


class Side:
    """One checkout's processes, in a namespace of their own, with a robot's subscribers."""

    def __init__(self, probe: Executable, name: str, checkout: Path, stack: ExitStack) -> None:
        self.name, self._checkout, self._stack = name, checkout, stack
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.fixes = 0
        self.figures: dict[str, str] = {}
        self.costs: dict[str, Cost] = {}
        self._pids: dict[str, int] = {}
        probe.create_subscription(NavSatFix, f"/{name}/akf_nav/fix", self._note_fix, DEPTH)
        probe.create_subscription(DiagnosticArray, "/diagnostics", self._note_figures, DEPTH)
        for kind, topic in (Odometry, "akf_nav/odometry/base"), (TFMessage, "tf"):
            probe.create_subscription(kind, f"/{name}/{topic}", lambda _: None, DEPTH, raw=True)

        self.cable, device = (stack.enter_context(os.fdopen(it, "wb", 0)) for it in os.openpty())
        tty.setraw(device)
        self._start(DRIVER, "receiver", device=os.ttyname(device.fileno()), configure=False)
        files = {key: self._folder / key for key in ("state_file", "ephemeris_cache")}
        arm_m = list(MOWER.antenna_offset_m)
        self._start(NODE, "node", publish_map_tf=True, antenna_offset_m=arm_m, **files)
        has_client = (checkout / "akf_nav" / "ros" / CLIENT).is_dir()
        self.caster = self._start_client() if has_client else None

    def _start(self, name: str, module: str, *arguments: object, **parameters: object) -> None:
        words = ["--ros-args", "--log-level", "error", *REMAPPING]
        words += ["-r", f"__ns:=/{self.name}", "-r", f"/tf:=/{self.name}/tf"]
        words += [word for key, value in parameters.items() for word in ("-p", f"{key}:={value}")]
        options = {"cwd": self._checkout, "env": environment_of(self._checkout)}
        process = self._stack.enter_context(running(module, *arguments, *words, **options))
        self._pids[name] = process.pid

    def _start_client(self) -> socket.socket:
        with socket.create_server(("127.0.0.1", 0)) as server:
            port, file = server.getsockname()[1], self._folder / "caster.yaml"
            file.write_text(f"{{host: 127.0.0.1, port: {port}, mountpoint: SSR, ssl: false}}")
            self._start(CLIENT, CLIENT, file)
            server.settimeout(60)
            caster = self._stack.enter_context(server.accept()[0])
        caster.recv(4096)
        caster.sendall(b"HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\n\r\n")
        return caster

    def begin(self) -> None:
        self.fixes, self.costs = 0, {name: cost_so_far(pid) for name, pid in self._pids.items()}

    def end(self) -> None:
        for name, pid in self._pids.items():
            processor_s, peak_mb = cost_so_far(pid)
            self.costs[name] = Cost(processor_s - self.costs[name].processor_s, peak_mb)

    def _note_fix(self, fix: NavSatFix) -> None:
        self.fixes += fix.status.status >= 0

    def _note_figures(self, report: DiagnosticArray) -> None:
        if report.status[0].name == f"{self.name}/akf_nav: navigation":
            self.figures = {it.key: it.value for it in report.status[0].values}


class Probe(Executable):
    def __init__(self, duration_s: int, folders: Sequence[Path]) -> None:
        super().__init__("cost_probe")
        self._duration_s = duration_s
        self._folders = dict(zip(("current", "baseline"), folders, strict=True))
        total_s, stream = WARM_UP_S + duration_s, SimulatedStream(RECEIVER)
        self._epochs = list(epochs(total_s))
        self._corrections = {
            RATE_HZ * it: stream.frames(it) for it in range(0, total_s, INTERVAL_S)
        }

    def run(self) -> None:
        with ExitStack() as stack:
            sides = [Side(self, name, folder, stack) for name, folder in self._folders.items()]
            if not self.spin_until(lambda: all(side.figures for side in sides), 60):
                sys.exit("A node did not start.")
            stack.enter_context(publishing_wheels(time.time()))
            self._play(sides)
        sys.exit(0 if report(*sides, self._duration_s) else 1)

    def _play(self, sides: Sequence[Side]) -> None:
        """The sides take turns, half a period apart."""
        due_s = time.monotonic()
        for at, frames in enumerate(self._epochs):
            for side in sides:
                if at == WARM_UP_S * RATE_HZ:
                    side.begin()
                side.cable.write(frames)
                if side.caster and at in self._corrections:
                    side.caster.sendall(self._corrections[at])
                due_s += 1 / RATE_HZ / len(sides)
                self.sleep(due_s - time.monotonic())
        for side in sides:
            side.end()


def report(ours: Side, theirs: Side, duration_s: int) -> bool:
    def percent(side: Side, *names: str) -> float:
        return 100 * sum(side.costs[it].processor_s for it in names or side.costs) / duration_s

    def peak_mb(side: Side, *names: str) -> float:
        return sum(side.costs[it].peak_mb for it in names or side.costs)

    for side in ours, theirs:
        for name in side.costs:
            cost = f"{percent(side, name):.1f}% of a core and {peak_mb(side, name):.0f} MB"
            print(f"The {side.name} {name} takes {cost}.")
        is_corrected = not side.caster or int(side.figures.get("corrected_satellites", 0))
        has_fixes = side.fixes >= 0.98 * duration_s * RATE_HZ
        if not (has_fixes and side.figures.get("heading_deg") and is_corrected):
            print(f"FAILED: the {side.name} node lacks fixes, its heading or its corrections.")
            return False
    shared = list(theirs.costs)
    rows = (
        ("The launch's share of a core", percent, (), "%", BASELINE_LIMIT),
        ("Its peak memory", peak_mb, (), "MB", None),
        ("That of the processes that both have", peak_mb, shared, "MB", BASELINE_LIMIT),
    )
    return print_ratios(
        Ratio(what, of(ours, *names), "baseline", of(theirs, *names), unit, limit)
        for what, of, names, unit, limit in rows
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=120)
    add_baseline_flags(parser)
    args = parser.parse_args()
    if not 10 <= args.seconds <= 3600:
        parser.error("--seconds must be from 10 to 3600")
    with checkouts(args) as folders, private_domain():
        return run_executable(lambda: Probe(args.seconds, folders))


if __name__ == "__main__":
    sys.exit(main())
