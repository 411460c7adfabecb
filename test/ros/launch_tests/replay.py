"""A launch_testing test of replay.launch.py. test_launch.py runs it, and gives it a bag."""

import time
import unittest
from pathlib import Path

import launch_testing
from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_testing.actions import ReadyToTest

from launch import LaunchDescription


def generate_test_description():
    path = f"{get_package_share_directory('akf_nav')}/launch/replay.launch.py"
    source, bag = PythonLaunchDescriptionSource(path), LaunchConfiguration("bag")
    # In a loop, since launch_testing fails a launch that ends before its tests do.
    replay = IncludeLaunchDescription(source, launch_arguments=[("bag", bag), ("loop", "true")])
    return LaunchDescription([replay, ReadyToTest()])


class TestRunning(unittest.TestCase):
    def test_the_node_gets_a_fix(self, proc_output):
        proc_output.assertWaitFor("Fix, from", timeout=90)

    def test_the_whole_recording_is_played(self, test_args):
        output, deadline_s = Path(test_args["output"]), time.monotonic() + 90
        while not output.exists() or output.read_text().count("\n") <= int(test_args["epochs"]):
            assert time.monotonic() < deadline_s
            time.sleep(0.1)


@launch_testing.post_shutdown_test()
class TestEnded(unittest.TestCase):
    def test_both_processes_ended_cleanly(self, proc_info):
        assert len(proc_info.process_names()) == 2
        launch_testing.asserts.assertExitCodes(proc_info)
