"""driver:=simulated and the worked example, on the real launch packages and Nav2."""

import os

import pytest

pytest.importorskip("launch_ros", reason="launch_ros has no wheel; source a ROS 2 installation")

from ros.launches import launched, needs, parameter, parameter_file, process_id
from ros.mowing import LANE_LENGTH_M, LANES, Lawn
from tf2_msgs.msg import TFMessage

from akf_nav.ros.installed import is_installed


def test_the_simulated_mower_is_placed_in_its_shed_and_keeps_off_a_real_robots_files(ros):
    own = {"state_file": "real.state", "ephemeris_cache": "real.cache", "precise_sigma_m": 0.3}
    file, frames = parameter_file(ros, {"/**/akf_nav": own}), ros.listen(TFMessage, "/tf")
    with launched(ros, "receiver", driver="simulated", params_file=file) as launch:
        ros.wait(lambda: any(it.transforms[0].header.frame_id == "map" for it in frames))
        assert parameter(ros, "akf_nav", "precise_sigma_m") == 0.3
        kept = [parameter(ros, "akf_nav", name) for name in ("state_file", "ephemeris_cache")]
        assert ros.interrupt(launch) == 0
    assert not [path for path in kept if os.path.exists(os.path.dirname(path))]
    assert not [*ros.folder.glob("real.*"), *ros.folder.glob("home/akf_nav")]


@pytest.mark.skipif(is_installed("nav2_controller"), reason="Nav2 is installed")
def test_without_nav2_the_example_names_the_follower_and_starts_nothing(ros):
    with launched(ros, "mower") as launch:
        assert ros.exit_status(launch) != 0
    assert "controller:=follower" in ros.log()
    assert "process started" not in ros.log()


@needs("nav2_controller", "nav2_regulated_pure_pursuit_controller", "nav2_lifecycle_manager")
def test_nav2_mows_and_docks_in_a_namespace_through_a_crash_and_an_unplugged_receiver(ros):
    file = parameter_file(ros, {"/**/mission": {"lanes": LANES, "lane_length_m": LANE_LENGTH_M}})
    lawn = Lawn(ros, "/r1")
    with launched(ros, "mower", params_file=file, namespace="r1", namespace_tf="true") as launch:
        lawn.wait_for_lane(1)
        assert ros.node.count_publishers("/tf") == ros.node.count_subscribers("/tf") == 0
        os.kill(process_id(ros, "akf_nav_node"), 9)
        lawn.wait_for_lane(2)
        lawn.unplug_for(3.0)
        assert ros.exit_status(launch) == 0
    assert "The mission is complete" in ros.log()
    lawn.check()
