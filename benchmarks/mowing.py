"""The simulated mower's mission in closed loop, judged by the simulator's truth.

Each controller mows once undisturbed, and once with the node killed in the first lane and the
receiver unplugged in the third. Nav2 runs through mower.launch.py, where it is installed. A run
takes nearly three minutes. Exits 1 if a figure is over its limit.
"""

from __future__ import annotations

import argparse
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path
from subprocess import Popen
from typing import NamedTuple

from akf_nav.ros.loopback import private_domain  # First: it sets BLAS to one thread.

sys.path.append(str(Path(__file__).parents[1] / "test"))

from ros.bench import Bench
from ros.launches import launched, parameter_file, process_id
from ros.mowing import DOCK_LIMIT_M, LANE_LIMIT_M, Lawn, start_node
from tf2_msgs.msg import TFMessage

from akf_nav.ros.installed import is_installed
from akf_nav.ros.mission.mission_node import MissionSettings

UNPLUGGED_S, TRANSFORM_LIMIT_S = 10.0, 5.0
RESPAWN_DELAY_S = 2.0  # As in the launch files.


class Mission(NamedTuple):
    process: Popen[bytes]
    crash_node: Callable[[], None]  # Returns at the respawn.


class Result(NamedTuple):
    from_dock_m: float
    across_lanes_m: float
    transform_back_s: float | None

    @property
    def holds(self) -> bool:
        is_back = (self.transform_back_s or 0.0) < TRANSFORM_LIMIT_S
        return is_back and self.from_dock_m < DOCK_LIMIT_M and self.across_lanes_m < LANE_LIMIT_M


def with_nav2(ros: Bench, seed: int) -> Mission:
    def crash_node() -> None:
        os.kill(killed := process_id(ros, "akf_nav_node"), signal.SIGKILL)
        ros.wait(lambda: process_id(ros, "akf_nav_node") != killed)

    file = parameter_file(ros, {"/**/simulated_mower": {"seed": seed}})
    return Mission(ros.enter_context(launched(ros, "mower", params_file=file)), crash_node)


def with_follower(ros: Bench, seed: int) -> Mission:
    """Without launch, which has no wheel."""

    def crash_node() -> None:
        node.kill()
        due_s = time.monotonic() + RESPAWN_DELAY_S
        ros.wait(lambda: time.monotonic() > due_s)
        start_node(ros)

    node = start_node(ros)
    ros.start("simulated_mower", seed=seed)
    return Mission(ros.start("mission", controller="follower"), crash_node)


CONTROLLERS = {"nav2": with_nav2, "follower": with_follower}


def seconds_until_transform(ros: Bench, frames: list[TFMessage]) -> float:
    began_s = time.monotonic()
    frames.clear()
    ros.wait(lambda: any(it.transforms[0].header.frame_id == "map" for it in frames))
    return time.monotonic() - began_s


def mow(ros: Bench, controller: str, seed: int, is_disturbed: bool) -> Result:
    lawn, frames, route = Lawn(ros), ros.listen(TFMessage, "/tf"), MissionSettings()
    mission, back_s = CONTROLLERS[controller](ros, seed), None
    for lane in range(1, route.lanes + 1):
        lawn.wait_for_lane(lane)
        if is_disturbed and lane == 1:
            mission.crash_node()
            back_s = seconds_until_transform(ros, frames)
        if is_disturbed and lane == 3:
            lawn.unplug_for(UNPLUGGED_S)
    ros.wait_for_log("The mission is complete")
    ros.exit_status(mission.process)
    across_m = lawn.rms_across_lanes_m(route.lanes, route.lane_length_m)
    return Result(abs(lawn.place_m), across_m, back_s)


def main() -> int:
    has_nav2 = is_installed("nav2_controller")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--controller", choices=CONTROLLERS, help="only this one")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0], help="the simulator's")
    args = parser.parse_args()
    if args.controller == "nav2" and not has_nav2:
        parser.error("Nav2 is not installed; source a ROS 2 that has it")
    if not (has_nav2 or args.controller):
        print("Nav2 is not installed, so only the follower runs.\n")
    controllers = [args.controller] if args.controller else ["nav2"] * has_nav2 + ["follower"]

    print("| controller | seed | disturbed | from the dock | RMS across lanes | transform back |")
    print("|---|--:|---|--:|--:|--:|")
    all_hold = True
    for controller, seed, is_disturbed in product(controllers, args.seeds, (False, True)):
        with tempfile.TemporaryDirectory() as folder, private_domain(), Bench(Path(folder)) as ros:
            result = mow(ros, controller, seed, is_disturbed)
        back = f"{result.transform_back_s:.1f} s" if is_disturbed else ""
        print(
            f"| {controller} | {seed} | {'yes' if is_disturbed else 'no'} "
            f"| {result.from_dock_m:.3f} m | {result.across_lanes_m:.3f} m | {back} |",
            flush=True,
        )
        all_hold &= result.holds
    print(f"| limit | | | {DOCK_LIMIT_M} m | {LANE_LIMIT_M} m | {TRANSFORM_LIMIT_S} s |")
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
