"""What can be checked of the launch files without the launch packages."""

import ast
from pathlib import Path

import pytest
import yaml

from akf_nav import InputError
from akf_nav.ros.launch_arguments import (
    is_on,
    ntrip_parameters,
    resolved,
    sim_time,
    threaded_container,
    user_parameters,
    utm_warning,
)

ROOT = Path(__file__).parents[2]


def calls(path, name):
    tree = ast.parse((ROOT / path).read_text())
    found = (it for it in ast.walk(tree) if isinstance(it, ast.Call))
    return [it for it in found if ast.unparse(it.func) == name]


@pytest.fixture
def arguments(tmp_path):
    def arguments(sections, namespace="/r1"):
        file = tmp_path / "own.yaml"
        file.write_text(
            yaml.safe_dump({key: {"ros__parameters": it} for key, it in sections.items()})
        )
        return {"params_file": str(file), "ntrip": str(file), "namespace": namespace}

    return arguments


@pytest.mark.parametrize("name", ["receiver", "replay", "localization", "mower"])
def test_each_file_keeps_its_defaults_to_itself_and_watches_its_processes(name):
    path = f"launch/{name}.launch.py"
    assert len(calls(path, "describe")) == 1
    assert calls(path, "LaunchDescription") == calls(path, "Node") == []
    for process in calls(path, "ExecuteProcess") + calls(path, "ComposableNodeContainer"):
        assert "on_exit=shut_down_launch" in ast.unparse(process)
    (description,) = calls("akf_nav/ros/launching.py", "LaunchDescription")
    assert ast.unparse(description).startswith("LaunchDescription([GroupAction(")


def test_the_builtin_driver_always_waits_for_the_node():
    given = (
        it
        for call in calls("launch/receiver.launch.py", "explicit_parameters")
        for it in call.keywords
    )
    counts = [ast.unparse(it.value) for it in given if it.arg == "wait_for_subscribers"]
    assert counts == ["subscribers(args)"] * 2  # The simulated mower does too.
    assert "return 1 + records_bag(args)" in (ROOT / "launch/receiver.launch.py").read_text()


@pytest.mark.parametrize(
    ("given", "pushed", "whole"),
    [
        ("", "", "/"),
        ("a", "", "/a"),
        ("", "/r1", "/r1"),
        ("a", "/r1", "/r1/a"),
        ("/a", "/r1", "/a"),
        ("r1", "/r1", "/r1"),
        ("r1", "/r1/gnss", "/r1/gnss"),
        ("fleet/r1", "/fleet/r1", "/fleet/r1"),
        ("r1", "/r11", "/r11/r1"),
    ],
)
def test_the_namespace_includes_a_parents(given, pushed, whole):
    assert resolved({"namespace": given}, pushed)["namespace"] == whole


@pytest.mark.parametrize(
    ("section", "applies"),
    [
        *((it, True) for it in ("/**", "/**/gps", "/*/gps", "/r1/gps", "r1/gps", "/r1/*")),
        *((it, False) for it in ("/r2/gps", "gps", "/*", "/**/other", "/r1/a/gps", "/r11/gps")),
    ],
)
def test_a_section_applies_by_ross_rules(arguments, section, applies):
    assert user_parameters(arguments({section: {"a": 1}}), "gps") == ({"a": 1} if applies else {})


@pytest.mark.parametrize(
    ("word", "expected"),
    [("", {}), ("True", {"use_sim_time": True}), ("false", {"use_sim_time": False})],
)
def test_the_clock_is_set_only_if_it_is_given(word, expected):
    assert sim_time({"use_sim_time": word}) == expected


@pytest.mark.parametrize(
    ("distro", "is_old"),
    [(None, True), ("humble", True), ("kilted", True), ("lyrical", False), ("rolling", False)],
)
def test_the_container_suits_the_distribution(distro, is_old):
    executable, words = threaded_container(distro)
    assert executable.endswith("_mt") == is_old == ("multi-threaded" not in words)


def test_a_switch_that_is_neither_on_nor_off():
    with pytest.raises(InputError, match="write true or false"):
        is_on({"rtk": "ture"}, "rtk")


def test_ntrip_gets_the_users_host_and_no_copy_of_the_password(arguments):
    own = {"host": "127.0.0.1", "mountpoint": "M", "username": "u", "password": "secret"}
    parameters = ntrip_parameters(arguments({"/**/ntrip_client": own}))
    assert (parameters["host"], parameters["authenticate"]) == ("127.0.0.1", True)
    assert "secret" not in str(parameters)


@pytest.mark.parametrize(
    ("section", "own", "cause"),
    [
        ("/**", {"mountpoint": "M"}, "no host"),
        ("/r2/ntrip_client", {"host": "127.0.0.1", "mountpoint": "M"}, "no host"),
        ("/**", {"host": "127.0.0.1", "mountpoint": "M", "password": 271828}, "in quotes"),
    ],
)
def test_ntrip_is_not_started_without_a_host_or_with_a_number(arguments, section, own, cause):
    with pytest.raises(InputError, match=cause) as error:
        ntrip_parameters(arguments({section: own}))
    assert "271828" not in str(error.value)


@pytest.mark.parametrize(
    ("place", "distro", "warns"),
    [
        ((51.48, -0.001), "humble", True),
        ((0.01, 33.0), "humble", True),
        ((60.0, 3.01), "humble", True),
        ((51.76, -1.26), "humble", False),
        ((51.48, -0.001), "jazzy", False),
    ],
)
def test_the_edge_of_a_utm_zone(place, distro, warns):
    assert bool(utm_warning(*place, distro)) == warns
