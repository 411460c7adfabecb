"""`--wheels`, from a CSV and from a bag."""

import csv
import io

import numpy as np
import pytest
from cli.commands import akf_nav, write_log
from estimation.rides import TOUR
from rosbags.rosbag2 import Reader, Writer

import akf_nav as api
from akf_nav.formats.bags.storage import own_types
from akf_nav.formats.bags.writer import make, write_bag
from akf_nav.formats.messages.wheel_messages import ODOMETRY, DatedWheels, StampedWheels, transform
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.robot import Robot
from akf_nav.ublox.messages import Rawx

ROBOT = Robot(TOUR)
RECEIVER = SimulatedReceiver(
    ROBOT.antenna, satellites=16, head_start_s=40, obstructions=(Roof(23, 6),)
)
SECONDS = np.arange(-1, 36, 0.1) + 0.03
POSES = ROBOT.odometry(SECONDS)
HEADER = "gps_tow_s,x_m,y_m,yaw_rad"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheels")
    write_log(folder / "log.ubx", RECEIVER.messages(35))
    write_csv(folder / "wheels.csv")
    (folder / "robot.yaml").write_text(f"antenna_offset_m: {list(ROBOT.antenna_offset_m)}\n")
    return folder


def write_csv(path, header=HEADER, late_s=0, poses=POSES):
    rows = np.column_stack([RECEIVER.start.tow_s + SECONDS + late_s, poses])
    np.savetxt(path, rows, "%.4f", ",", header=header, comments="")
    return path


def solved(folder, *arguments, recording=None):
    recording = recording or folder / "log.ubx"
    result = akf_nav("solve", recording, "--config", folder / "robot.yaml", *arguments)
    assert (result.status, result.err) == (0, "")
    return list(csv.DictReader(io.StringIO(result.out)))


def assert_true_heading(rows):
    assert [row["heading_deg"] for row in rows[:8]] == [""] * 8
    true_deg = 90 - np.degrees(ROBOT.base_link(np.arange(12, 35))[:, 3])
    heading_deg = np.array([row["heading_deg"] for row in rows[12:]], float)
    sigma_deg = np.array([row["heading_sigma_deg"] for row in rows[12:]], float)
    assert (abs((heading_deg - true_deg + 180) % 360 - 180) < np.minimum(3 * sigma_deg, 2.5)).all()


@pytest.mark.parametrize("flags", [(), ("--smooth",)], ids=["forward", "smoothed"])
def test_a_csv_gives_a_heading_and_an_odometry_that_follows_a_bend_under_a_roof(folder, flags):
    rows = solved(folder, "--wheels", folder / "wheels.csv", *flags)
    assert_true_heading(rows)
    assert rows[25]["status"] == "none"
    track_m = np.array([[row["odom_e_m"], row["odom_n_m"]] for row in rows[10:]], float)
    drift_m = track_m - ROBOT.antenna(np.arange(10, 35))[:, :2]
    drift_m = np.hypot(*(drift_m - drift_m[0]).T)
    assert (drift_m < 2 * np.array([row["odom_sigma_m"] for row in rows[10:]], float)).all()
    # The smoother has only the code for the first epochs after the roof.
    assert drift_m.max() < (0.4 if flags else 0.08)
    assert drift_m[-1] < 0.08


def test_poses_from_python_give_the_same(folder):
    poses = [
        api.WheelPose(RECEIVER.start.plus(at), *it) for at, it in zip(SECONDS, POSES, strict=True)
    ]
    settings = api.read_parameters(folder / "robot.yaml")
    *_, last = api.solve(folder / "log.ubx", settings, wheels=reversed(poses))
    expected = solved(folder, "--wheels", folder / "wheels.csv")[-1]
    assert last.wheels.heading_deg == pytest.approx(float(expected["heading_deg"]), abs=0.02)


def test_home_and_its_heading_hold_from_the_first_epoch(folder, tmp_path):
    config = tmp_path / "dock.yaml"
    config.write_text(f"{(folder / 'robot.yaml').read_text()}home_heading_deg: 32.7\n")
    home = ",".join(map(str, Geodetic.from_ecef(RECEIVER.truth(RECEIVER.start).ecef_m)))
    rows = solved(folder, "--wheels", folder / "wheels.csv", "--home", home, "--config", config)
    assert rows[0]["heading_deg"] == "32.700"
    place_m = np.array([rows[0][name] for name in ("x_m", "y_m", "z_m")], float)
    assert place_m == pytest.approx(RECEIVER.truth(RECEIVER.start).ecef_m, abs=0.01)


def among_the_epochs(wheels_at):
    at = 0
    for message in RECEIVER.messages(35):
        while isinstance(message, Rawx) and SECONDS[at] < message.time.since(RECEIVER.start):
            yield wheels_at(at)
            at += 1
        yield message


def dated(at):
    gps_ns = round((RECEIVER.start.gps_s + SECONDS[at]) * 1e9)
    wheels = StampedWheels(gps_ns, tuple(POSES[at]), "odom", "base_link")
    return DatedWheels((wheels,), gps_ns, "gps", ROBOT.antenna_offset_m)


@pytest.fixture(scope="module")
def recorded(folder):
    write_bag(folder / "recorded", among_the_epochs(dated), "sqlite3")
    return folder / "recorded"


def test_the_wheels_that_a_node_recorded_bring_their_lever_arm(folder, recorded):
    result = akf_nav("solve", recorded)
    assert result.err == ""
    assert_true_heading(list(csv.DictReader(io.StringIO(result.out))))
    assert "350 poses of the wheels" in akf_nav("info", recorded).out
    assert solved(folder, "--wheels", "none", recording=recorded) == solved(folder)


def as_odometry(recorded, path, frame):
    """The wheels as the robot published them, stamped in seconds since it was switched on."""
    types, zero = own_types(), make("geometry_msgs/msg/Vector3", x=0.0, y=0.0, z=0.0)
    twist = make("geometry_msgs/msg/Twist", linear=zero, angular=zero)
    twist = make("geometry_msgs/msg/TwistWithCovariance", twist=twist, covariance=np.zeros(36))
    with Reader(recorded) as reader, Writer(path, version=8) as writer:
        names = {it.topic: (it.topic, it.msgtype) for it in reader.connections}
        names[f"/akf_nav/{DatedWheels.TOPIC}"] = "/odom", ODOMETRY
        outputs = {key: writer.add_connection(*it, typestore=types) for key, it in names.items()}
        poses = zip(SECONDS, POSES, strict=True)
        for connection, logged_ns, data in reader.messages():
            if connection.msgtype == DatedWheels.TYPE:
                at_s, (x_m, y_m, yaw_rad) = next(poses)
                own = transform(make, round((at_s + 500) * 1e9), (frame, ""), (0, 0, 0), yaw_rad)
                place = make("geometry_msgs/msg/Point", x=x_m, y=y_m, z=0.0)
                pose = make(
                    "geometry_msgs/msg/Pose", position=place, orientation=own.transform.rotation
                )
                pose = make(
                    "geometry_msgs/msg/PoseWithCovariance", pose=pose, covariance=np.zeros(36)
                )
                message = make(
                    ODOMETRY, header=own.header, child_frame_id="", pose=pose, twist=twist
                )
                data = types.serialize_cdr(message, ODOMETRY)
            writer.write(outputs[connection.topic], logged_ns, data)
    return path


def test_a_topic_of_the_bag_may_be_on_any_clock(folder, recorded, tmp_path):
    bag = as_odometry(recorded, tmp_path / "bag", "odom")
    assert_true_heading(solved(folder, "--wheels", "odom", recording=bag))
    assert solved(folder, recording=bag) == solved(folder)
    result = akf_nav("solve", bag, "--wheels", "/wheels")
    assert (result.status, "choose /odom" in result.err) == (2, True)


def test_a_topic_in_the_map_frame_is_refused(recorded, tmp_path):
    result = akf_nav("solve", as_odometry(recorded, tmp_path / "bag", "map"), "--wheels", "/odom")
    assert (result.status, "feed the fix back" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        ({"header": "time,x_m,y_m,yaw_rad"}, 2, f"give a CSV with the columns {HEADER}"),
        ({"header": "gps_tow_s,x_m,y_m,yaw_deg"}, 2, "line 2: there is no yaw_rad"),
        ({"late_s": 1.7e9}, 2, "in seconds of the GPS week"),
        ({"late_s": 7200}, 0, "no pose of the wheels is of the recording"),
        ({"poses": POSES * [1, 1, 57.3]}, 2, "as if it were in degrees"),
        ({"poses": np.where(SECONDS[:, None] // 1 == 9, np.nan, POSES)}, 0, "is not finite"),
        ({}, 0, "the lever arm is missing"),
    ],
)
def test_a_mistake_is_named(folder, tmp_path, arguments, status, text):
    path = write_csv(tmp_path / "wheels.csv", **arguments)
    result = akf_nav("solve", folder / "log.ubx", "--wheels", path)
    assert (result.status, text in result.err) == (status, True), result.err


@pytest.mark.parametrize(
    ("flags", "text"), [(("--filter", "paper"), "takes no wheels"), (("-o", "{}"), "is an input")]
)
def test_what_cannot_work_is_refused(folder, flags, text):
    path = folder / "wheels.csv"
    result = akf_nav("solve", folder / "log.ubx", "--wheels", path, flags[0], flags[1].format(path))
    assert (result.status, text in result.err) == (2, True), result.err


def test_the_report_plots_them(folder, tmp_path):
    page = tmp_path / "report.html"
    akf_nav("report", folder / "log.ubx", "--wheels", folder / "wheels.csv", "-o", page)
    for title in "Heading", "Wheel scale", "Wheel slip":
        assert f"<h2>{title}</h2>" in page.read_text()
