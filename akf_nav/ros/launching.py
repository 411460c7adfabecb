"""Helpers for the launch files."""

from __future__ import annotations

import atexit
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from akf_nav.ros.installed import require_executable
from akf_nav.ros.launch_arguments import Arguments, is_on, parameter_files, resolved, sim_time
from launch import LaunchContext, LaunchDescription

_RESPAWN_DELAY_S = 2.0
_TF_IN_NAMESPACE = ("/tf", "tf"), ("/tf_static", "tf_static")


def describe(
    declared: list[DeclareLaunchArgument], actions: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    """`actions` gets the arguments' values as plain text. The defaults reach no other file."""

    def start(context: LaunchContext) -> list[Any]:
        values = context.launch_configurations
        given = {it.name: values[it.name] for it in declared}
        return actions(resolved(given, values.get("ros_namespace", "")))

    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=start)])])


def with_present_scope(make: Callable[[Callable[[Any], Any]], Any]) -> OpaqueFunction:
    """For what starts on an event, when the parent's parameters and remappings are out of scope.

    `make` gets a function that wraps such an action.
    """

    def capture(context: LaunchContext) -> list[Any]:
        values = dict(context.launch_configurations)
        restore = OpaqueFunction(function=lambda later: later.launch_configurations.update(values))
        return [make(lambda action: GroupAction([restore, action]))]

    return OpaqueFunction(function=capture)


def argument(name: str, default: str | None, text: str, *choices: str) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        name, default_value=default, description=text, choices=list(choices) or None
    )


def config_file(name: str) -> str:
    return str(Path(get_package_share_directory("akf_nav"), "config", name))


def scratch_file(name: str) -> Path:
    """A path in a temporary folder, which is removed when the launch exits."""
    folder = tempfile.TemporaryDirectory(prefix="akf_nav-")
    atexit.register(folder.cleanup)
    return Path(folder.name, name)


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
    """A node in the launch's namespace, whose exit ends the launch. It must be installed."""
    require_executable(package, executable)
    if is_on(args, "namespace_tf"):
        options["remappings"] = [*options.get("remappings", ()), *_TF_IN_NAMESPACE]
    if not options.get("respawn"):
        options.setdefault("on_exit", shut_down_launch)
    namespace = args["namespace"]
    return Node(
        package=package, executable=executable, namespace=namespace, output="screen", **options
    )


def required_node(
    args: Arguments,
    package: str,
    executable: str,
    name: str | None,
    overrides: dict[str, Any],
    configs: Sequence[str] = (),
    **options: Any,
) -> Node:
    """With parameters, and `respawn`. Precedence: `overrides`, params_file, `configs`."""
    if is_on(args, "respawn"):
        options |= {"respawn": True, "respawn_delay": _RESPAWN_DELAY_S}
    parameters = [*map(config_file, configs), *parameter_files(args), overrides | sim_time(args)]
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
