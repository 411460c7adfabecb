"""akf_nav_node as its users see it, over real DDS."""

import math
import time
from dataclasses import fields, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from builtin_interfaces.msg import Time
from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.qos import QoSProfile, ReliabilityPolicy
from ros.bench import Driver, seconds
from rosgraph_msgs.msg import Clock
from scipy.spatial.transform import Rotation
from std_srvs.srv import Trigger

from akf_nav.estimation.settings import Settings
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.driver_messages import message_class, to_ros
from akf_nav.ublox.messages import Rawx, Sfrbx

BEST_EFFORT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
CONFIG = Path(__file__).parents[3] / "config"


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def play(ros, log):
    assert ros.exit_status(ros.start("player", log, "--rate", 0, "--wait-for-node")) == 0


def epochs(receiver, duration_s):
    return [message for message in receiver.messages(duration_s) if isinstance(message, Rawx)]


def test_northward_motion_in_every_output(ros, northward, drive):
    ros.start_node(datum=list(northward.origin), frame_id="antenna")
    before_s = time.time()
    play(ros, drive)
    fixes = ros.wait_for("fix", 30)
    count = sum(fix.status.status == 0 for fix in fixes)
    odometry, velocity = ros.wait_for("odometry", count)[-1], ros.wait_for("velocity", count)[-1]
    truth = northward.truth(epochs(northward, 30)[-1].time)

    fix = fixes[-1]
    place = Geodetic(fix.latitude, fix.longitude, fix.altitude)
    assert np.linalg.norm(place.ecef_m() - truth.ecef_m) < 3
    assert (fix.header.frame_id, odometry.child_frame_id) == ("antenna", "antenna")
    assert odometry.header.frame_id == velocity.header.frame_id == "gps_enu"
    assert odometry.header.stamp == velocity.header.stamp == fix.header.stamp
    assert xyz(odometry.pose.pose.position) == pytest.approx([0, 290, 0], abs=3)
    assert xyz(velocity.twist.twist.linear) == pytest.approx([0, 10, 0], abs=0.3)
    assert xyz(odometry.twist.twist.linear) == pytest.approx([10, 0, 0], abs=0.3)
    turn = odometry.pose.pose.orientation
    rotated = Rotation.from_quat([*xyz(turn), turn.w]).apply(xyz(odometry.twist.twist.linear))
    assert rotated == pytest.approx(xyz(velocity.twist.twist.linear), abs=1e-9)

    stamps_s = [before_s, *(seconds(fix.header.stamp) for fix in fixes), time.time()]
    assert all(earlier < later for earlier, later in pairwise(stamps_s))
    utc_s = seconds(ros.wait_for("time_reference", 30)[0].time_ref)
    assert utc_s == pytest.approx(1749031200 - 18, abs=0.002)  # 2025-06-04 10:00 GPS time

    figures = ros.wait_for_figure("epochs", 30)
    assert int(figures["satellites_gps"]) > 0
    assert int(figures["satellites_galileo"]) > 0
    assert 0 < float(figures["horizontal_sigma_m"]) < 5
    assert figures["missed_epochs"] == "0"


def published_covariances(ros, log, **parameters):
    """The 3 by 3 linear part of each covariance of the last epoch."""
    ros.start_node(**parameters)
    play(ros, log)
    fixes = ros.wait_for("fix", 30)
    count = sum(fix.status.status == 0 for fix in fixes)
    odometry, velocity = ros.wait_for("odometry", count)[-1], ros.wait_for("velocity", count)[-1]
    six_by_six = odometry.pose.covariance, odometry.twist.covariance, velocity.twist.covariance
    linear = [covariance.reshape(6, 6)[:3, :3] for covariance in six_by_six]
    return [fixes[-1].position_covariance.reshape(3, 3), *linear]


def test_every_covariance_stays_positive_definite_in_two_d_mode(ros, drive):
    for covariance in published_covariances(ros, drive):
        assert covariance[0, 1] != 0
        assert not covariance[2, :2].any()
        covariance[2, 2] = 1e-6  # As robot_localization does.
        assert np.linalg.eigvalsh(covariance).min() > 0


def test_full_covariance_keeps_the_vertical_terms(ros, drive):
    for covariance in published_covariances(ros, drive, full_covariance=True):
        assert covariance[2, :2].all()


def test_with_our_driver_and_no_device_the_advice_is_about_the_device(ros):
    ros.start("receiver", device=ros.folder / "absent")
    ros.start_node()
    message = ros.wait_for_diagnosis("though ubx_receiver advertises /rxmraw").message
    assert "ublox_gps" not in message


def test_reset_restarts_the_filter_and_keeps_ephemerides_and_datum(ros, northward, drive):
    ros.start_node(stamp_source="gnss")
    play(ros, drive)
    fixes = ros.wait_for("fix", 30)
    assert ros.call(Trigger, "akf_nav/reset").success
    Driver(ros).connect().send(epochs(northward, 45)[30:])

    ros.wait_for("fix", 45)
    assert [fix.status.status for fix in fixes[29:31]] == [0, -1]
    assert fixes[30].position_covariance_type == fixes[30].COVARIANCE_TYPE_KNOWN
    assert ros.wait_for_figure("epochs", 45)["restarts"] == "1"
    first, *_, last = ros.wait_for("odometry", sum(fix.status.status == 0 for fix in fixes))
    assert xyz(first.pose.pose.position) == pytest.approx([0, 0, 0], abs=1e-6)
    elapsed_s = seconds(last.header.stamp) - seconds(first.header.stamp)
    assert last.pose.pose.position.y == pytest.approx(10 * elapsed_s, abs=3)
    assert last.header.stamp == ros.wait_for("time_reference", 45)[-1].time_ref


def test_with_the_cache_a_restart_has_a_position_within_two_epochs(ros, northward, drive):
    cache = ros.folder / "cache" / "ephemerides"
    node = ros.start_node(ephemeris_cache=cache)
    play(ros, drive)
    ros.wait_for("fix", 30)
    assert ros.interrupt(node) == 0

    ros.start_node(ephemeris_cache=cache)
    Driver(ros).connect().send(epochs(northward, 62)[60:])
    assert ros.wait_for("fix", 32)[-1].latitude == pytest.approx(47.29, abs=0.01)


def test_no_message_ends_the_node_or_spoils_a_fix(ros, northward, drive):
    node = ros.start_node()
    play(ros, drive)
    driver, later = Driver(ros).connect(), epochs(northward, 60)[30:]
    for rawx, value in zip(later, [math.nan, math.inf, 0.0, -1e300, 1e300], strict=False):
        rows = rawx.measurements.copy()
        rows["code_m"] = rows["phase_cycles"] = value
        driver.send([replace(rawx, measurements=rows), replace(rawx, tow_s=value)])
    good = later[5]
    miscounted = to_ros(good)
    miscounted.num_meas = 255
    driver.publishers[Rawx].publish(miscounted)
    driver.send(
        replace(good, **change)
        for change in (
            {"week": 0},
            {"week": 65535, "leap_s": -128},
            {"tow_s": good.tow_s + 0.1, "measurements": good.measurements[:0]},
            {"tow_s": good.tow_s + 0.2, "measurements": np.tile(good.measurements, 20)},
        )
    )
    random = np.random.default_rng(1)
    for count in 0, 1, 4, 8, 9, 10, 300:
        words = tuple(random.integers(2**32, size=count).tolist())
        driver.send(Sfrbx(gnss_id, 3, 0, 0, 0, 2, words) for gnss_id in (0, 2, 3, 5, 6, 255))
    driver.send(later[6:])

    last_s = later[-1].time.gps_s + 315_964_800 - 18
    references = ros.heard["time_reference"]
    ros.wait(lambda: references and abs(seconds(references[-1].time_ref) - last_s) < 0.1)
    ros.wait(lambda: ros.heard["fix"][-1].header.stamp == references[-1].header.stamp)
    assert ros.heard["fix"][-1].status.status == 0
    for fix in ros.heard["fix"]:
        assert np.isfinite([fix.latitude, fix.longitude, fix.altitude]).all()
        assert np.linalg.eigvalsh(fix.position_covariance.reshape(3, 3)).min() > 0
    assert ros.interrupt(node) == 0
    assert "Traceback" not in ros.log()


def test_a_burst_of_subframes_is_counted_whole_with_no_epoch_to_wake_the_node(ros):
    clock = ros.node.create_publisher(Clock, "/clock", 1)  # It stands still.
    ros.start_node(input_depth=1, use_sim_time=True)
    ros.node.create_timer(0.1, lambda: clock.publish(Clock(clock=Time(sec=1))))
    ros.wait_for_diagnosis("No RAWX")  # It has had the clock by then, or it would say so.
    Driver(ros).connect().send([Sfrbx(0, 3, 0, 0, 0, 2, (0,) * 10)] * 400)
    assert ros.wait_for_figure("sfrbx", 400)["rawx"] == "0"


def test_rclpy_still_warns_of_a_queued_input_whose_qos_does_not_fit(ros):
    ros.start_node()
    ros.node.create_publisher(message_class("tf2_msgs/msg/TFMessage"), "/tf_static", 1)
    ros.wait_for_log("offering incompatible QoS")


def test_a_full_disk_is_reported_and_stops_no_fix(ros, drive):
    node = ros.start_node(output="/dev/full")
    play(ros, drive)
    assert ros.wait_for("fix", 30)[-1].status.status == 0
    assert ros.interrupt(node) == 0
    assert "No space left on device" in ros.log()
    assert "Traceback" not in ros.log()


def test_diagnostics_name_each_mistake_of_setting_up(ros, northward):
    ros.start_node()
    assert ros.wait_for_diagnosis("ublox_gps driver never publishes").level == b"\x02"
    ros.wait_for("diagnostics", len(ros.heard["diagnostics"]) + 1)
    assert ros.log().count("ublox_gps driver never publishes") == 1

    mismatched = Driver(ros, qos=BEST_EFFORT)
    ros.wait_for_diagnosis("set input_reliability to best_effort")
    for publisher in mismatched.publishers.values():
        ros.node.destroy_publisher(publisher)

    Driver(ros).connect().send(epochs(northward, 20))
    ros.wait_for_log("RAWX arrives without SFRBX")
    assert {fix.status.status for fix in ros.wait_for("fix", 20)} == {-1}
    assert not ros.heard["odometry"]


def test_best_effort_input_and_the_hint_at_the_other_driver(ros, northward):
    pytest.importorskip("ublox_ubx_msgs")
    Driver(ros, "ublox_ubx_msgs")
    ros.start_node(input_reliability="best_effort")
    ros.wait_for_diagnosis("set input_messages to ublox_ubx_msgs")
    driver, first = Driver(ros, qos=BEST_EFFORT), epochs(northward, 1)
    ros.wait(lambda: driver.send(first) or ros.heard["fix"])


def test_parameters_are_described_coerced_and_checked_for_spelling(ros):
    arguments = "--ros-args", "--params-file", CONFIG / "akf_nav.yaml", "--"
    ros.start("node", *arguments, elevation_mask_deg=5, datum=[51, -1, 100], fix_sgima_m=1.0)
    names = [member.name for member in (*fields(Settings), *fields(NodeSettings))]
    ros.wait_for("diagnostics", 1)
    described = ros.call(DescribeParameters, "akf_nav/describe_parameters", names=names)
    assert all(it.description and it.read_only for it in described.descriptors)
    asked = ["elevation_mask_deg", "datum"]
    mask, datum = ros.call(GetParameters, "akf_nav/get_parameters", names=asked).values
    assert (mask.double_value, list(datum.double_array_value)) == (5.0, [51.0, -1.0, 100.0])
    assert ros.log().count("There is no parameter") == 1
    assert "'fix_sgima_m'; did you mean fix_sigma_m?" in ros.log()


def test_an_empty_list_counts_as_unset_and_is_no_misspelling(ros):
    file = ros.folder / "own.yaml"
    file.write_text("/**:\n  ros__parameters:\n    datum: []\n    of_another_node: []\n")
    ros.start("node", "--ros-args", "--params-file", file)
    (datum,) = ros.call(GetParameters, "akf_nav/get_parameters", names=["datum"]).values
    assert datum.type == ParameterType.PARAMETER_NOT_SET
    assert "There is no parameter" not in ros.log()


@pytest.mark.parametrize(
    ("name", "value", "cure"),
    [
        ("filter", "kalman", "choose from akf"),
        ("datum", [95.0, 0.0, 0.0], "[latitude_deg, longitude_deg, height_m]"),
        ("datum", [51.7, -1.2, 100], "decimal point"),
        ("output", "/no/such/folder.csv", "choose another"),
    ],
)
def test_a_bad_parameter_ends_the_node_with_its_cure(ros, name, value, cure):
    assert ros.exit_status(ros.start("node", **{name: value})) == 2
    assert cure in ros.log().splitlines()[-1]
    assert "Traceback" not in ros.log()
