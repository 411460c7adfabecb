"""Ctrl-C while an executable is still importing its modules."""

import subprocess
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

INTERRUPTED_START = """
import os, runpy, signal, sys

def interrupt_the_import_of_rclpy(event, arguments):
    if event == "import" and arguments[0] == "rclpy":
        os.kill(os.getpid(), signal.SIGINT)

sys.addaudithook(interrupt_the_import_of_rclpy)
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("node", ["--ros-args", "-p", "output:=kept"]),
        ("receiver", ["--ros-args", "-p", "device:=./absent"]),
        ("player", ["kept"]),
        ("navsat_datum", ["kept"]),
        ("odometry_transform", []),
    ],
)
def test_it_ends_quietly_and_touches_no_file(ros, module, arguments):
    (ros.folder / "kept").write_text("as it was")
    command = [sys.executable, "-c", INTERRUPTED_START, f"akf_nav.ros.{module}", *arguments]
    result = subprocess.run(command, cwd=ros.folder, capture_output=True, text=True, timeout=90)
    assert (result.returncode, result.stderr) == (0, "")
    assert (ros.folder / "kept").read_text() == "as it was"
