"""The worked example of docs/nav2.md: a mower, Nav2 and a mission.

The mower is simulated, unless driver:= names a receiver's driver.
The launch ends when it is back on its dock.
"""

from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from akf_nav.ros.installed import require_package
from akf_nav.ros.launch_arguments import is_on
from akf_nav.ros.launching import argument, describe, explicit_parameters, required_node

PURPOSE = "controller:=nav2, unlike controller:=follower,"


def robot(args):
    """It inherits params_file, docked, device and its other arguments."""
    file = f"{get_package_share_directory('akf_nav')}/launch/receiver.launch.py"
    given = {"wheels": args["wheels"] or "odom", "respawn": "true", "namespace": args["namespace"]}
    return IncludeLaunchDescription(
        PythonLaunchDescriptionSource(file), launch_arguments=given.items()
    )


def steering_node(args, package, executable, name, overrides, configs=()):
    """One that publishes cmd_vel."""
    if args["stamped"]:
        overrides = overrides | {"enable_stamped_cmd_vel": is_on(args, "stamped")}
    remappings = [("cmd_vel", args["cmd_vel"])]
    return required_node(args, package, executable, name, overrides, configs, remappings=remappings)


def nav2(args):
    require_package("nav2_controller", PURPOSE)
    require_package("nav2_regulated_pure_pursuit_controller", PURPOSE)
    # The server has no name here, since its costmap, a node in the same process, would get it too.
    manager, configs = "lifecycle_manager", ["nav2.yaml"]
    overrides = explicit_parameters(odom_topic=args["wheels"])
    return [
        steering_node(args, "nav2_controller", "controller_server", None, overrides, configs),
        required_node(args, "nav2_lifecycle_manager", manager, manager, {}, configs),
    ]


def actions(args):
    controller = args["controller"]
    mission = steering_node(args, "akf_nav", "mission", "mission", {"controller": controller})
    return [robot(args), *(nav2(args) if controller == "nav2" else []), mission]


def generate_launch_description():
    declared = [
        argument("controller", "nav2", "What steers. follower needs no Nav2.", "nav2", "follower"),
        argument("driver", "simulated", "For a real robot, as in receiver.launch.py: builtin."),
        argument("wheels", "", "The topic of the robot's own Odometry; unset, odom."),
        argument("cmd_vel", "cmd_vel", "The topic that a real robot's base obeys."),
        argument("stamped", "", "Whether it takes TwistStamped. Unset, the controller's default."),
        argument("namespace", "", "The namespace of all nodes and topics."),
        argument("namespace_tf", "false", "Put tf and tf_static into the namespace too."),
        argument("params_file", "", "Parameters for any of the nodes."),
    ]
    return describe(declared, actions)
