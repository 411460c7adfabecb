"""~/docked, ~/initialpose, ~/ready and the transform, through a silent receiver and a crash."""

import cmath
import math
from itertools import pairwise

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from cli.commands import akf_nav
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.duration import Duration
from rclpy.qos import qos_profile_sensor_data
from ros.bench import PATIENCE_S, seconds
from ros.node.test_wheel_inputs import START_S, TF_MESSAGE, Mower
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.messages.heading_messages import DatedHeading
from akf_nav.formats.messages.recorded_messages import from_ros
from akf_nav.formats.messages.wheel_messages import transform, yaw_rad
from akf_nav.formats.state.pose_file import pose_path, read_pose
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.driver_messages import make, message_class
from akf_nav.ros.outlet import LATCHED
from akf_nav.simulation.robot import Stage
from akf_nav.ublox.messages import Rawx

DOCK = {"home_heading_deg": 32.7, "require_anchor": True, "precise_sigma_m": 0.2}
STAGES = Stage(6), Stage(14, 0.5), Stage(4, 0.4, 0.3), Stage(10, 0.5)


class Robot(Mower):
    def __init__(self, ros, stages=STAGES, **arguments):
        self.ready, self.on_step, self.unplugged_s = [], lambda at_s: None, -math.inf
        ros.node.create_subscription(
            Bool, "akf_nav/ready", lambda it: self.ready.append(it.data), LATCHED
        )
        self.tf = ros.listen(TF_MESSAGE, "/tf")
        for kind in DatedAnchor, DatedHeading:
            topic, ros_kind = f"akf_nav/{kind.TOPIC}", message_class(kind.TYPE)
            ros.node.create_subscription(ros_kind, topic, self._keep, 100)
        super().__init__(ros, stages, 5, publish_map_tf=True, **arguments)

    def _keep(self, message):
        self.sent.append(from_ros(message))

    def _drive(self, times_s, is_heard):
        self.on_step(times_s)
        # The beat has its place again after two epochs.
        super()._drive(times_s, is_heard and self.now_s > self.unplugged_s + 0.5)

    def say(self, name, message, qos=10):
        publisher = self.ros.node.create_publisher(type(message), f"akf_nav/{name}", qos)
        self.ros.wait(publisher.get_subscription_count)
        return self.repeat(publisher, message)

    def repeat(self, publisher, message):
        """Simulated time must not run on before the node has it."""
        publisher.publish(message)
        assert publisher.wait_for_all_acked(Duration(seconds=PATIENCE_S))
        return publisher

    def unplugged_until(self, end_s):
        """The wheels and the clock go on, and the receiver's messages are lost."""
        while self.now_s is None or self.now_s < end_s - 0.01:
            if isinstance(message := next(self.messages), Rawx):
                self.now_s = self.unplugged_s = message.time.since(self.receiver.start)
                self._drive(self.now_s - np.r_[0.14, 0.04], is_heard=False)
                self.ros.heard["fix"].append(None)  # The epochs are counted by these.
            elif self.now_s is None:
                self.driver.send([message])  # For the ephemeris cache.
                self.sent.append(message)

    def by_tf(self, first_s, own_pose=None):
        """Each transform's instant, and how far off it puts base_link, in metres and degrees."""
        rows = []
        for (it,) in (
            one.transforms for one in self.tf if one.transforms[0].child_frame_id == "odom"
        ):
            at_s, shift = seconds(it.header.stamp) - 1.2 - START_S, it.transform.translation
            x_m, y_m, own_rad = (own_pose or self.robot.odometry)(at_s)
            turn_rad, true = yaw_rad(it.transform.rotation), self.robot.base_link(at_s)
            place_m = complex(shift.x, shift.y) + complex(x_m, y_m) * cmath.exp(1j * turn_rad)
            off_rad = math.remainder(own_rad + turn_rad - true[3], math.tau)
            rows.append((at_s, abs(place_m - complex(*true[:2])), abs(math.degrees(off_rad))))
        return np.array([it for it in rows if it[0] > first_s]).T


def test_the_wheels_stand_in_from_the_dock_on_and_a_replay_gives_the_same_solution(ros):
    pytest.importorskip("rosbags")
    from akf_nav.formats.bags.writer import write_bag

    robot = Robot(ros, output=ros.folder / "live.csv", **DOCK)
    docked = robot.say("docked", Bool(data=True))
    robot.unplugged_until(5.6)
    assert robot.ready == [False, True]
    robot.repeat(docked, Bool(data=False))
    robot.unplugged_until(9)
    robot.run_until(18)
    robot.unplugged_until(24)
    sigmas_m2 = [it.pose.covariance[0] + it.pose.covariance[7] for it in robot.poses[-25:]]
    assert all(before < after for before, after in pairwise(sigmas_m2))
    robot.run_until(30)

    times_s, off_m, off_deg = robot.by_tf(3)
    assert (np.diff(times_s) > 0).all()
    assert np.diff(times_s).max() < 0.9 > 30 - times_s[-1]
    assert (off_m.max() < 0.1, off_deg.max() < 2) == (True, True)
    assert robot.ready == [False, True]
    assert ros.interrupt(robot.node) == 0
    ros.wait(lambda: robot.ready == [False, True, False])

    write_bag(ros.folder / "bag", robot.sent, "sqlite3")
    config, datum = ros.folder / "dock.yaml", list(map(float, robot.receiver.origin))
    config.write_text(f"datum: {datum}\nrequire_anchor: true")
    replayed = akf_nav("solve", ros.folder / "bag", "--config", config).out
    assert replayed == (ros.folder / "live.csv").read_text()


@pytest.mark.parametrize("qos", [LATCHED, qos_profile_sensor_data], ids=["latched", "best effort"])
def test_docked_may_have_any_qos(ros, qos):
    docked = ros.node.create_publisher(Bool, "akf_nav/docked", qos)
    docked.publish(Bool(data=True))  # Before the node has started.
    robot = Robot(ros, [Stage(600)], **DOCK)
    while True not in robot.ready:
        assert (robot.now_s or 0) < 500
        robot.unplugged_until((robot.now_s or 0) + 1)
        if qos is not LATCHED:
            docked.publish(Bool(data=True))


def test_killed_in_a_shed_with_no_receiver_it_knows_its_pose_again(ros):
    state, output = ros.folder / "state", ros.folder / "live.csv"
    own = {"state_file": state, "output": output, **DOCK}
    robot = Robot(ros, is_recorded=False, shed_until_s=99, **own)
    docked = robot.say("docked", Bool(data=True))
    robot.run_until(5)
    robot.repeat(docked, Bool(data=False))
    robot.run_until(8)
    ros.wait(lambda: read_pose(pose_path(state), pytest.fail).pose.odometry[0] > 0)
    ros.wait(lambda: output.read_text().count("\n") == 1 + 41)
    robot.node.kill()
    ros.exit_status(robot.node)

    datum = list(map(float, robot.receiver.origin))
    robot._set_clock(robot.now_s)
    before = ros.log().count("No RAWX")
    ros.start_node(use_sim_time=True, publish_map_tf=True, datum=datum, **own)
    robot.echo = ros.node.create_client(robot.echo.srv_type, robot.echo.srv_name)
    ros.wait(lambda: robot._set_clock(robot.now_s) or ros.log().count("No RAWX") > before)
    robot.unplugged_until(12)
    times_s, off_m, off_deg = robot.by_tf(8.1)
    assert (len(times_s) > 3, off_m.max() < 0.1, off_deg.max() < 2) == (True, True, True)
    assert "Resumed the heading" in ros.log()
    robot.run_until(13)
    ros.wait(lambda: len(output.read_text().splitlines()) == 1 + 41 + 5)


def test_an_initial_pose_gives_the_heading_and_tfs_own_odometry_is_composed(ros):
    def of_an_ekf(at_s):
        x_m, y_m, own_rad = robot.robot.odometry(at_s)
        place_m = complex(x_m, y_m) * cmath.exp(0.5j) + 3
        return place_m.real, place_m.imag, own_rad + 0.5

    def broadcast(times_s):
        for at_s in times_s:
            x_m, y_m, own_rad = of_an_ekf(at_s)
            place_m = complex(x_m, y_m) - 0.2 * cmath.exp(1j * own_rad)
            frames, at_ns = ("odom", "base_footprint"), round((START_S + at_s) * 1e9)
            moving = transform(make, at_ns, frames, (place_m.real, place_m.imag, 0), own_rad)
            tf.publish(TF_MESSAGE(transforms=[moving]))

    links = []
    ros.node.create_subscription(
        TF_MESSAGE, "/tf_static", lambda it: links.extend(it.transforms), 10
    )
    robot = Robot(ros, is_recorded=False)
    tf = ros.node.create_publisher(TF_MESSAGE, "/tf", 100)
    static = ros.node.create_publisher(TF_MESSAGE, "/tf_static", LATCHED)
    footprint = transform(make, 0, ("base_footprint", "base_link"), (0.2, 0, 0.1), 0.0)
    static.publish(TF_MESSAGE(transforms=[footprint]))
    ros.wait(lambda: tf.get_subscription_count() > 1 < static.get_subscription_count())
    robot.on_step = broadcast
    robot.run_until(4)
    assert robot.at_home().success
    ros.wait_for_diagnosis("Not ready, there is no heading")

    pose = PoseWithCovarianceStamped()
    pose.header.frame_id = "odom"
    initial = robot.say("initialpose", pose)
    robot.run_until(4.4)
    ros.wait_for_log("it is in the frame odom")
    pose.header.frame_id, turn = "map", pose.pose.pose.orientation
    turn.z, turn.w = math.sin(0.55), math.cos(0.55)  # It is 0.1 rad off.
    robot.repeat(initial, pose)
    robot.run_until(24)
    assert robot.by_tf(0, of_an_ekf)[0, 0] < 6
    _, off_m, off_deg = robot.by_tf(9, of_an_ekf)
    assert (off_m.max() < 0.05, off_deg.max() < 2) == (True, True)
    assert robot.ready == [False, True]
    assert ("map", "gps_enu") in [(it.header.frame_id, it.child_frame_id) for it in links]


def test_home_is_set_where_the_wheels_have_carried_the_robot(ros):
    robot = Robot(ros, [Stage(6), Stage(10, 0.5), Stage(9)], is_recorded=False)
    robot.run_until(5)
    assert robot.at_home().success
    robot.run_until(13)
    robot.shed_until_s = 99
    robot.run_until(19)
    fix, reply = ros.heard["fix"][-1], ros.call(Trigger, "akf_nav/set_home")
    assert (fix.status.status, fix.latitude) == (-1, pytest.approx(47.285, abs=0.001))
    assert reply.success
    place, about = reply.message.removeprefix("home is [").split("], with ")
    true_m = robot.receiver.truth(robot.receiver.start.plus(19)).ecef_m
    assert math.dist(Geodetic(*map(float, place.split(","))).ecef_m(), true_m) < 0.05
    assert float(about.split("°")[0]) == pytest.approx(32.7, abs=1)
    assert 0.04 < float(about.split("sigma of ")[1].split()[0]) < 0.1
