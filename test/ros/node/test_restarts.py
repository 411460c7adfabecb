"""The state file, home and the precise status in the node, over real DDS."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from rclpy.qos import DurabilityPolicy, QoSProfile
from ros.bench import seconds
from ros.node.test_anchor_inputs import SHIFT_M, Feed, anchor_message, anchor_publisher, ecef_m
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from std_srvs.srv import Trigger

from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.state.state_file import read_state
from akf_nav.ros.node.output_messages import time_message
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.trajectories import standing_still
from akf_nav.ublox.messages import Rawx


def start_again(ros, feed, down_s, **parameters):
    list(islice((it for it in feed.messages if isinstance(it, Rawx)), down_s))
    node = ros.start_node(**parameters)
    # Until the new node hears, since the subscriptions of one that was killed linger.
    ros.wait(lambda: feed.driver.send([feed.sent[0]]) or ros.figures()["sfrbx"] != "0")
    return node


@pytest.mark.parametrize("roofs", [(), (Roof(30, 5),)], ids=["node", "receiver too"])
def test_killed_and_started_again_it_is_within_five_centimetres(ros, northward, roofs):
    receiver, state = replace(northward, satellites=18, obstructions=roofs), ros.folder / "state"
    own = {"state_file": state, "require_anchor": True, "precise_sigma_m": 0.15}
    node = ros.start_node(**own)
    feed, publisher = Feed(ros, receiver), anchor_publisher(ros)
    fix = feed.epochs(15)
    assert fix.status.status == -1
    publisher.publish(
        anchor_message(receiver.truth(feed.times[-1]).ecef_m + SHIFT_M, fix.header.stamp)
    )
    ros.wait_for_figure("epochs", 15)
    assert feed.epochs(8).status.status == 2
    ros.wait(state.exists)
    node.kill()
    ros.exit_status(node)

    start_again(ros, feed, 20, **own)
    fix = feed.epochs(15)
    off_m = receiver.origin.enu_axes() @ (
        ecef_m(fix) - receiver.truth(feed.times[-1]).ecef_m - SHIFT_M
    )
    assert (np.hypot(*off_m[:2]) < 0.05, fix.status.status) == (True, 2)

    heard, latched = [], QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    ros.node.create_subscription(
        String, "akf_nav/starting_state", lambda it: heard.append(it), latched
    )
    ros.wait(lambda: heard)
    assert StartingState.from_ros(heard[0]).state.time in feed.times[15:23]


def test_set_home_outlives_the_node_until_the_parameter_changes(ros, northward):
    receiver, state = replace(northward, trajectory=standing_still), ros.folder / "state"
    node = ros.start_node(state_file=state, require_anchor=True)
    feed = Feed(ros, receiver)
    assert "not yet" in ros.call(Trigger, "akf_nav/set_home").message
    here = feed.epochs(15)
    reply = ros.call(Trigger, "akf_nav/set_home")
    assert (reply.success, "kept in the state file" in reply.message) == (True, True)
    assert read_state(state, pytest.fail).home.place == (
        here.latitude,
        here.longitude,
        here.altitude,
    )
    assert feed.epochs(3).status.status == 0
    assert ros.interrupt(node) == 0

    node = start_again(ros, feed, 400, state_file=state)
    feed.epochs(12)
    assert ros.call(Trigger, "akf_nav/at_home").success
    assert ecef_m(feed.epochs(2)) == pytest.approx(ecef_m(here), abs=0.03)
    assert ros.interrupt(node) == 0

    start_again(ros, feed, 1, state_file=state, home=[47.0, 8.0, 500.0])
    feed.epochs(5)
    assert "is refused" in ros.call(Trigger, "akf_nav/at_home").message


class StandingClock:
    """Simulated time, so that no wait of the test's is a silence of the receiver's."""

    def __init__(self, ros, **parameters):
        self._ros, self._publisher = ros, ros.node.create_publisher(Clock, "/clock", 1)
        ros.start_node(use_sim_time=True, **parameters)
        self.fall_silent_at(1000)

    def fall_silent_at(self, ros_s):
        ros, now = self._ros, Clock(clock=time_message(ros_s * 10**9))
        reports = ros.heard["diagnostics"]
        ros.wait(lambda: self._publisher.publish(now) or seconds(reports[-1].header.stamp) == ros_s)
        ros.wait(lambda: "the receiver is silent" in ros.figures()["not_ready"])


def test_without_wheels_the_last_epoch_serves_the_services_for_five_seconds(ros, northward):
    clock = StandingClock(ros)
    here = Feed(ros, replace(northward, trajectory=standing_still)).epochs(15)
    clock.fall_silent_at(1003)
    assert f"[{here.latitude:.9f}" in ros.call(Trigger, "akf_nav/set_home").message
    assert ros.call(Trigger, "akf_nav/at_home").success
    clock.fall_silent_at(1007)
    for service in "at_home", "set_home":
        assert "no measurements are arriving" in ros.call(Trigger, f"akf_nav/{service}").message


def test_at_home_is_refused_while_driving(ros, northward):
    StandingClock(ros, home=list(map(float, northward.origin)))
    Feed(ros, northward).epochs(2)
    for service in "at_home", "set_home":
        assert not ros.call(Trigger, f"akf_nav/{service}").success
    assert "moves at 10.0" in ros.call(Trigger, "akf_nav/at_home").message
    assert ros.wait_for_figure("epochs", 2)["anchors"] == "0"
