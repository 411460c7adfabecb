"""robot_localization on akf_nav's fix. Run it beside receiver.launch.py or replay.launch.py."""

from launch_ros.actions import Node

from akf_nav.errors import InputError
from akf_nav.ros.launching import argument, describe, required_node


def robot_localization(args, executable, name, remappings):
    sim_time = {"use_sim_time": args["use_sim_time"] == "true"}
    package, config = "robot_localization", "localization.yaml"
    return required_node(args, package, executable, name, sim_time, config, remappings=remappings)


def antenna_transform(args):
    try:
        x, y, z = (str(float(metres)) for metres in args["antenna"].replace(",", " ").split())
    except ValueError:
        raise InputError(f"antenna cannot be {args['antenna']!r}; write x,y,z in metres") from None
    frames = ["--frame-id", "base_link", "--child-frame-id", args["frame_id"]]
    return Node(
        package="tf2_ros",
        executable="static_transform_publisher",
        name="antenna_transform",
        namespace=args["namespace"],
        arguments=["--x", x, "--y", y, "--z", z, *frames],
    )


def actions(args):
    imu, fix = ("imu", args["imu_topic"]), ("gps/fix", args["fix_topic"])
    started = [
        robot_localization(args, "ekf_node", "ekf_map", [imu, ("odom", args["odom_topic"])]),
        robot_localization(args, "navsat_transform_node", "navsat_transform", [imu, fix]),
    ]
    return [*started, antenna_transform(args)] if args["antenna"] else started


def generate_launch_description():
    declared = [
        argument("fix_topic", "akf_nav/fix", "The NavSatFix."),
        argument("imu_topic", "imu/data", "The heading: an Imu whose yaw is zero facing east."),
        argument("odom_topic", "odom", "Wheel odometry, if there is any."),
        argument("antenna", "", "x,y,z of the antenna from base_link. Unset, your URDF has it."),
        argument("frame_id", "gps", "The antenna's frame."),
        argument("namespace", "", "The namespace of all nodes and topics."),
        argument("params_file", "", "Parameters over those of config/localization.yaml."),
        argument("use_sim_time", "false", "true beside a replay.", "true", "false"),
    ]
    return describe(declared, actions)
