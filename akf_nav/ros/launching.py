"""Helpers for the launch files."""

from __future__ import annotations

import atexit
import math
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from akf_nav.errors import InputError
from akf_nav.formats.parameters.parameter_file import read_node_parameters
from akf_nav.ros.installed import require_executable
from launch import LaunchContext, LaunchDescription

Arguments = dict[str, str]

_RESPAWN_DELAY_S = 2.0


def describe(
    declared: list[DeclareLaunchArgument], actions: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    """`actions` gets the arguments' values as plain text."""

    def start(context: LaunchContext) -> list[Any]:
        return actions({it.name: context.launch_configurations[it.name] for it in declared})

    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def argument(name: str, default: str | None, text: str, *choices: str) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        name, default_value=default, description=text, choices=list(choices) or None
    )


def config_file(name: str) -> str:
    return str(Path(get_package_share_directory("akf_nav"), "config", name))


def parameter_files(args: Arguments) -> list[str]:
    """Checks that the file exists, since launch only warns and then uses the defaults."""
    if not args["params_file"]:
        return []
    path = Path(args["params_file"]).expanduser()
    if not path.is_file():
        raise InputError(f"params_file {path} does not exist; give the path of a YAML file")
    return [str(path.resolve())]


def user_parameters(args: Arguments, node: str) -> dict[str, Any]:
    """What params_file gives a node."""
    files = parameter_files(args)
    return read_node_parameters(files[0], node) if files else {}


def scratch_file(name: str) -> Path:
    """A path in a temporary folder, which is removed when the launch exits."""
    folder = tempfile.TemporaryDirectory(prefix="akf_nav-")
    atexit.register(folder.cleanup)
    return Path(folder.name, name)


def numbers(args: Arguments, name: str, form: str) -> list[float]:
    """An argument of as many numbers as `form` names, such as "x,y,z"; empty if it is unset."""
    with suppress(ValueError):
        values = [float(word) for word in args[name].replace(",", " ").split()]
        if len(values) in (0, len(form.split(","))) and all(map(math.isfinite, values)):
            return values
    raise InputError(f"{name} cannot be {args[name]!r}; write {form}")


def number(args: Arguments, name: str) -> float | None:
    try:
        return float(args[name]) if args[name] else None
    except ValueError:
        raise InputError(f"{name} cannot be {args[name]!r}; write a number") from None


def explicit_parameters(**values: Any) -> dict[str, Any]:
    """The parameters that are set. A string stays a string, even if it looks like a number."""
    return {
        name: ParameterValue(value, value_type=type(value))
        for name, value in values.items()
        if value is not None and value != ""
    }


def shut_down_launch(event: Any, context: LaunchContext) -> list[Shutdown]:
    """For `on_exit`. A failure also makes `ros2 launch` fail, for the scripts that run it."""
    if context.is_shutdown:
        return []
    if event.returncode:
        raise RuntimeError(f"{event.process_name} failed; the lines above say why")
    return [Shutdown(reason=f"{event.process_name} has ended")]


def checked_node(args: Arguments, package: str, executable: str, **options: Any) -> Node:
    """A node in the launch's namespace. Raises now if its executable is not installed."""
    require_executable(package, executable)
    namespace = args["namespace"]
    return Node(
        package=package, executable=executable, namespace=namespace, output="screen", **options
    )


def required_node(
    args: Arguments,
    package: str,
    executable: str,
    name: str,
    overrides: dict[str, Any],
    configs: Sequence[str] = (),
    **options: Any,
) -> Node:
    """A node whose exit ends the launch, unless `respawn` is true.

    Precedence: `overrides`, params_file, `configs`.
    """
    if args.get("respawn") == "true":
        options |= {"respawn": True, "respawn_delay": _RESPAWN_DELAY_S}
    else:
        options["on_exit"] = shut_down_launch
    if args.get("use_sim_time"):
        overrides = overrides | {"use_sim_time": args["use_sim_time"] == "true"}
    parameters = [*map(config_file, configs), *parameter_files(args), overrides]
    return checked_node(
        args,
        package,
        executable,
        name=name,
        parameters=parameters,
        **options,
    )


def navigation_node(args: Arguments, overrides: dict[str, Any], **options: Any) -> Node:
    return required_node(args, "akf_nav", "akf_nav_node", "akf_nav", overrides, **options)
