"""A recording through akf_nav_node, on simulated time. It ends when the recording does."""

import tempfile
from importlib.util import find_spec
from pathlib import Path

from launch.actions import ExecuteProcess, RegisterEventHandler
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node

from akf_nav.errors import InputError
from akf_nav.formats.output import protect_inputs
from akf_nav.ros.launching import (
    argument,
    describe,
    explicit_parameters,
    navigation_node,
    number,
    parameter_files,
    shut_down_launch,
)
from akf_nav.ros.player.rosbag2_play import Rosbag2Play
from akf_nav.ublox.drivers import UBLOX_MSGS


def uses_rosbag2(args, bag, rate):
    if args["player"] == "auto":
        return bool(find_spec("ros2bag") and Rosbag2Play.suits(bag) and rate > 0)
    return args["player"] == "rosbag2"


def with_builtin_player(args, bag, rate, parameters):
    options = [f"--rate={rate}", "--wait-for-node"]
    options += ["--loop"] * (args["loop"] == "true")
    options += [f"--namespace={args['namespace']}"] * bool(args["namespace"])
    player = Node(
        package="akf_nav",
        executable="player",
        namespace=args["namespace"],
        arguments=[str(bag), *options],
        output="screen",
        on_exit=shut_down_launch,
    )
    return [navigation_node(args, parameters | {"input_messages": UBLOX_MSGS}), player]


def with_rosbag2(args, bag, rate, parameters):
    try:
        play = Rosbag2Play(bag, args["namespace"] or None)
    except InputError as error:
        raise InputError(str(error).replace("--namespace ", "namespace:=")) from None
    scratch = tempfile.TemporaryDirectory(prefix="akf_nav-")
    command = play.command(rate, args["loop"] == "true", Path(scratch.name, "qos.yaml"))
    parameters |= {"input_messages": play.package}
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: scratch.cleanup())),
        navigation_node(args, parameters, remappings=play.remappings),
        ExecuteProcess(cmd=command, output="screen", on_exit=shut_down_launch),
    ]


def actions(args):
    bag, rate = Path(args["bag"]).expanduser().absolute(), number(args, "rate")
    if not bag.exists():
        raise InputError(f"{bag} does not exist; give bag:= a bag or a UBX log")
    if args["output"]:
        protect_inputs(Path(args["output"]).expanduser(), [bag, *map(Path, parameter_files(args))])
    # Without the cache, a replay gives the same result every time.
    parameters = explicit_parameters(output=args["output"]) | {
        "use_sim_time": True,
        "ephemeris_cache": "",
    }
    start = with_rosbag2 if uses_rosbag2(args, bag, rate) else with_builtin_player
    return start(args, bag, rate, parameters)


def generate_launch_description():
    declared = [
        argument("bag", None, "A ROS 2 bag, a ROS 1 bag or a UBX log."),
        argument("rate", "1", "Times real time; 0 for as fast as the node runs."),
        argument("params_file", "", "The node's parameters."),
        argument("output", "", "A solution CSV to write."),
        argument("player", "auto", "auto prefers rosbag2.", "auto", "builtin", "rosbag2"),
        argument("loop", "false", "Start again at the end.", "true", "false"),
        argument("namespace", "", "The node's namespace, and the receiver to take from the bag."),
    ]
    return describe(declared, actions)
