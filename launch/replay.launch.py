"""A recording through akf_nav_node, on simulated time. It ends when the recording does."""

import os
from importlib.util import find_spec
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.files.output import protect_inputs
from akf_nav.ros.installed import is_installed
from akf_nav.ros.launch_arguments import is_on, number, parameter_files
from akf_nav.ros.launching import (
    argument,
    checked_node,
    describe,
    explicit_parameters,
    navigation_node,
)
from akf_nav.ros.player.rosbag2_play import Rosbag2Play
from akf_nav.ros.qos import ROSBAG2_DEPTH
from akf_nav.ublox.drivers import UBLOX_MSGS


def choose_rosbag2(args, bag, rate):
    """The Rosbag2Play to use, or None for the builtin player."""
    if args["player"] == "builtin" or (args["player"] == "auto" and not rate):
        return None
    can_use_builtin = args["player"] == "auto" and find_spec("rosbags")
    try:
        play = Rosbag2Play(bag, args["own_namespace"] or None)
        play.check_playable(os.environ.get("ROS_DISTRO"), is_installed)
    except InputError as error:
        if can_use_builtin or (args["player"] == "auto" and bag.is_file()):
            return None
        raise InputError(str(error).replace("--namespace ", "namespace:=")) from None
    # Only the builtin player cannot lose a message, which matters most when a CSV is written.
    return None if can_use_builtin and args["output"] and not play.has_other_topics else play


def player(args, bag, rate, *options):
    words = [str(bag), f"--rate={rate}", *options]
    if is_on(args, "loop"):
        words.append("--loop")
    if args["own_namespace"]:
        words.append(f"--namespace={args['own_namespace']}")
    return checked_node(args, "akf_nav", "player", arguments=words)


def actions(args):
    bag, rate = Path(args["bag"]).expanduser().absolute(), number(args, "rate")
    if not bag.exists():
        raise InputError(f"{bag} does not exist; give bag:= a bag or a UBX log")
    if args["output"]:
        protect_inputs(Path(args["output"]).expanduser(), [bag, *map(Path, parameter_files(args))])
    # Without the cache and the state file, a replay gives the same result every time.
    parameters = {"use_sim_time": True, "ephemeris_cache": "", "state_file": ""}
    parameters |= explicit_parameters(output=args["output"])
    if play := choose_rosbag2(args, bag, rate):
        parameters |= {"input_messages": play.package, "input_depth": ROSBAG2_DEPTH}
        node = navigation_node(args, parameters, remappings=play.remappings)
        return [node, player(args, bag, rate, "--rosbag2")]
    node = navigation_node(args, parameters | {"input_messages": UBLOX_MSGS})
    return [node, player(args, bag, rate, "--wait-for-node")]


def generate_launch_description():
    declared = [
        argument("bag", None, "A ROS 2 bag, a ROS 1 bag or a UBX log."),
        argument("rate", "1", "Times real time; 0 for as fast as the node runs."),
        argument("params_file", "", "The node's parameters."),
        argument("output", "", "A solution CSV to write."),
        argument(
            "player", "auto", "What plays a bag; see docs/replay.md.", "auto", "builtin", "rosbag2"
        ),
        argument("loop", "false", "Start again at the end."),
        argument("namespace", "", "The node's namespace, and the receiver to take from the bag."),
    ]
    return describe(declared, actions)
