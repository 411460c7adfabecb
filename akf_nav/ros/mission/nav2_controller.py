"""Has Nav2's controller server drive a leg, through its action follow_path."""

from __future__ import annotations

import cmath
import math

import numpy as np
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.task import Future

from akf_nav.errors import InputError
from akf_nav.ros.apt import apt_name
from akf_nav.ros.executable import Executable
from akf_nav.ros.mission.route import Leg, Pose

_SPACING_M = 0.1
_ANSWER_S, _RETRY_S = 2.0, 1.0


class Nav2Controller:
    def __init__(self, node: Executable) -> None:
        try:
            from nav2_msgs.action import FollowPath
        except ImportError:
            raise InputError(
                f"Nav2 is missing; install {apt_name('navigation2')}, or set controller to follower"
            ) from None
        self._node, self._action = node, FollowPath
        self._client = ActionClient(node, FollowPath, "follow_path")
        self._goal: ClientGoalHandle | None = None
        self._result = Future()

    def drive(self, leg: Leg, pose: Pose) -> bool:
        """Returns whether the leg is done. What Nav2 refuses or gives up is sent again."""
        if self._goal is None:
            self._send(leg, pose)
        elif self._result.done():
            self._goal = None
            if self._result.result().status == GoalStatus.STATUS_SUCCEEDED:
                return True
            self._node.warn("Nav2 gave the path up, and gets it again; its log says why")
            self._node.sleep(_RETRY_S)
        return False

    def stop(self) -> None:
        if self._goal:
            self._goal.cancel_goal_async()
            self._goal = None

    def _send(self, leg: Leg, pose: Pose) -> None:
        controller = "Reverse" if leg.is_reverse else "FollowPath"  # As in config/nav2.yaml.
        goal = self._action.Goal(path=_remaining_path(leg, pose), controller_id=controller)
        if self._client.server_is_ready():
            answer = self._client.send_goal_async(goal)
            if not self._node.spin_until(answer.done, _ANSWER_S):
                answer.add_done_callback(lambda late: late.result().cancel_goal_async())
            elif answer.result().accepted:
                self._goal = answer.result()
                self._result = answer.result().get_result_async()
                return
        self._node.warn("Waiting for Nav2's controller_server to be active")
        self._node.sleep(_RETRY_S)


def _remaining_path(leg: Leg, pose: Pose) -> Path:
    """Nav2 looks for the robot only near a path's beginning."""
    done_m = min(max(leg.offset_m(pose.place_m).real, 0.0), leg.length_m - _SPACING_M)
    points = math.ceil((leg.length_m - done_m) / _SPACING_M) + 1
    half_rad = cmath.phase(-leg.direction if leg.is_reverse else leg.direction) / 2
    path = Path()
    path.header.frame_id = "map"
    for place_m in np.linspace(leg.start_m + done_m * leg.direction, leg.end_m, points).tolist():
        path.poses.append(stamped := PoseStamped(header=path.header))
        position, orientation = stamped.pose.position, stamped.pose.orientation
        position.x, position.y = place_m.real, place_m.imag
        orientation.z, orientation.w = math.sin(half_rad), math.cos(half_rad)
    return path
