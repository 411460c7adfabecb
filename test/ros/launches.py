"""Runs the real `ros2 launch`, on one of our files or on a parent that includes them."""

import os
import re
import signal
import subprocess
from contextlib import contextmanager

import pytest
import yaml
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from akf_nav.ros.installed import is_installed


@contextmanager
def _running(ros, *words):
    with (ros.folder / "launch.log").open("a") as log:
        command = ["ros2", "launch", "--noninteractive", *words]
        process = subprocess.Popen(
            command, stdout=log, stderr=log, cwd=ros.folder, start_new_session=True
        )
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(60)
        except subprocess.TimeoutExpired:  # Its nodes would disturb the next test in this domain.
            os.killpg(process.pid, signal.SIGKILL)
            raise


def launched(ros, name, **arguments):
    words = [f"{key}:={value}" for key, value in arguments.items()]
    return _running(ros, "akf_nav", f"{name}.launch.py", *words)


def include(name, **arguments):
    given = "".join(f'<arg name="{key}" value="{value}"/>' for key, value in arguments.items())
    return f'<include file="$(find-pkg-share akf_nav)/launch/{name}.launch.py">{given}</include>'


def pushed(namespace, *actions):
    return f'<group><push_ros_namespace namespace="{namespace}"/>{"".join(actions)}</group>'


def parent(ros, *actions):
    path = ros.folder / "robot.launch.xml"
    path.write_text(f"<launch>{''.join(actions)}</launch>")
    return _running(ros, str(path))


def needs(*packages):
    absent = [it for it in packages if not is_installed(it)]
    return pytest.mark.skipif(bool(absent), reason=f"{' and '.join(absent)} has no wheel")


def parameter(ros, node, name):
    (value,) = ros.call(GetParameters, f"{node}/get_parameters", names=[name]).values
    return parameter_value_to_python(value)


def parameter_file(ros, sections):
    path = ros.folder / "own.yaml"
    path.write_text(yaml.safe_dump({key: {"ros__parameters": it} for key, it in sections.items()}))
    return path


def process_id(ros, name):
    started = rf"{name}-\d+\]: process started with pid \[(\d+)"
    ros.wait(lambda: re.search(started, ros.log()))
    return int(re.findall(started, ros.log())[-1])


def listen_to_static(ros, topic):
    """The newest transform, by its child frame."""
    by_child, latched = {}, QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)

    def note(message):
        by_child.update({it.child_frame_id: it for it in message.transforms})

    ros.node.create_subscription(TFMessage, topic, note, latched)
    return by_child
