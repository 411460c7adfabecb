import pytest
import yaml
from real_data import required

from akf_nav.errors import InputError
from akf_nav.ros.player.rosbag2_play import Rosbag2Play
from akf_nav.ublox.messages import Rawx, Sfrbx

TYPES = {
    "/clock": "rosgraph_msgs/msg/Clock",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
    "/imu/data": "sensor_msgs/msg/Imu",
    "/rover/akf_nav/anchor": "sensor_msgs/msg/NavSatFix",
    "/rover/akf_nav/anchor/gps_time": "sensor_msgs/msg/NavSatFix",
    "/rover/akf_nav/fix": "sensor_msgs/msg/NavSatFix",
    "/rover/rxmraw": "ublox_msgs/msg/RxmRAWX",
    "/rover/rxmsfrbx": "ublox_msgs/msg/RxmSFRBX",
    "/base/ubx_rxm_rawx": "ublox_ubx_msgs/msg/UBXRxmRawx",
    "/base/ubx_rxm_sfrbx": "ublox_ubx_msgs/msg/UBXRxmSfrbx",
}


@pytest.fixture
def bag(tmp_path):
    topics = [
        {"topic_metadata": {"name": name, "type": type_name}, "message_count": 1}
        for name, type_name in TYPES.items()
    ]
    metadata = {"rosbag2_bagfile_information": {"topics_with_message_count": topics}}
    (tmp_path / "metadata.yaml").write_text(yaml.safe_dump(metadata))
    return tmp_path


def test_topics_are_found_by_type_in_the_chosen_namespace(bag):
    rover = Rosbag2Play(bag, "/rover")
    assert rover.remappings == [
        ("rxmraw", "/rover/rxmraw"),
        ("rxmsfrb", "/rover/rxmsfrbx"),
        ("~/anchor/gps_time", "/rover/akf_nav/anchor/gps_time"),
    ]
    assert (rover.package, Rosbag2Play(bag, "base").package) == ("ublox_msgs", "ublox_ubx_msgs")


def test_two_receivers_are_listed(bag):
    with pytest.raises(InputError, match=r"/base or .*/rover"):
        Rosbag2Play(bag, None)


def test_the_command_starts_paused_deepens_the_history_and_leaves_out_old_results(bag):
    command = Rosbag2Play(bag, "rover").command(2.0, False, bag / "qos.yaml")
    assert command[:5] == ["ros2", "bag", "play", str(bag), "--clock"]
    assert "--start-paused" in command
    played = command[command.index("--topics") + 1 :]
    assert set(TYPES) - set(played) == {
        "/clock",
        "/diagnostics",
        "/rover/akf_nav/fix",
        "/rover/akf_nav/anchor",
    }
    assert yaml.safe_load((bag / "qos.yaml").read_text())["/rover/rxmsfrbx"]["depth"] >= 400


def test_a_bag_without_metadata_is_left_to_our_player(tmp_path):
    with pytest.raises(InputError, match="player:=builtin"):
        Rosbag2Play(tmp_path, None)


def test_a_bag_of_jazzy_is_playable_on_jazzy_but_not_on_humble(data):
    play = Rosbag2Play(required(data / "rosbag2-oxford") / "mcap", None)
    assert (play.counts[Rawx], play.counts[Sfrbx], play.has_other_topics) == (114, 1221, False)
    play.check_playable("jazzy", lambda package: True)
    with pytest.raises(InputError, match="too new for humble"):
        play.check_playable("humble", lambda package: True)


@pytest.mark.parametrize("missing", ["ros2bag", "rosbag2_storage_mcap", "ublox_msgs"])
def test_a_missing_package_is_named(data, missing):
    play = Rosbag2Play(required(data / "rosbag2-oxford") / "mcap", None)
    with pytest.raises(InputError, match=f"needs the package {missing} "):
        play.check_playable("jazzy", lambda package: package != missing)
