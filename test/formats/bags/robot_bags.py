"""A robot's own messages, and bags of them with the times at which they were logged."""

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer

from akf_nav.formats.bags.storage import own_types
from akf_nav.formats.bags.writer import make
from akf_nav.formats.messages.headers import make_header
from akf_nav.formats.messages.imu_messages import IMU
from akf_nav.formats.messages.orientation import quaternion
from akf_nav.formats.messages.wheel_messages import ODOMETRY, TF_MESSAGE, transform

_ZERO = make("geometry_msgs/msg/Vector3", x=0.0, y=0.0, z=0.0)


def geometry(name, **fields):
    return make(f"geometry_msgs/msg/{name}", **fields)


def odometry(stamp_s, pose, tilt_rad=(), frames=("odom", "base_link")):
    x_m, y_m, yaw_rad = pose
    turn = geometry("Quaternion", **quaternion(yaw_rad, *tilt_rad))
    pose = geometry("Pose", position=geometry("Point", x=x_m, y=y_m, z=0.0), orientation=turn)
    twist = geometry("Twist", linear=_ZERO, angular=_ZERO)
    return make(
        ODOMETRY,
        header=make_header(make, round(stamp_s * 1e9), frames[0]),
        child_frame_id=frames[1],
        pose=geometry("PoseWithCovariance", pose=pose, covariance=np.zeros(36)),
        twist=geometry("TwistWithCovariance", twist=twist, covariance=np.zeros(36)),
    )


def imu(stamp_s, tilt_rad, frame="base_link", roll_rad2=1e-4):
    return make(
        IMU,
        header=make_header(make, round(stamp_s * 1e9), frame),
        orientation=geometry("Quaternion", **quaternion(2.0, *tilt_rad)),
        orientation_covariance=roll_rad2 * np.eye(3).ravel(),
        angular_velocity=_ZERO,
        angular_velocity_covariance=np.zeros(9),
        linear_acceleration=_ZERO,
        linear_acceleration_covariance=np.zeros(9),
    )


def static_frames(*links):
    """Each link is the arguments of `transform` from its frames on."""
    return make(TF_MESSAGE, transforms=[transform(make, 0, *it) for it in links])


def record(path, items, storage="sqlite3", step=(0, 0)):
    """Each item is the time of logging in seconds, a topic and a message.

    `step` is when the recorder's clock is set, and by how many seconds.
    """
    types, connections = own_types(), {}
    with Writer(path, version=8, storage_plugin=StoragePlugin[storage.upper()]) as writer:
        for logged_s, topic, message in sorted(items, key=lambda it: it[0]):
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types)
            data = types.serialize_cdr(message, kind)
            logged_s += step[1] * (logged_s > step[0])
            writer.write(connections[topic], round(logged_s * 1e9), data)
    return path
