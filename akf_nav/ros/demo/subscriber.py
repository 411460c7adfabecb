"""Play a recording through the node, and print, save and plot what a subscriber receives.

With the simulated mower, a second node runs beside the first, with neither dock nor wheels.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Status
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.output import protect_inputs
from akf_nav.gnss.arrays import Floats
from akf_nav.ros.demo.mower import AT_HOME_S, Mower, Places
from akf_nav.ros.demo.output import Curve, Row, plot_fixes, plot_mower, write_table
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.loopback import private_domain, running
from akf_nav.ros.qos import DEPTH

_SIMULATED_RATE = 25  # Times real time: slow enough to watch. A log plays at full speed.


class Demo(Executable):
    def __init__(self, log: Path | None, folder: Path) -> None:
        super().__init__("demo")
        self._log, self._folder = log, folder
        self._label = log.name if log else "simulated mower"
        self._rows: list[Row] = []
        self._base: list[Odometry] = []
        self._alone: list[Odometry] = []
        self.create_subscription(NavSatFix, "akf_nav/fix", self._on_fix, DEPTH)
        for topic, kept in ("akf_nav/odometry/base", self._base), ("alone/odometry", self._alone):
            self.create_subscription(Odometry, topic, partial(list.append, kept), DEPTH)
        # This comes last, so a node that is heard on it has found the other subscriptions too.
        self._heard: set[str] = set()
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)

    def run(self) -> None:
        table, plot = self._folder / "demo.csv", self._folder / "demo.png"
        for output in table, plot:
            protect_inputs(output, filter(None, [self._log]))
        self._folder.mkdir(parents=True, exist_ok=True)
        print(f"Input: {self._label}", flush=True)
        if self._log:
            self._play(self._log, 0, ["akf_nav"])
        else:
            self._play_mower(mower := Mower())
        write_table(table, self._rows, self._label)
        if not (fixes := [row for row in self._rows if row.status == Status.FIX]):
            raise InputError(f"{self._label} gave no fix; `akf-nav info` on it says why")
        if self._log:
            plot_fixes(plot, fixes, self._label)
        else:
            curves = self._curves(mower)
            plot_mower(plot, mower, curves)
            print(
                "Horizontal RMS error:",
                *(f"  {it.rms_m:.3f} m  {it.label}" for it in curves),
                sep="\n",
            )
        print(f"{self._label}: {len(fixes)} fixes in {len(self._rows)} epochs; see {table}, {plot}")

    def _play_mower(self, mower: Mower) -> None:
        require("rosbags", "The simulated mower")
        from akf_nav.formats.bags.writer import write_bag

        mower.receiver.write_log(self._folder / "simulated.ubx", mower.duration_s)
        with TemporaryDirectory(prefix="akf_nav_") as scratch:
            write_bag(bag := Path(scratch, "mower"), mower.messages(), "sqlite3")
            datum = f"datum:={list(mower.receiver.origin)}"
            self._play(bag, _SIMULATED_RATE, ["akf_nav", "alone"], datum, "stamp_source:=gnss")

    def _play(self, log: Path, rate: float, nodes: list[str], *parameters: str) -> None:
        words = [word for it in ("use_sim_time:=true", *parameters) for word in ("-p", it)]
        with ExitStack() as stack:
            programs = [
                stack.enter_context(running("node", "--ros-args", "-r", f"__node:={name}", *words))
                for name in nodes
            ]

            def has_ended() -> bool:
                return any(program.poll() is not None for program in programs)

            self.spin_until(lambda: has_ended() or self._heard >= set(nodes))
            player = running("player", "--rate", rate, "--min-nodes", len(nodes), "--", log)
            programs.append(stack.enter_context(player))
            self.spin_until(has_ended)
            while self.spin_until(partial(self._has_more_than, self._count()), 0.5):
                pass
        if any(program.returncode for program in programs):
            raise InputError("the demo stopped early; the lines above say why")

    def _count(self) -> int:
        return len(self._rows) + len(self._base) + len(self._alone)

    def _has_more_than(self, count: int) -> bool:
        return self._count() > count

    def _on_diagnostics(self, diagnostics: DiagnosticArray) -> None:
        self._heard.update(it.name.partition(":")[0] for it in diagnostics.status)

    def _on_fix(self, fix: NavSatFix) -> None:
        self._rows.append(row := Row.of(fix))
        place = "  {:13.8f} {:13.8f} {:8.2f} m  sigma {:.2f} m" if row.horizontal_sigma_m else ""
        print(f"{len(self._rows):5d}  {row.status:6}{place.format(*row[2:])}".rstrip(), flush=True)

    def _curves(self, mower: Mower) -> list[Curve]:
        def received(
            label: str, messages: list[Odometry], true_m: Callable[[Floats], Places]
        ) -> Curve:
            stamps_s = np.array(
                [it.header.stamp.sec + it.header.stamp.nanosec / 1e9 for it in messages]
            )
            places_m = np.array(
                [complex(it.pose.pose.position.x, it.pose.pose.position.y) for it in messages]
            )
            counts = (elapsed_s := stamps_s - mower.start_unix_s) > AT_HOME_S
            return Curve(label, elapsed_s[counts], places_m[counts], true_m(elapsed_s[counts]))

        seconds = np.arange(AT_HOME_S, mower.duration_s, 1.0)
        return [
            Curve(
                "without akf_nav: the wheels alone",
                seconds,
                mower.odometry_m(seconds),
                mower.base_link_m(seconds),
            ),
            received("akf_nav with neither dock nor wheels", self._alone, mower.antenna_m),
            received("akf_nav with the dock and the wheels", self._base, mower.base_link_m),
        ]


def main() -> int:
    parser = argparse.ArgumentParser(prog="make demo", description=__doc__)
    parser.add_argument("input", type=Path, nargs="?", help="a UBX log or a bag; else a simulation")
    parser.add_argument("-o", "--output", type=Path, default=Path("out"), help="a folder")
    args = parser.parse_args()
    with private_domain():
        return run_executable(partial(Demo, args.input and args.input.expanduser(), args.output))
