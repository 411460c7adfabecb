"""Runs the real `ros2 launch`, on one of our files or on a parent that includes them."""

import signal
import subprocess
from contextlib import contextmanager


@contextmanager
def _running(ros, *words):
    with (ros.folder / "launch.log").open("a") as log:
        command = ["ros2", "launch", "--noninteractive", *words]
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=ros.folder)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        process.wait(60)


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
