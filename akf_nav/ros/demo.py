"""Play a recording through the node, and print, save and plot what a subscriber receives."""

from __future__ import annotations

import argparse
import csv
import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sensor_msgs.msg import NavSatFix, NavSatStatus

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Status
from akf_nav.formats.extras import require
from akf_nav.formats.output import atomic_write, protect_inputs
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.loopback import private_domain, running
from akf_nav.ros.qos import DEPTH
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.trajectories import DEMO_DURATION_S

_SIMULATED_RATE = 25  # Times real time: slow enough to watch. A log plays at full speed.


class Row(NamedTuple):
    stamp_s: float
    status: str
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    height_m: float | None = None
    horizontal_sigma_m: float | None = None

    @classmethod
    def of(cls, fix: NavSatFix) -> Row:
        stamp_s = fix.header.stamp.sec + fix.header.stamp.nanosec / 1e9
        if fix.position_covariance_type == NavSatFix.COVARIANCE_TYPE_UNKNOWN:
            return cls(stamp_s, Status.NONE.value)
        status = Status.FIX if fix.status.status == NavSatStatus.STATUS_FIX else Status.COARSE
        sigma_m = math.sqrt(fix.position_covariance[0] + fix.position_covariance[4])
        return cls(stamp_s, status.value, fix.latitude, fix.longitude, fix.altitude, sigma_m)


class Demo(Executable):
    def __init__(self, log: Path | None, folder: Path) -> None:
        super().__init__("demo")
        self._log, self._folder = log, folder
        self._label = log.name if log else "simulated drive"
        self._rows: list[Row] = []
        self.create_subscription(NavSatFix, "akf_nav/fix", self._on_fix, DEPTH)

    def run(self) -> None:
        table, plot = self._folder / "demo.csv", self._folder / "demo.png"
        for output in table, plot:
            protect_inputs(output, filter(None, [self._log]))
        self._folder.mkdir(parents=True, exist_ok=True)
        print(f"Input: {self._label}", flush=True)
        if self._log:
            self._play(self._log, rate=0)
        else:
            simulated = self._folder / "simulated.ubx"
            SimulatedReceiver().write_log(simulated, DEMO_DURATION_S)
            self._play(simulated, _SIMULATED_RATE)
        _write_table(table, self._rows, self._label)
        fixes = [row for row in self._rows if row.status == Status.FIX]
        if not fixes:
            raise InputError(f"{self._label} gave no fix; `akf-nav info` on it says why")
        _plot_track(plot, fixes, self._label)
        print(f"{self._label}: {len(fixes)} fixes in {len(self._rows)} epochs; see {table}, {plot}")

    def _play(self, log: Path, rate: float) -> None:
        with running("node", "--ros-args", "-p", "use_sim_time:=true") as node:
            self.spin_until(lambda: self.count_publishers("akf_nav/fix") or node.poll() is not None)
            with running("player", "--rate", rate, "--wait-for-node", "--", log) as player:
                self.spin_until(lambda: player.poll() is not None or node.poll() is not None)
            self._drain_fixes()
        if player.returncode or node.returncode:
            raise InputError("the demo stopped early; the lines above say why")

    def _drain_fixes(self) -> None:
        while self.spin_until(partial(self._has_more_than, len(self._rows)), 0.5):
            pass

    def _has_more_than(self, count: int) -> bool:
        return len(self._rows) > count

    def _on_fix(self, fix: NavSatFix) -> None:
        row = Row.of(fix)
        self._rows.append(row)
        place = "  {:13.8f} {:13.8f} {:8.2f} m  sigma {:.2f} m" if row.horizontal_sigma_m else ""
        print(f"{len(self._rows):5d}  {row.status:6}{place.format(*row[2:])}".rstrip(), flush=True)


def _write_table(path: Path, rows: list[Row], label: str) -> None:
    with atomic_write(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*Row._fields, "input"])
        writer.writerows([*row, label] for row in rows)


def _plot_track(path: Path, fixes: list[Row], label: str) -> None:
    places = [Geodetic(*place) for place in np.array([row[2:5] for row in fixes]).tolist()]
    offsets_m = np.array([place.ecef_m() for place in places]) - places[0].ecef_m()
    east_m, north_m, _ = places[0].enu_axes() @ offsets_m.T
    figure = require("matplotlib.figure", "The demo's plot").Figure(layout="constrained")
    axes = figure.subplots()
    axes.plot(east_m, north_m, ".-", label="fixes")
    axes.plot(0, 0, "o", label="first: {:.6f}°, {:.6f}°".format(*places[0]))
    axes.set(title=label.replace("$", r"\$"), xlabel="east (m)", ylabel="north (m)")
    axes.axis("equal")
    axes.grid()
    axes.legend()
    figure.savefig(path, dpi=120)


def main() -> int:
    parser = argparse.ArgumentParser(prog="make demo", description=__doc__)
    parser.add_argument("input", type=Path, nargs="?", help="a UBX log or a bag; else a simulation")
    parser.add_argument("-o", "--output", type=Path, default=Path("out"), help="a folder")
    args = parser.parse_args()
    with private_domain():
        return run_executable(partial(Demo, args.input and args.input.expanduser(), args.output))


if __name__ == "__main__":
    raise SystemExit(main())
