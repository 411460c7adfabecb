"""A simulated robot with wheels through the node, over real DDS and on simulated time."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from cli.commands import akf_nav
from geometry_msgs.msg import Quaternion
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile
from ros.bench import PATIENCE_S, Driver, seconds
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_srvs.srv import Trigger

from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.messages.orientation import quaternion
from akf_nav.formats.messages.wheel_messages import DatedWheels, transform, yaw_rad
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.driver_messages import make, message_class
from akf_nav.ros.node.output_messages import header, time_message
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.robot import Robot, Stage
from akf_nav.ublox.messages import Rawx

START_S = 1000  # On the simulated clock.
TF_MESSAGE = message_class(DatedWheels.TYPE)


class Mower:
    """Its lever arm is 0.5 m, its wheels read 2% long, and its gyro drifts by 0.01 rad/s."""

    def __init__(self, ros, stages, rate_hz, shed_until_s=0.0, is_recorded=True, **parameters):
        self.ros, self.robot, self.shed_until_s = ros, Robot(stages), shed_until_s
        self.receiver = SimulatedReceiver(
            self.robot.antenna, rate_hz, satellites=14, head_start_s=40
        )
        self.frame, self.stamp_offset_s, self.now_s, self.sent = "odom", 0.0, None, []
        self.messages = self.receiver.messages()
        self.headings = ros.listen(Imu, "akf_nav/heading")
        self.poses = ros.listen(Odometry, "akf_nav/odometry/base")
        self.dated, self.is_recorded, self.step_s = [], is_recorded, 0.1
        if is_recorded:
            topic = f"akf_nav/{DatedWheels.TOPIC}"
            ros.node.create_subscription(TF_MESSAGE, topic, lambda it: self._record(it), 100)
        home = Geodetic.from_ecef(self.receiver.truth(self.receiver.start).ecef_m)
        places = {"home": list(home), "datum": list(map(float, self.receiver.origin))}
        self.node = ros.start_node(use_sim_time=True, **places, **parameters)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        frames = ros.node.create_publisher(TF_MESSAGE, "/tf_static", latched)
        lever_arm = transform(make, 0, ("base_link", "gps"), self.robot.antenna_offset_m, 0.0)
        frames.publish(TF_MESSAGE(transforms=[lever_arm]))
        self.clock = ros.node.create_publisher(Clock, "/clock", 1)
        self.wheels = ros.node.create_publisher(Odometry, "akf_nav/wheels", 1000)
        ros.wait(
            lambda: all(it.get_subscription_count() for it in (frames, self.clock, self.wheels))
        )
        self.echo = ros.node.create_client(GetParameters, "akf_nav/get_parameters")
        ros.wait(self.echo.service_is_ready)
        self.driver = Driver(ros).connect()

    def run_until(self, end_s, is_heard=True):
        """Before each epoch come the wheels' poses since the last, and then the node's beat."""
        while self.now_s is None or self.now_s < end_s - 0.01:
            message = next(self.messages)
            if isinstance(message, Rawx):
                before_s, self.now_s = self.now_s, message.time.since(self.receiver.start)
                if before_s:  # Two epochs give the node its beat.
                    times_s = np.arange(self.now_s - 0.04, before_s, -self.step_s)[::-1]
                    self._drive(times_s, is_heard and self.is_recorded)
                if self.now_s < self.shed_until_s:
                    message = Rawx(**vars(message) | {"measurements": message.measurements[:0]})
                self._set_clock(self.now_s)
                self._settle()
            self.sent.append(message)
            self.driver.send([message])
            if isinstance(message, Rawx):
                self.ros.wait_for("fix", round(self.now_s * self.receiver.rate_hz) + 1)

    def _set_clock(self, elapsed_s):
        self.clock.publish(Clock(clock=time_message(round((START_S + elapsed_s) * 1e9))))

    def _settle(self, trips=2):
        for _ in range(trips):  # So that the node has all that was sent.
            self.ros.wait(self.echo.call_async(GetParameters.Request()).done)

    def _record(self, message):
        self.dated.append(DatedWheels.from_ros(message))
        self.sent.append(self.dated[-1])

    def _drive(self, times_s, is_heard):
        if not (count := len(self.dated)):
            self._settle()  # The first beat may come after its epoch.
        for at_s, (x_m, y_m, yaw) in zip(times_s, self.robot.odometry(times_s), strict=True):
            message = Odometry(child_frame_id="base_link")
            stamp = time_message(round((START_S + at_s + self.stamp_offset_s) * 1e9))
            message.header.stamp, message.header.frame_id = stamp, self.frame
            pose = message.pose.pose
            pose.position.x, pose.position.y = x_m, y_m
            pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
            self.wheels.publish(message)
        self._settle(trips=1)
        self._set_clock(self.now_s - 0.03)
        if is_heard:
            self.ros.wait(lambda: len(self.dated) > count)
        else:
            self._settle()

    def errors(self, first_s):
        """From then on: of base_link in east and north, and of the heading in degrees."""
        last = self.ros.heard["fix"][-1].header.stamp
        self.ros.wait(
            lambda: all(it and it[-1].header.stamp == last for it in (self.poses, self.headings))
        )
        count = round((self.now_s - first_s) * self.receiver.rate_hz) + 1
        true = self.robot.base_link(self.now_s - np.arange(count)[::-1] / self.receiver.rate_hz)
        poses, headings = self.poses[-count:], self.headings[-count:]
        assert [it.header.stamp for it in poses] == [it.header.stamp for it in headings]
        assert seconds(poses[0].header.stamp) - START_S == pytest.approx(first_s, abs=0.1)
        place_m = [[it.pose.pose.position.x, it.pose.pose.position.y] for it in poses]
        yaws_rad = np.array([yaw_rad(it.orientation) for it in headings])
        assert [yaw_rad(it.pose.pose.orientation) for it in poses] == pytest.approx(yaws_rad)
        return place_m - true[:, :2], np.degrees(np.angle(np.exp(1j * (yaws_rad - true[:, 3]))))

    def at_home(self):
        return self.ros.call(Trigger, "akf_nav/at_home")


def test_the_heading_is_found_and_the_map_transform_puts_the_robot_in_its_place(ros):
    transforms = ros.listen(TF_MESSAGE, "/tf")
    stages = [Stage(9), Stage(12, 0.5), Stage(5, 0.5, 0.3)]
    mower = Mower(ros, stages, 5, is_recorded=False, publish_map_tf=True)
    mower.run_until(9)
    assert mower.at_home().success
    ros.wait(lambda: mower.poses)
    assert (mower.headings, transforms, mower.poses[-1].pose.covariance[-1]) == ([], [], 1000)
    mower.run_until(26)
    assert abs(mower.errors(11.6)[1]).max() < 3  # After 1 m.
    place_m, yaw_deg = mower.errors(19.6)  # After 5 m.
    assert abs(yaw_deg).max() < 1
    assert abs(place_m).max() < 0.05

    pose, heading = mower.poses[-1], mower.headings[-1]
    assert (pose.header.frame_id, pose.child_frame_id) == ("gps_enu", "base_link")
    assert (heading.header.frame_id, heading.angular_velocity_covariance[0]) == ("base_link", -1)
    assert heading.orientation_covariance[-1] == pose.pose.covariance[-1] < math.radians(3) ** 2
    twist = pose.twist.twist
    assert [twist.linear.x, twist.linear.y, twist.angular.z] == pytest.approx(
        [0.5, 0, 0.3], abs=0.04
    )

    ros.wait(lambda: transforms)
    ros.wait(lambda: seconds(transforms[-1].transforms[0].header.stamp) > START_S + 27.1)
    (stamped,) = transforms[-1].transforms
    assert (stamped.header.frame_id, stamped.child_frame_id) == ("map", "odom")
    shift, turn_rad = stamped.transform.translation, yaw_rad(stamped.transform.rotation)
    (x_m, y_m, own_rad), true = mower.robot.odometry(np.r_[26.0])[0], mower.robot.base_link(26.0)
    in_map_m = complex(shift.x, shift.y) + complex(x_m, y_m) * np.exp(1j * turn_rad)
    assert [in_map_m.real, in_map_m.imag, own_rad + turn_rad] == pytest.approx(
        true[[0, 1, 3]], abs=0.05
    )
    assert float(ros.wait_for_figure("epochs", 131)["wheel_scale"]) == pytest.approx(0.98, abs=0.01)


@pytest.mark.parametrize(("rate_hz", "count"), [(5, 5), (0.5, 50)])
def test_poses_at_100_hz_make_one_message_an_epoch_which_that_epoch_may_use(ros, rate_hz, count):
    mower = Mower(ros, [Stage(12, 0.5)], rate_hz)
    mower.step_s = 0.01
    mower.run_until(6 / rate_hz)
    epochs_s = [it.time.gps_s for it in mower.sent if isinstance(it, Rawx)][2:]
    assert len(mower.dated) == len(epochs_s) == 5
    for dated, epoch_s in zip(mower.dated, epochs_s, strict=True):
        before_s = [epoch_s - it.time.gps_s for it in dated.poses]
        assert before_s[::-1][: count - 1] == pytest.approx(0.04 * np.arange(1, count), abs=0.003)
        assert before_s[-1] > epoch_s - dated.usable_ns / 1e9 > 0
        assert dated.antenna_offset_m == mower.robot.antenna_offset_m


def test_parked_for_ten_minutes_it_stays_put(ros):
    mower = Mower(ros, [Stage(9), Stage(12, 0.5), Stage(610)], 2)
    mower.run_until(9)
    assert mower.at_home().success
    mower.run_until(624)
    place_m, yaw_deg = mower.errors(24)
    assert np.ptp(yaw_deg) < 0.5
    assert np.hypot(*np.ptp(place_m, axis=0)) < 0.02


def test_from_a_dock_in_a_shed_and_again_from_its_bag(ros):
    pytest.importorskip("rosbags")
    from akf_nav.formats.bags.writer import write_bag

    anchors = ros.listen(message_class(DatedAnchor.TYPE), f"akf_nav/{DatedAnchor.TOPIC}")
    config, heading_deg = ros.folder / "dock.yaml", 32.7
    own = {"home_heading_deg": heading_deg, "output": ros.folder / "live.csv"}
    mower = Mower(ros, [Stage(8), Stage(20, -0.5)], 5, shed_until_s=14.5, **own)
    mower.run_until(6)
    reply = mower.at_home()
    assert (reply.success, "wheels carry it" in reply.message) == (True, True)
    ros.wait(lambda: anchors)
    mower.sent.append(DatedAnchor.from_fix(anchors[0]))
    mower.run_until(14)
    assert ros.heard["fix"][-1].status.status == -1
    mower.run_until(26)
    place_m, yaw_deg = mower.errors(6.4)
    assert np.hypot(*place_m.T).max() < 0.1
    assert abs(yaw_deg).max() < 2
    assert ros.heard["fix"][-1].status.status == 0
    assert ros.interrupt(mower.node) == 0

    live = (ros.folder / "live.csv").read_text()
    write_bag(ros.folder / "bag", mower.sent, "sqlite3")
    config.write_text(f"datum: {list(map(float, mower.receiver.origin))}")
    assert akf_nav("solve", ros.folder / "bag", "--config", config).out == live
    own |= {"output": ros.folder / "replay.csv", "datum": list(map(float, mower.receiver.origin))}
    node = ros.start_node(**own)
    player = ros.start("player", ros.folder / "bag", "--rate", 0, "--wait-for-node")
    assert (ros.exit_status(player), ros.interrupt(node)) == (0, 0)
    assert (ros.folder / "replay.csv").read_text() == live


@pytest.mark.parametrize(("offset_s", "side"), [(-37.0, "behind"), (37.0, "ahead of")])
def test_stamps_on_another_clock_are_dated_by_their_arrival(ros, offset_s, side):
    mower = Mower(ros, [Stage(9), Stage(12, 0.5)], 5)
    mower.stamp_offset_s = offset_s
    mower.run_until(2, is_heard=False)
    ros.wait_for_diagnosis(f" 37.0 s {side}")
    mower.run_until(20)
    assert abs(mower.errors(13)[1]).max() < 2


def test_an_odometry_in_the_map_frame_is_left_out(ros):
    mower = Mower(ros, [Stage(9)], 5)
    mower.frame = "map"
    mower.run_until(2, is_heard=False)
    ros.wait_for_diagnosis("would feed the fix back")
    assert not mower.dated


def test_stamps_that_step_are_dated_anew(ros):
    mower = Mower(ros, [Stage(9), Stage(6, 0.5), Stage(8, 0.5, 0.3)], 5)
    for until_s, mower.stamp_offset_s in (16, 0.0), (18, 1.2), (20, 0.9), (22, -60.0):
        mower.run_until(until_s)
    ros.wait_for_diagnosis("dated by their arrival")
    times_s = [it.time.since(mower.receiver.start) for dated in mower.dated for it in dated.poses]
    assert times_s == pytest.approx(np.arange(0.26, 22, 0.1), abs=0.003)
    assert abs(mower.errors(13)[1]).max() < 2


def test_an_imu_gives_each_recorded_pose_its_tilt(ros):
    mower = Mower(ros, [Stage(9)], 5)
    imus = ros.node.create_publisher(Imu, "akf_nav/imu", 100)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    frames = ros.node.create_publisher(TF_MESSAGE, "/tf_static", latched)
    ros.wait(lambda: frames.get_subscription_count() and imus.get_subscription_count())
    facing_back = transform(make, 0, ("base_link", "imu"), (0, 0, 0), math.pi)
    frames.publish(TF_MESSAGE(transforms=[facing_back]))
    # Then the node has this, and has also discovered the earlier publisher.
    assert frames.wait_for_all_acked(Duration(seconds=PATIENCE_S))
    mower.run_until(0.2)
    for epoch_s in np.arange(0.4, 2.1, 0.2):
        for at_s in epoch_s - np.arange(0.23, 0.03, -0.005):
            turn = Quaternion(**quaternion(1.0, 0.1 * at_s, -0.2))
            imus.publish(Imu(header=header(round((START_S + at_s) * 1e9), "imu"), orientation=turn))
        mower.run_until(epoch_s)
    tilts_rad = np.array([it.tilt_rad for dated in mower.dated for it in dated.poses])
    true_rad = [(-0.1 * at_s, 0.2) for at_s in np.arange(0.26, 2, 0.1)]
    assert tilts_rad == pytest.approx(np.array(true_rad), abs=1e-5)
