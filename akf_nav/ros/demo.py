"""Play a recording through the node, and print, save and plot what a subscriber receives.

The simulated drive has RTK and loses it. A second node, without anchors, runs beside the first.
"""

from __future__ import annotations

import argparse
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from sensor_msgs.msg import NavSatFix

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Status
from akf_nav.formats.output import protect_inputs
from akf_nav.gnss.arrays import Floats
from akf_nav.ros.demo_output import Outage, Row, write_plot, write_table
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.loopback import private_domain, running
from akf_nav.ros.qos import DEPTH
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.trajectories import DEMO_DURATION_S
from akf_nav.ublox.messages import Rawx

_SIMULATED_RATE = 25  # Times real time: slow enough to watch. A log plays at full speed.
_RECEIVER = SimulatedReceiver(rtk_until_s=70.0)
_SHOWN, _ALONE = "akf_nav", "alone"  # The nodes' names.


class Demo(Executable):
    def __init__(self, log: Path | None, folder: Path) -> None:
        super().__init__("demo")
        self._log, self._folder = log, folder
        self._label = log.name if log else "simulated drive"
        self._sources = {_SHOWN: "topic"} if log else {_SHOWN: "receiver", _ALONE: "topic"}
        self._rows: dict[str, list[Row]] = {name: [] for name in self._sources}
        for name in self._sources:
            self.create_subscription(NavSatFix, f"{name}/fix", partial(self._on_fix, name), DEPTH)

    def run(self) -> None:
        table, plot = self._folder / "demo.csv", self._folder / "demo.png"
        for output in table, plot:
            protect_inputs(output, filter(None, [self._log]))
        self._folder.mkdir(parents=True, exist_ok=True)
        print(f"Input: {self._label}", flush=True)
        outage = None
        if self._log:
            self._play(self._log, rate=0)
        else:
            simulated = self._folder / "simulated.ubx"
            _RECEIVER.write_log(simulated, DEMO_DURATION_S)
            self._play(simulated, _SIMULATED_RATE)
            outage = self._outage()
            print(outage.summary())
        rows = self._rows[_SHOWN]
        write_table(table, rows, self._label)
        fixes = [row for row in rows if row.status == Status.FIX]
        if not fixes:
            raise InputError(f"{self._label} gave no fix; `akf-nav info` on it says why")
        write_plot(plot, fixes, self._label, outage)
        print(f"{self._label}: {len(fixes)} fixes in {len(rows)} epochs; see {table}, {plot}")

    def _play(self, log: Path, rate: float) -> None:
        with ExitStack() as stack:
            programs = [
                stack.enter_context(running("node", *_node_arguments(name, source)))
                for name, source in self._sources.items()
            ]

            def has_ended() -> bool:
                return any(program.poll() is not None for program in programs)

            self.spin_until(lambda: has_ended() or self._nodes_are_up())
            player = running("player", "--rate", rate, "--wait-for-node", "--", log)
            programs.append(stack.enter_context(player))
            self.spin_until(has_ended)
            while self.spin_until(partial(self._has_more_than, self._count()), 0.5):
                pass
        if any(program.returncode for program in programs):
            raise InputError("the demo stopped early; the lines above say why")

    def _nodes_are_up(self) -> bool:
        return bool(self.count_subscribers("rxmraw") == len(self._sources))

    def _count(self) -> int:
        return sum(map(len, self._rows.values()))

    def _has_more_than(self, count: int) -> bool:
        return self._count() > count

    def _on_fix(self, name: str, fix: NavSatFix) -> None:
        rows, row = self._rows[name], Row.of(fix)
        rows.append(row)
        place = "  {:13.8f} {:13.8f} {:8.2f} m  sigma {:.2f} m" if row.horizontal_sigma_m else ""
        if name == _SHOWN:
            print(f"{len(rows):5d}  {row.status:6}{place.format(*row[2:])}".rstrip(), flush=True)

    def _outage(self) -> Outage:
        sent = _RECEIVER.messages(DEMO_DURATION_S)
        times = [time for message in sent if isinstance(message, Rawx) and (time := message.time)]
        true_m = np.array([_RECEIVER.truth(time).ecef_m for time in times])

        def errors_m(name: str) -> Floats:
            ecef_m = np.full_like(true_m, np.nan)
            rows = self._rows[name]  # One that joined late has missed the first epochs.
            ecef_m[len(times) - len(rows) :] = [row.ecef_m() for row in rows]
            east_m, north_m, _ = _RECEIVER.origin.enu_axes() @ (ecef_m - true_m).T
            horizontal_m: Floats = np.hypot(east_m, north_m)
            return horizontal_m

        elapsed_s = np.array([time.since(_RECEIVER.start) for time in times])
        return Outage(elapsed_s, _RECEIVER.rtk_until_s, errors_m(_SHOWN), errors_m(_ALONE))


def _node_arguments(name: str, anchor_source: str) -> list[str]:
    parameters = ["-p", "use_sim_time:=true", "-p", f"anchor_source:={anchor_source}"]
    return ["--ros-args", "-r", f"__node:={name}", *parameters]


def main() -> int:
    parser = argparse.ArgumentParser(prog="make demo", description=__doc__)
    parser.add_argument("input", type=Path, nargs="?", help="a UBX log or a bag; else a simulation")
    parser.add_argument("-o", "--output", type=Path, default=Path("out"), help="a folder")
    args = parser.parse_args()
    with private_domain():
        return run_executable(partial(Demo, args.input and args.input.expanduser(), args.output))


if __name__ == "__main__":
    raise SystemExit(main())
