"""Anchors and the continuous odometry in the node, over real DDS."""

import csv
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from cli.commands import akf_nav, write_log
from nav_msgs.msg import Odometry
from rclpy.time import Time
from ros.bench import Driver
from sensor_msgs.msg import NavSatFix
from std_srvs.srv import Trigger

from akf_nav.formats.messages.anchor_messages import DatedAnchor, rtk_anchor
from akf_nav.formats.recording.reader import read_messages
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.driver_messages import make, message_class
from akf_nav.simulation.trajectories import standing_still
from akf_nav.ublox.drivers import UBLOX_UBX_MSGS
from akf_nav.ublox.messages import NavPvt, Rawx

SHIFT_M = np.array([1.0, -1.0, 0.5])


class Feed:
    """Sends a receiver's messages a few epochs at a time, and waits for their fixes."""

    def __init__(self, ros, receiver, **driver):
        self.ros, self.driver = ros, Driver(ros, **driver).connect()
        self.messages, self.sent, self.times = receiver.messages(), [], []

    def epochs(self, count):
        for _ in range(count):
            for message in self.messages:
                self.sent.append(message)
                self.driver.send([message])
                if isinstance(message, Rawx):
                    self.times.append(message.time)
                    break
            fix = self.ros.wait_for("fix", len(self.times))[-1]
        return fix


def ecef_m(fix):
    return Geodetic(fix.latitude, fix.longitude, fix.altitude).ecef_m()


def anchor_message(place_m, stamp=None, **changes):
    fix = DatedAnchor(0, *Geodetic.from_ecef(place_m), tuple(np.eye(3).ravel() / 2500)).to_ros(make)
    fix.header.stamp = stamp or fix.header.stamp
    for name, value in changes.items():
        setattr(fix.status if name == "status" else fix, name, value)
    return fix


def anchor_publisher(ros):
    publisher = ros.node.create_publisher(NavSatFix, "akf_nav/anchor", 10)
    ros.wait(publisher.get_subscription_count)
    return publisher


def test_a_late_anchor_moves_the_fix_and_not_the_odometry_and_a_bag_repeats_it(ros, northward):
    pytest.importorskip("rosbags")
    from akf_nav.formats.bags.writer import write_bag

    dated = ros.listen(NavSatFix, "akf_nav/anchor/gps_time")
    continuous = ros.listen(Odometry, "akf_nav/odometry/continuous")
    transforms = ros.listen(message_class("tf2_msgs/msg/TFMessage"), "/tf")
    node = ros.start_node(output=ros.folder / "live.csv", publish_tf=True)
    feed, publisher = Feed(ros, northward), anchor_publisher(ros)
    earlier = feed.epochs(12)
    true_m = northward.truth(feed.times[-1]).ecef_m
    feed.epochs(1)
    publisher.publish(anchor_message(true_m + SHIFT_M, earlier.header.stamp))
    ros.wait(lambda: dated)
    feed.sent.append(DatedAnchor.from_fix(dated[0]))
    assert ecef_m(feed.epochs(1)) == pytest.approx(
        northward.truth(feed.times[-1]).ecef_m + SHIFT_M, abs=0.04
    )
    assert ros.call(Trigger, "akf_nav/reset").success
    last = feed.epochs(4)
    ros.wait(lambda: transforms and transforms[-1].transforms[0].header.stamp == last.header.stamp)
    ros.wait(lambda: continuous and continuous[-1].header.stamp == last.header.stamp)

    track_m = [[getattr(one.pose.pose.position, axis) for axis in "xyz"] for one in continuous]
    assert len(track_m) >= 10
    assert abs(np.diff(track_m, axis=0) - [0, 10, 0]).max() < 0.1
    transform = transforms[-1].transforms[0]
    assert (transform.header.frame_id, transform.child_frame_id) == ("gps_odom", "gps")
    assert transform.transform.translation.y == track_m[-1][1]
    ros.wait_for_figure("epochs", 18)
    ros.wait(lambda: float(ros.figures()["anchor_age_s"]) > 6.0)  # The receiver is now silent.
    figures = ros.figures()
    assert (figures["anchors"], figures["anchors_refused"]) == ("1", "0")
    assert {"frame_offset_east_m", "frame_offset_north_m", "frame_offset_up_m"} < set(figures)
    assert ros.interrupt(node) == 0

    assert float((ros.folder / "live.csv").read_text().splitlines()[-1].split(",")[24]) == 6.0
    before_reset = (ros.folder / "live.csv").read_text().splitlines()[:15]
    write_bag(ros.folder / "bag", feed.sent, "sqlite3")
    assert akf_nav("solve", ros.folder / "bag").out.splitlines()[:15] == before_reset
    node = ros.start_node(output=ros.folder / "replay.csv")
    assert (
        ros.exit_status(ros.start("player", ros.folder / "bag", "--rate", 0, "--wait-for-node"))
        == 0
    )
    assert ros.interrupt(node) == 0
    assert (ros.folder / "replay.csv").read_text().splitlines()[:15] == before_reset


def test_at_home(ros, northward):
    docked = replace(northward, trajectory=standing_still)
    home_m = docked.origin.ecef_m() + SHIFT_M
    dated = ros.listen(NavSatFix, "akf_nav/anchor/gps_time")
    ros.start_node(home=list(Geodetic.from_ecef(home_m)))
    reply = ros.call(Trigger, "akf_nav/at_home")
    assert (reply.success, reply.message[:7]) == (False, "not yet")
    feed = Feed(ros, docked)
    distance_m = np.linalg.norm(ecef_m(feed.epochs(12)) - home_m)
    reply = ros.call(Trigger, "akf_nav/at_home")
    assert reply.success
    assert float(reply.message.split()[-4]) == pytest.approx(distance_m, abs=0.1)
    ros.wait(lambda: dated)
    assert ecef_m(feed.epochs(2)) == pytest.approx(home_m, abs=0.04)

    anchor_publisher(ros).publish(anchor_message(home_m + 2))
    ros.wait(lambda: len(dated) == 2)
    assert ecef_m(feed.epochs(2)) == pytest.approx(home_m, abs=0.04)
    ros.wait_for_diagnosis("an anchor is refused")
    assert ros.figures()["anchors_refused"] == "1"


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({}, "home is not set"),
        ({"filter": "paper", "home": [47.0, 8.0, 500.0]}, "takes no anchors"),
    ],
)
def test_at_home_says_why_it_cannot_work(ros, parameters, cause):
    ros.start_node(**parameters)
    reply = ros.call(Trigger, "akf_nav/at_home")
    assert not reply.success
    assert cause in reply.message


def test_a_bad_anchor_is_explained_and_changes_nothing(ros, northward):
    node = ros.start_node(output=ros.folder / "live.csv")
    feed, publisher = Feed(ros, northward), anchor_publisher(ros)
    place_m = ecef_m(feed.epochs(10))
    faults = {
        "latitude nan": anchor_message(place_m, latitude=np.nan),
        "the status -1": anchor_message(place_m, status=-1),
        "unknown covariance": anchor_message(place_m, position_covariance_type=0),
        "positive-definite": anchor_message(place_m, position_covariance=np.zeros(9)),
        "in the future": anchor_message(place_m, Time(seconds=2**31 - 1).to_msg()),
        "distant past": anchor_message(place_m, Time(seconds=1).to_msg()),
    }
    for cause, message in faults.items():
        feed.epochs(1)
        publisher.publish(message)
        ros.wait_for_log(cause)
    feed.epochs(1)
    assert ros.wait_for_figure("anchors_refused", len(faults))["faults"] == "0"
    assert ros.interrupt(node) == 0
    solved = akf_nav("solve", write_log(ros.folder / "log", feed.sent))
    assert (ros.folder / "live.csv").read_text() == solved.out


def test_rtk_from_the_ublox_dgnss_driver(ros, northward):
    ros.start_node(input_messages=UBLOX_UBX_MSGS, anchor_source="receiver")
    feed = Feed(ros, replace(northward, rtk_until_s=10), package=UBLOX_UBX_MSGS)
    ros.wait(feed.driver.publishers[NavPvt].get_subscription_count)
    assert ecef_m(feed.epochs(15)) == pytest.approx(
        northward.truth(feed.times[-1]).ecef_m, abs=0.05
    )


def test_a_real_walk_keeps_to_its_rtk_track_after_losing_it(ros, data):
    messages = list(read_messages(data / "x20p-boulder-walk-20250828" / "gnss_1730.ubx", print))
    fixes = [message for message in messages if isinstance(message, NavPvt)]
    cut_ms = fixes[0].i_tow + 55_000
    kept = [one for one in messages if not isinstance(one, NavPvt) or one.i_tow < cut_ms]
    log = write_log(ros.folder / "outage.ubx", kept)
    node = ros.start_node(anchor_source="receiver", output=ros.folder / "live.csv")
    assert ros.exit_status(ros.start("player", log, "--rate", 0, "--wait-for-node")) == 0
    assert ros.interrupt(node) == 0
    live = (ros.folder / "live.csv").read_text()
    assert live == akf_nav("solve", log, "--anchors", "receiver").out

    rows = {round(4 * float(row["gps_tow_s"])): row for row in csv.DictReader(live.splitlines())}
    truth = [anchor for one in fixes if one.i_tow >= cut_ms and (anchor := rtk_anchor(one))]
    errors_m = [
        [float(rows[round(4 * one.time.tow_s)][f"{axis}_m"]) for axis in "xyz"] - one.ecef_m
        for one in truth
    ] @ Geodetic.from_ecef(truth[0].ecef_m).enu_axes()[:2].T
    assert len(truth) > 100
    assert np.sqrt(np.mean(np.sum(errors_m**2, axis=1))) < 0.08
