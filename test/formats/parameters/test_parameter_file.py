from pathlib import Path

import pytest

from akf_nav import InputError, Settings, read_parameters

TOP = "akf_nav:\n  ros__parameters:\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "p.yaml").write_bytes(text.encode(encoding))
        return read_parameters(tmp_path / "p.yaml")

    return load


def test_the_shipped_file_is_accepted():
    assert read_parameters(Path(__file__).parents[3] / "config/akf_nav.yaml").filter == "akf"


@pytest.mark.parametrize(
    "text",
    [
        TOP + "    fix_sigma_m: 2\n    frame_id: antenna\n    use_sim_time: true\n",
        TOP + "    fix_sigma_m: 2e0\nubx_receiver:\n  ros__parameters:\n    device: /dev/ttyS0\n",
        "/**:\n  ros__parameters:\n    fix_sigma_m: 2.0\n    device: /dev/ttyS0\n",
        TOP + "    fix_sigma_m: 2.0\n/**:\n  ros__parameters:\n    fix_sigma_m: 9.0\n",
        "/robot/akf_nav:\n  ros__parameters:\n    fix_sigma_m: '2'\n",
        "robot:\n  akf_nav:\n    ros__parameters:\n      fix_sigma_m: 2.0\n",
        "fix_sigma_m: 2.0",
    ],
)
def test_layouts(load, text):
    settings = load(text)
    assert settings == Settings(fix_sigma_m=2.0)
    assert isinstance(settings.fix_sigma_m, float)


def test_unset_values_as_ros2_param_dump_writes_them(load):
    assert load(TOP + "    datum: null\n    home: null\n    home_heading_deg: null\n") == Settings()


def test_what_looks_like_a_date_is_text(load):
    assert load(TOP + "    frame_id: 2024-13-45\n") == Settings()


def test_a_file_for_two_robots_gives_each_its_own(tmp_path):
    path = tmp_path / "fleet.yaml"
    path.write_text(f"/a/{TOP}    fix_sigma_m: 2.0\nb/{TOP}    elevation_mask_deg: 5.0\n")
    assert read_parameters(path, "a") == Settings(fix_sigma_m=2.0)
    assert read_parameters(path, "/b") == Settings(elevation_mask_deg=5.0)
    with pytest.raises(InputError, match="choose --namespace /a or /b"):
        read_parameters(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    assert load("# 7° … für\r\nsystems: gps\r\n", encoding).systems == ("gps",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TOP + "    elevation_mask: 5", "did you mean elevation_mask_deg"),
        (TOP + "    frameid: x", "did you mean frame_id"),
        ("/**:\n  ros__parameters:\n    fliter: paper", "did you mean filter"),
        (TOP + "    fix_sigma_m: 2,5", "a point and not a comma"),
        (TOP + "    fix_sigma_m: .nan", "write a number"),
        (TOP + "    fix_sigma_m: -1", "give 0.01 to 1000"),
        (TOP + "    input_depth: 2.5", "whole number"),
        (TOP + "    static: 1", "true or false"),
        (TOP + "    filter: best", "choose from akf"),
        (TOP + "    filter:paper", "keep the space"),
        (TOP + "\tfilter: paper", "line 3 has a tab"),
        (TOP + "  filter: paper", "indent it"),
        (TOP + "    systems: [gps", "not valid YAML"),
        ("akf_nav:\n  ros_parameters:\n    static: true", "two underscores"),
        ("ekf:\n  ros__parameters:\n    static: true", "for the node 'ekf'"),
        ("", "no `name: value` lines"),
    ],
)
def test_mistakes_are_named(load, text, cause):
    with pytest.raises(InputError, match=rf"^\S*p\.yaml: .*{cause}.*$"):
        load(text)
