"""robot_localization on akf_nav's fix. Run it beside receiver.launch.py or replay.launch.py."""

import os

from launch.actions import GroupAction
from launch.logging import get_logger

from akf_nav.errors import InputError
from akf_nav.formats.parameters.parameter_file import read_node_parameters
from akf_nav.ros.installed import require_executable
from akf_nav.ros.launch_arguments import is_on, numbers, user_parameters, utm_warning
from akf_nav.ros.launching import (
    argument,
    checked_node,
    describe,
    required_node,
    scratch_file,
    shut_down_launch,
    with_present_scope,
)

PACKAGE = "robot_localization"
HEADING_CONFIGS = {
    "imu": [],
    "motion": ["localization_motion.yaml"],
    "gnss": ["localization_motion.yaml", "localization_gnss.yaml"],
}


def robot_localization(args, executable, name, remappings, **overrides):
    configs = ["localization.yaml", "localization_odom.yaml", *HEADING_CONFIGS[args["heading"]]]
    return required_node(args, PACKAGE, executable, name, overrides, configs, remappings=remappings)


def ekf(args, name, *remappings):
    inputs = [("imu", args["imu_topic"]), ("odom", args["odom_topic"])]
    if args["heading"] == "gnss":
        inputs.append(("heading", args["heading_topic"]))
    return robot_localization(args, "ekf_node", name, [*inputs, *remappings])


def ekf_odom(args):
    """The EKF of the odom frame, and the node that brings it the continuous odometry."""
    name, remappings = "odometry_transform", [("odometry/continuous", args["continuous_topic"])]
    # Its services and outputs would otherwise have the same names as those of ekf_map.
    private = [(it, f"ekf_odom/{it}") for it in ("set_pose", "reset", "toggle", "enable")]
    return [
        ekf(args, "ekf_odom", ("odometry/filtered", "odometry/local"), *private),
        required_node(args, "akf_nav", name, name, {}, remappings=remappings),
    ]


def ekf_helper(args, datum):
    remappings = [
        ("gps/fix", args["fix_topic"]),
        ("odometry/enu", args["enu_topic"]),
        ("heading", args["heading_topic"]),
        ("odom", args["odom_topic"]),
    ]
    # navsat_transform, too, takes any other datum for zeros.
    words = ["--datum", *(f"{it:.10f}" for it in (datum if len(datum) == 3 else (0, 0, 0)))]
    own = user_parameters(args, "ekf_map")
    words += ["--map-frame", own.get("map_frame", "map")]
    words += ["--base-link-frame", own.get("base_link_frame", "base_link")]
    words += ["--start-ekf"] * (args["heading"] == "gnss")
    options = {"arguments": words, "remappings": remappings}
    return required_node(args, "akf_nav", "ekf_helper", "ekf_helper", {}, **options)


def navsat_transform(args, **overrides):
    """With ekf_helper, which needs the same datum."""
    datum = (user_parameters(args, "navsat_transform") | overrides).get("datum", ())
    if len(datum) > 1 and (warning := utm_warning(*datum[:2], os.environ.get("ROS_DISTRO"))):
        get_logger("akf_nav").warning(warning)
    imu_topic = args["heading_topic" if args["heading"] == "gnss" else "imu_topic"]
    remappings = [("imu", imu_topic), ("gps/fix", args["fix_topic"])]
    executable = "navsat_transform_node"
    navsat = robot_localization(args, executable, "navsat_transform", remappings, **overrides)
    return GroupAction([navsat, ekf_helper(args, datum)])


def navsat_transform_at_first_fix(args):
    """Without a datum navsat_transform can stall, so it starts once navsat_datum has found one."""
    require_executable(PACKAGE, "navsat_transform_node")
    datum_file = scratch_file("datum.yaml")

    def navsat_datum(scoped):
        def on_exit(event, context):
            if context.is_shutdown or not datum_file.exists():
                return shut_down_launch(event, context)
            datum = read_node_parameters(datum_file, "/navsat_transform")
            return [scoped(navsat_transform(args, **datum))]

        remappings = [("gps/fix", args["fix_topic"])]
        options = {"arguments": [str(datum_file)], "remappings": remappings, "on_exit": on_exit}
        return checked_node(args, "akf_nav", "navsat_datum", **options)

    return with_present_scope(navsat_datum)


def navsat_transform_with_datum(args):
    if datum := numbers(args, "datum", "latitude_deg,longitude_deg"):
        if abs(datum[0]) > 90 or abs(datum[1]) > 180:
            raise InputError(f"datum {args['datum']} is not on Earth; give the latitude first")
        return navsat_transform(args, wait_for_datum=True, datum=[*datum, 0.0])
    if user_parameters(args, "navsat_transform").get("wait_for_datum"):
        return navsat_transform(args)
    return navsat_transform_at_first_fix(args)


def antenna_transform(args):
    x, y, z = map(str, numbers(args, "antenna", "x,y,z in metres"))
    frames = ["--frame-id", "base_link", "--child-frame-id", args["frame_id"] or "gps"]
    executable, words = "static_transform_publisher", ["--x", x, "--y", y, "--z", z, *frames]
    return required_node(args, "tf2_ros", executable, "antenna_transform", {}, arguments=words)


def actions(args):
    started = [navsat_transform_with_datum(args), ekf(args, "ekf_map")]
    if is_on(args, "odom_ekf"):
        started += ekf_odom(args)
    return [*started, antenna_transform(args)] if args["antenna"].strip() else started


def generate_launch_description():
    declared = [
        argument("fix_topic", "akf_nav/fix", "The NavSatFix."),
        argument("imu_topic", "imu/data", "The Imu."),
        argument("odom_topic", "odom", "Wheel odometry, if there is any."),
        argument(
            "heading",
            "imu",
            "imu if the Imu's yaw is zero facing east; gnss for akf_nav's, from the wheels; "
            "motion for a gyro alone.",
            *HEADING_CONFIGS,
        ),
        argument("heading_topic", "akf_nav/heading", "The Imu of heading:=gnss."),
        argument(
            "datum", "", "latitude_deg,longitude_deg of the map's origin; unset, the first fix."
        ),
        argument(
            "odom_ekf", "false", "Also publish odom to base_link, from the continuous odometry."
        ),
        argument("continuous_topic", "akf_nav/odometry/continuous", "The continuous odometry."),
        argument("enu_topic", "akf_nav/odometry", "The Odometry whose frame is linked to map."),
        argument("antenna", "", "x,y,z of the antenna from base_link. Unset, your URDF has it."),
        argument("frame_id", "gps", "The antenna's frame."),
        argument("namespace", "", "The namespace of all nodes and topics."),
        argument("namespace_tf", "false", "Put tf and tf_static into the namespace too."),
        argument("respawn", "false", "Start a node again if it ends."),
        argument("params_file", "", "Parameters over those of config/localization.yaml."),
        argument("use_sim_time", "", "true beside a replay. Unset, a parent's setting holds."),
    ]
    return describe(declared, actions)
