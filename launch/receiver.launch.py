"""A live receiver: its driver and akf_nav_node. An F9P on USB needs no argument."""

import os
import re
import time
from pathlib import Path

from launch.actions import ExecuteProcess, GroupAction, RegisterEventHandler
from launch.event_handlers import OnProcessIO
from launch_ros.actions import ComposableNodeContainer
from launch_ros.descriptions import ComposableNode

from akf_nav.errors import InputError
from akf_nav.formats.parameters.caster_file import NODE, read_caster
from akf_nav.ros.installed import require_executable, require_package
from akf_nav.ros.launch_arguments import (
    is_on,
    ntrip_parameters,
    number,
    parameter_files,
    sim_time,
    threaded_container,
    user_parameters,
)
from akf_nav.ros.launching import (
    argument,
    checked_node,
    config_file,
    describe,
    explicit_parameters,
    navigation_node,
    required_node,
    scratch_file,
    shut_down_launch,
)
from akf_nav.ros.qos import DEPTH
from akf_nav.ros.rosbag2_record import receiver_topics, record_command
from akf_nav.ublox.drivers import UBLOX_MSGS, UBLOX_UBX_MSGS

NTRIP_RETRY_S = 5.0  # Casters ban a client that tries more often.
ROBOT_INPUTS = "wheels", "docked", "imu"  # Each is an argument, and a private topic of the node.


def uses_rtk(args):
    return is_on(args, "rtk") or bool(args["ntrip"])


def subscribers(args):
    """The node, and the recorder."""
    return 1 + records_bag(args)


def builtin(args):
    if uses_rtk(args):
        for package in "rtcm_msgs", "nmea_msgs":
            require_package(package, "rtk:=true")
    overrides = explicit_parameters(
        device=args["device"],
        rate=number(args, "rate"),
        frame_id=args["frame_id"],
        log_file=args["record"] if args["record"].endswith(".ubx") else None,
        rtk=True if uses_rtk(args) else None,
        wait_for_subscribers=subscribers(args),
    )
    return required_node(args, "akf_nav", "ubx_receiver", "ubx_receiver", overrides)


def ublox_gps(args):
    overrides = explicit_parameters(
        device=args["device"], rate=number(args, "rate"), frame_id=args["frame_id"]
    )
    name, configs = "ublox_gps_node", ["ublox_gps.yaml"]
    remappings = [("~/navpvt", "navpvt")]  # Its name after 2.3.0.
    return required_node(args, "ublox_gps", name, name, overrides, configs, remappings=remappings)


def ublox_dgnss(args):
    require_package("ublox_dgnss_node", "driver:=ublox_dgnss")
    executable, words = threaded_container(os.environ.get("ROS_DISTRO"))
    require_executable("rclcpp_components", executable)
    rate_hz = number(args, "rate")
    overrides = explicit_parameters(
        CFG_RATE_MEAS=round(1000 / rate_hz) if rate_hz else None,
        DEVICE_SERIAL_STRING=args["device"],
        FRAME_ID=args["frame_id"],
    )
    # It publishes in bursts, which its default history of one message would not hold.
    qos = {"history": "keep_last", "depth": DEPTH, "reliability": "reliable"}
    for topic in receiver_topics(args["namespace"], UBLOX_UBX_MSGS):
        overrides |= {f"qos_overrides.{topic}.publisher.{key}": value for key, value in qos.items()}
    # For a component, launch itself would miss a section with a wildcard.
    own = user_parameters(args, "ublox_dgnss")
    own |= explicit_parameters(**{key: it for key, it in own.items() if isinstance(it, str)})
    driver = ComposableNode(
        package="ublox_dgnss_node",
        plugin="ublox_dgnss::UbloxDGNSSNode",
        name="ublox_dgnss",
        namespace=args["namespace"],
        parameters=[config_file("ublox_dgnss.yaml"), own | overrides | sim_time(args)],
    )
    container = ComposableNodeContainer(
        package="rclcpp_components",
        executable=executable,
        arguments=words,
        name="ublox_dgnss_container",
        namespace=args["namespace"],
        composable_node_descriptions=[driver],
        output="screen",
        on_exit=shut_down_launch,
    )
    watch = OnProcessIO(target_action=container, on_stderr=fail_if_not_loaded)
    return GroupAction([RegisterEventHandler(watch), container])


def fail_if_not_loaded(event):
    """Launch only logs that, and would run on. The container itself has no other errors."""
    if re.search(rb"\[ERROR\].*ublox_dgnss_container\]", event.text):
        raise RuntimeError("ublox_dgnss could not be loaded; the lines above say why")


def simulated(args):
    """It is not respawned, since it would be back on its dock at an earlier time."""
    overrides = explicit_parameters(
        rate=number(args, "rate"), frame_id=args["frame_id"], wait_for_subscribers=subscribers(args)
    )
    name = "simulated_mower"
    return required_node(args | {"respawn": "false"}, "akf_nav", name, name, overrides)


def ntrip_client(args):
    """It exits when it cannot connect, so it is always started again."""
    if args["driver"] != "builtin":
        raise InputError("ntrip needs driver:=builtin; start another driver's client yourself")
    parameters = [*parameter_files(args, "ntrip"), explicit_parameters(**ntrip_parameters(args))]
    options = {"parameters": parameters, "respawn": True, "respawn_delay": NTRIP_RETRY_S}
    return checked_node(args, "ntrip_client", "ntrip_ros.py", name="ntrip_client", **options)


def corrections_client(args):
    """It is given the file's path alone, so that the password is no parameter."""
    require_package("rtcm_msgs", "corrections:=")
    (file,) = parameter_files(args, "corrections")
    read_caster(Path(file))  # A mistake in it ends the launch before anything starts.
    return required_node(args, "akf_nav", NODE, NODE, {}, arguments=[file])


# Each driver's action and messages. With none, the parameter file chooses the messages.
DRIVERS = {
    "builtin": (builtin, UBLOX_MSGS),
    "ublox_dgnss": (ublox_dgnss, UBLOX_UBX_MSGS),
    "ublox_gps": (ublox_gps, UBLOX_MSGS),
    "simulated": (simulated, UBLOX_MSGS),
    "none": (None, None),
}


def recording_path(args):
    if args["record"].lower() == "false":
        return ""
    extras = " or ".join(f"{name}:=" for name in (*ROBOT_INPUTS, "corrections") if args[name])
    if args["record"].lower() == "true":
        name = time.strftime("akf_nav-%Y%m%d-%H%M%S")
        return f"{name}.ubx" if args["driver"] == "builtin" and not extras else name
    if args["record"].endswith(".ubx") and args["driver"] != "builtin":
        raise InputError("only driver:=builtin records a .ubx log; name a bag's folder instead")
    if args["record"].endswith(".ubx") and extras:
        raise InputError(
            f"a .ubx log cannot hold the input of {extras}; name a bag's folder instead"
        )
    return os.path.expanduser(args["record"])


def records_bag(args):
    return bool(args["record"]) and not args["record"].endswith(".ubx")


def bag_recorder(args):
    require_package("ros2bag", "recording a bag")
    reliability = user_parameters(args, "akf_nav").get("input_reliability", "reliable")
    bag, qos_file = Path(args["record"]), scratch_file("qos.yaml")
    command = record_command(bag, args["namespace"], reliability, qos_file)
    return ExecuteProcess(cmd=command, output="screen", on_exit=shut_down_launch)


def kept_file(args, argument_name, parameter, file_name):
    """With auto, params_file may name it; otherwise it lies in ROS_HOME."""
    if args[argument_name] != "auto":
        return {parameter: "" if args[argument_name] == "none" else args[argument_name]}
    if args["driver"] == "simulated":  # For this run alone: the others are a real robot's.
        return {parameter: str(scratch_file(file_name))}
    if user_parameters(args, "akf_nav").get(parameter):
        return {}
    home = os.environ.get("ROS_HOME") or "~/.ros"
    return {parameter: str(Path(home, "akf_nav", args["namespace"].strip("/"), file_name))}


def actions(args):
    configs = []
    if args["driver"] == "simulated":
        args |= {"wheels": args["wheels"] or "odom", "docked": args["docked"] or "docked"}
        configs.append("simulated.yaml")
    args["record"] = recording_path(args)
    driver, package = DRIVERS[args["driver"]]
    overrides = explicit_parameters(
        input_messages=package,
        frame_id=args["frame_id"],
        anchor_source="receiver" if uses_rtk(args) else None,
    )
    overrides |= kept_file(args, "ephemeris_cache", "ephemeris_cache", "ephemerides.cache")
    overrides |= kept_file(args, "state", "state_file", "filter.state")
    remappings = [(f"~/{name}", args[name]) for name in ROBOT_INPUTS if args[name]]
    started = [navigation_node(args, overrides, configs=configs, remappings=remappings)]
    if driver:
        started.append(driver(args))
    if args["ntrip"]:
        started.append(ntrip_client(args))
    if args["corrections"]:
        started.append(corrections_client(args))
    if records_bag(args):
        started.append(bag_recorder(args))
    return started


def generate_launch_description():
    declared = [
        argument(
            "driver", "builtin", "What talks to the receiver, or a simulated mower.", *DRIVERS
        ),
        argument(
            "device",
            "",
            "A serial port or socket:// URL; unset, /dev/ttyACM0. For ublox_dgnss, the USB serial.",
        ),
        argument("rate", "", "Epochs a second; unset, 5."),
        argument("frame_id", "", "The antenna's frame; unset, gps."),
        argument("namespace", "", "The namespace of all nodes and topics."),
        argument("namespace_tf", "false", "Put tf and tf_static into the namespace too."),
        argument("params_file", "", "Parameters for the node and the driver. Arguments win."),
        argument("rtk", "false", "Take corrections on rtcm, and anchor to RTK fixes."),
        argument("ntrip", "", "A parameter file for ntrip_client, to start it. It implies rtk."),
        argument("corrections", "", "A parameter file with a caster of SSR, to fetch from it."),
        argument("wheels", "", "The topic of the robot's own Odometry, for a heading."),
        argument("docked", "", "The topic of a Bool that is true while the robot is on its dock."),
        argument("imu", "", "The topic of an Imu, whose roll and pitch tilt the lever arm."),
        argument("record", "false", "A .ubx file or a bag's folder, or true for a dated name."),
        argument("ephemeris_cache", "auto", "A file, none, or auto for one in ROS_HOME."),
        argument("state", "auto", "Keeps the filter over a restart: a file, none or auto."),
        argument("respawn", "false", "Start the node or the driver again if it ends."),
        argument("use_sim_time", "", "true beside a simulator. Unset, a parent's setting holds."),
    ]
    return describe(declared, actions)
