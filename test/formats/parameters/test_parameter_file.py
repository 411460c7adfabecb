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
