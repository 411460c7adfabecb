import re
from pathlib import Path

import pytest
import yaml
from real_data import required

from akf_nav.errors import InputError
from akf_nav.ros.rosbag2_record import record_command


def recorded(folder, namespace="", reliability="reliable"):
    """The recorder's topic pattern and QoS overrides."""
    command = record_command(folder / "bag", namespace, reliability, folder / "qos.yaml")
    options = dict(zip(command[3::2], command[4::2], strict=True))
    overrides = yaml.safe_load(Path(options["--qos-profile-overrides-path"]).read_text())
    return re.compile(options["--regex"]), overrides


def test_all_input_of_the_namespace_is_recorded_with_a_deep_queue(tmp_path):
    pattern, overrides = recorded(tmp_path, "rover")
    for name in (
        "rxmraw",
        "rxmsfrb",
        "navpvt",
        "ubx_rxm_sfrbx",
        "ubx_nav_pvt",
        "akf_nav/anchor/gps_time",
    ):
        assert pattern.match(f"/rover/{name}")
        assert overrides[f"/rover/{name}"]["depth"] >= 400
    assert not any(
        map(pattern.match, ["/rxmraw", "/rover/rxmraw/_handled", "/rover/akf_nav/anchor"])
    )


def test_a_best_effort_driver_is_recorded_as_such(tmp_path):
    assert (
        recorded(tmp_path, reliability="best_effort")[1]["/rxmraw"]["reliability"] == "best_effort"
    )


def test_the_file_for_recording_by_hand_is_the_same(tmp_path):
    shipped = Path(__file__).parents[2] / "config" / "record_qos.yaml"
    assert yaml.safe_load(shipped.read_text()) == recorded(tmp_path)[1]


def test_an_existing_bag_is_refused(tmp_path):
    (tmp_path / "bag").mkdir()
    with pytest.raises(InputError, match="exists already"):
        recorded(tmp_path)


@pytest.mark.parametrize(
    ("name", "is_whole"), [("mcap", True), ("split-zstd", True), ("lost-sfrbx", False)]
)
def test_a_whole_bag_of_ros2_bag_record_solves_as_its_log(data, oxford, solved, name, is_whole):
    pytest.importorskip("rosbags")
    assert (solved(required(data / "rosbag2-oxford") / name) == solved(oxford)) == is_whole
