"""The worked example of docs/nav2.md: the simulated mower, Nav2 and a mission.

It ends when the mower is back on its dock.
"""

from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from akf_nav.ros.installed import require_package
from akf_nav.ros.launching import argument, describe, required_node

PURPOSE = "controller:=nav2, unlike controller:=follower,"


def robot(args):
    """It inherits params_file, namespace_tf and its other arguments. A real one goes here."""
    file = f"{get_package_share_directory('akf_nav')}/launch/receiver.launch.py"
    given = {"driver": "simulated", "respawn": "true", "namespace": args["namespace"]}
    return IncludeLaunchDescription(
        PythonLaunchDescriptionSource(file), launch_arguments=given.items()
    )


def nav2(args):
    require_package("nav2_controller", PURPOSE)
    require_package("nav2_regulated_pure_pursuit_controller", PURPOSE)
    # The server has no name here, since its costmap, a node in the same process, would get it too.
    manager, configs = "lifecycle_manager", ["nav2.yaml"]
    return [
        required_node(args, "nav2_controller", "controller_server", None, {}, configs),
        required_node(args, "nav2_lifecycle_manager", manager, manager, {}, configs),
    ]


def actions(args):
    controller = args["controller"]
    mission = required_node(args, "akf_nav", "mission", "mission", {"controller": controller})
    return [robot(args), *(nav2(args) if controller == "nav2" else []), mission]


def generate_launch_description():
    declared = [
        argument("controller", "nav2", "What steers. follower needs no Nav2.", "nav2", "follower"),
        argument("namespace", "", "The namespace of all nodes and topics."),
        argument("namespace_tf", "false", "Put tf and tf_static into the namespace too."),
        argument("params_file", "", "Parameters for any of the nodes."),
    ]
    return describe(declared, actions)
