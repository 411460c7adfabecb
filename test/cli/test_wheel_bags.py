"""Bags as a robot's own recorder writes them, with its clocks, frames and namespaces."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

pytest.importorskip("rosbags")

from cli.commands import akf_nav, write_log
from estimation.rides import TOUR
from formats.bags.robot_bags import imu, odometry, record, static_frames

import akf_nav as api
from akf_nav.estimation.settings import Settings
from akf_nav.formats.bags.writer import make
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.wheel_sources import with_wheels
from akf_nav.gnss.time import tabulated_unix_s
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.robot import Robot
from akf_nav.ublox.drivers import TOPICS, UBLOX_MSGS, to_driver
from akf_nav.ublox.messages import Rawx

ROBOT = Robot(TOUR)
RECEIVER = SimulatedReceiver(ROBOT.antenna, 2, satellites=14, head_start_s=40)
UTC_S, LENGTH_S, LATENCY_S = tabulated_unix_s(RECEIVER.start.gps_s), 36, 0.06
ARM_M = ROBOT.antenna_offset_m
MAST = (("base_link", "mast"), (*ARM_M[:2], 0), 1.0), (("mast", "gps"), (0, 0, ARM_M[2]), 0.0)


@cache
def messages():
    return tuple(RECEIVER.messages(LENGTH_S))


def receiver(space="", given=None):
    jitter, at_s = np.random.default_rng(0), 0.0
    epochs_s = iter(np.arange(0, LENGTH_S, 0.5))
    for message in given or messages():
        is_epoch = isinstance(message, Rawx)
        at_s = next(epochs_s) + LATENCY_S + jitter.uniform(0, 0.01) if is_epoch else at_s + 1e-5
        topic = f"{space}/{TOPICS[UBLOX_MSGS][type(message)]}"
        yield UTC_S + at_s, topic, to_driver(message, UBLOX_MSGS, make)


def wheels(stamp=lambda at_s: UTC_S + at_s, rate_hz=20, topic="/odom", **fields):
    times_s = np.arange(-1, LENGTH_S, 1 / rate_hz) + 0.013
    for at_s, pose in zip(times_s, ROBOT.odometry(times_s), strict=True):
        yield UTC_S + at_s + 0.002, topic, odometry(stamp(at_s), pose, **fields)


def mast(topic="/tf_static", links=MAST, at_s=-2):
    return UTC_S + at_s, topic, static_frames(*links)


def stepping(*steps):
    return lambda at_s: UTC_S + at_s + sum(by_s for from_s, by_s in steps if at_s > from_s)


def assert_true_headings(*arguments, warning=None):
    result = akf_nav("solve", *arguments)
    assert (result.status, len(result.rows)) == (0, 2 * LENGTH_S)
    assert [warning in it for it in result.err.splitlines()] == [True] * bool(warning), result.err
    true_deg = 90 - np.degrees(ROBOT.base_link(np.arange(12, LENGTH_S, 0.5))[:, 3])
    heading_deg, sigma_deg = (
        np.array([row[name] for row in result.rows[24:]], float)
        for name in ("heading_deg", "heading_sigma_deg")
    )
    assert (abs((heading_deg - true_deg + 180) % 360 - 180) < np.minimum(3 * sigma_deg, 3)).all()
    assert sigma_deg.max() < 5


def poses(bag, source):
    recording = Recording(bag, pytest.fail)
    items = with_wheels(recording, recording, Settings(), NodeSettings(), source)
    return [it for it in items if isinstance(it, api.WheelPose)]


@pytest.mark.parametrize(
    ("steps", "rate_hz", "storage"),
    [
        ([(23.3, 1.2)], 20, "sqlite3"),
        ([(23.3, -1.2)], 50, "mcap"),
        ([(24.1, 0.3)], 10, "mcap"),
        ([(-9, -1e9), (15, 1e9), (24.1, -0.25), (27, 40)], 20, "sqlite3"),
    ],
)
def test_stamps_that_step_are_dated_anew(tmp_path, steps, rate_hz, storage):
    items = [*receiver(), *wheels(stepping(*steps), rate_hz), mast()]
    bag = record(tmp_path / "bag", items, storage)
    assert_true_headings(bag, "--wheels", "/odom", warning="stamps have stepped")


@pytest.mark.parametrize(
    ("at_s", "by_s", "storage"),
    [(23.3, 2.5, "sqlite3"), (23.3, -1.2, "sqlite3"), (23.3, -100, "mcap"), (23.1, -5, "mcap")],
)
def test_so_are_they_if_the_recorders_clock_steps_with_them(tmp_path, at_s, by_s, storage):
    items = [*receiver(), *wheels(stepping((at_s, by_s))), mast()]
    bag = record(tmp_path / "bag", items, storage, (UTC_S + at_s, by_s))
    assert_true_headings(bag, "--wheels", "odom", warning="stamps have stepped")


@pytest.mark.parametrize(("stamp_s", "storage"), [(0, "sqlite3"), (0, "mcap"), (UTC_S, "mcap")])
def test_stamps_that_are_zero_or_frozen_give_way_to_the_arrivals(tmp_path, stamp_s, storage):
    bag = record(tmp_path / "bag", [*receiver(), *wheels(lambda _: stamp_s), mast()], storage)
    assert_true_headings(bag, "--wheels", "/odom")


@pytest.mark.parametrize("storage", ["sqlite3", "mcap"])
def test_a_bag_that_is_cut_short_still_has_its_arrivals(tmp_path, storage):
    whole = record(tmp_path / "bag", [*receiver(), *wheels(lambda _: 0)], storage)
    (part,) = set(whole.iterdir()) - {whole / "metadata.yaml"}
    (cut := tmp_path / "cut").write_bytes(part.read_bytes()[: part.stat().st_size * 2 // 3])
    recording = Recording(cut, len)
    items = with_wheels(recording, recording, Settings(), NodeSettings(), "/odom")
    salvaged = [it for it in items if isinstance(it, api.WheelPose)]
    assert salvaged[:200] == poses(whole, "/odom")[:200]


def test_poses_are_thinned_as_live_and_may_be_used_at_once(tmp_path):
    found = poses(record(tmp_path / "bag", [*receiver(), *wheels(rate_hz=100)]), "/odom")
    assert np.diff([it.time.gps_s for it in found]).min() > 0.035
    assert len(found) > 22 * LENGTH_S
    assert max(it.usable_s for it in found) <= 0


def test_through_a_reboot_the_poses_follow_the_receivers_count(tmp_path):
    def rebooted(message):
        is_lost = isinstance(message, Rawx) and 14.9 < message.time.since(RECEIVER.start) < 22.9
        return replace(message, week=0, tow_s=message.tow_s % 100 - 14) if is_lost else message

    bag = record(tmp_path / "bag", [*receiver(given=map(rebooted, messages())), *wheels()])
    recording, ages_s = Recording(bag, pytest.fail), []
    for item in with_wheels(recording, recording, Settings(), NodeSettings(), "/odom"):
        if isinstance(item, api.WheelPose):
            newest_s = item.time.gps_s
        elif isinstance(item, api.Epoch):
            ages_s.append(item.time.gps_s - newest_s)
    assert ages_s == pytest.approx([0] * 2 * LENGTH_S, abs=0.06)
    assert recording.inventory.rawx_loss() is None


def test_the_lever_arm_is_that_of_the_robots_namespace_however_late_it_was_logged(tmp_path):
    other = mast("/b/tf_static", [(("base_link", "gps"), (1, 1, 1), 0.0)], at_s=31)
    items = [*receiver("/a"), *wheels(topic="/a/drive/odom"), mast("/a/tf_static", at_s=30), other]
    bag = record(tmp_path / "bag", [*items, *wheels(topic="/b/odom")])
    assert {it.antenna_offset_m for it in poses(bag, "/a/drive/odom")} == {ARM_M}
    assert_true_headings(bag, "--wheels", bag, "--namespace", "a")


def test_another_robots_lever_arm_is_not_taken(tmp_path):
    items = [*wheels(topic="/a/odom"), *wheels(rate_hz=1, topic="/b/odom"), mast("/b/tf_static")]
    bag = record(tmp_path / "bag", [*receiver("/a"), *items])
    assert {it.antenna_offset_m for it in poses(bag, "/a/odom")} == {()}


def test_the_antennas_frame_is_the_parameter_frame_id(tmp_path):
    links = [(("base_link", "antenna"), ARM_M, 0.0)]
    bag = record(tmp_path / "bag", [*receiver(), *wheels(), mast(links=links)])
    (config := tmp_path / "robot.yaml").write_text("frame_id: antenna")
    assert_true_headings(bag, "--wheels", "/odom", "--config", config)
    *_, last = api.solve(bag, wheels="/odom", frame_id="antenna", warn=pytest.fail)
    assert last.wheels.heading_sigma_deg < 5
    assert "lever arm is missing" in akf_nav("solve", bag, "--wheels", "/odom").err


def test_frames_may_have_the_robots_prefix(tmp_path):
    items = [*receiver(), *wheels(frames=("a/odom", "a/base_link"))]
    bag = record(tmp_path / "bag", [*items, mast(links=[(("a/base_link", "a/gps"), ARM_M, 0.0)])])
    assert {it.antenna_offset_m for it in poses(bag, "/odom")} == {ARM_M}


def test_the_recordings_lever_arm_serves_wheels_from_elsewhere(tmp_path):
    bag = record(tmp_path / "bag", [*receiver(), mast()])
    assert_true_headings(bag, "--wheels", record(tmp_path / "wheels", wheels()))
    (pose,) = poses(bag, [api.WheelPose(RECEIVER.start, 0, 0, 0)])
    assert pose.antenna_offset_m == ARM_M


@pytest.mark.parametrize(
    ("topic", "stamp", "logged_later_s", "storage", "warning"),
    [
        ("", stepping(), 0, "sqlite3", None),
        (":/a/odom", stepping(), 0.2, "mcap", None),
        (":a/odom", lambda _: 0, 0, "mcap", None),
        ("", lambda at_s: 500 + at_s, 0, "sqlite3", None),
        ("", stepping(), 3e6, "sqlite3", None),
        ("", stepping(), 7, "sqlite3", "-7.0 s from their recorder's clock"),
        ("", stepping((23.3, -1.2)), 0, "mcap", "stepped by -1.2 s"),
    ],
    ids=["plain", "named", "no stamps", "since boot", "copied later", "two clocks", "a step"],
)
def test_wheels_in_a_bag_of_their_own(tmp_path, topic, stamp, logged_later_s, storage, warning):
    items = [*wheels(stamp, topic="/a/odom"), *wheels(rate_hz=1, topic="/akf_nav/odometry"), mast()]
    bag = record(tmp_path / "bag", [(at + logged_later_s, *it) for at, *it in items], storage)
    log = write_log(tmp_path / "log", messages())
    assert_true_headings(log, "--wheels", f"{bag}{topic}", warning=warning)


def test_what_is_wrong_with_such_a_bag_is_named(tmp_path):
    log = write_log(tmp_path / "log", messages()[:400])
    items = [*wheels(lambda _: 0, rate_hz=1), *wheels(rate_hz=1, topic="/ekf")]
    bag = record(tmp_path / "bag", [(at_s - 1e9, *it) for at_s, *it in items])
    for flags, status, text in [
        ([bag], 2, "no single Odometry; choose /ekf or /odom"),
        ([f"{bag}:/wheels"], 2, "no Odometry on /wheels"),
        ([f"{bag}:/odom"], 0, "record it in UTC"),
        ([f"{bag}:/odom", "-o", bag / "bag.db3"], 2, "is an input"),
    ]:
        result = akf_nav("solve", log, "--wheels", *flags)
        assert (result.status, text in result.err) == (status, True), result.err


@pytest.mark.parametrize(
    ("topics", "tilt_rad"),
    [
        ([], (0.01, 0.02)),
        (["/imu/data", "/imu/data_raw", "/akf_nav/heading"], (0.1, -0.2)),
        (["/imu/data", "/camera/imu"], (0.01, 0.02)),
        (["/akf_nav/imu", "/camera/imu"], (0.1, -0.2)),
    ],
)
def test_the_tilt_is_the_only_imus_or_else_the_odometrys(tmp_path, topics, tilt_rad):
    times_s = UTC_S + np.arange(-2, LENGTH_S + 1, 0.1)
    imus = [(at_s, it, imu(at_s, (0.1, -0.2))) for it in topics for at_s in times_s]
    items = [
        *wheels(rate_hz=5, tilt_rad=(0.01, 0.02)),
        *wheels(rate_hz=1, topic="/akf_nav/odometry"),
    ]
    bag = record(tmp_path / "bag", [*receiver(), *items, *imus])
    assert {it.tilt_rad for it in poses(bag, "/odom")} == {tilt_rad}
