"""What an executable loads, in a process of its own."""

import subprocess
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

LIST_THE_NODES_MODULES = """
import sys
from akf_nav.ros.executable import run_executable
from akf_nav.ros.node.navigation_node import NavigationNode

class ListingNode(NavigationNode):
    def run(self):
        print(*sys.modules)

run_executable(ListingNode)
"""


def test_the_node_starts_without_the_optional_tools(ros):
    """rosdep does not install them."""
    command = [sys.executable, "-c", LIST_THE_NODES_MODULES]
    result = subprocess.run(command, cwd=ros.folder, capture_output=True, text=True, timeout=90)
    assert (result.returncode, result.stderr) == (0, "")
    modules = set(result.stdout.split())
    assert "rclpy" in modules
    assert not modules & {"hatanaka", "matplotlib", "rosbags", "tqdm"}
