"""The topics and services that the manual of 358b58a lists, on the running executables."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

RAW = {"/rxmraw": "ublox_msgs/msg/RxmRAWX", "/rxmsfrb": "ublox_msgs/msg/RxmSFRBX"}
DRIVER = RAW | {"/navpvt": "ublox_msgs/msg/NavPVT"}
NODE = {
    "/akf_nav/fix": "sensor_msgs/msg/NavSatFix",
    "/akf_nav/odometry": "nav_msgs/msg/Odometry",
    "/akf_nav/velocity": "geometry_msgs/msg/TwistWithCovarianceStamped",
    "/akf_nav/time_reference": "sensor_msgs/msg/TimeReference",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}


def test_the_graph(ros, drive):
    def wait_for(query, node, expected):
        def is_complete():
            found = query(node, "/") if node in ros.node.get_node_names() else []
            return expected.items() <= {name: types[0] for name, types in found}.items()

        ros.wait(is_complete)

    ros.start("node")
    ros.start("receiver", device=ros.folder / "absent")
    ros.start("player", drive, "--loop")
    published = ros.node.get_publisher_names_and_types_by_node
    wait_for(published, "akf_nav", NODE)
    wait_for(published, "ubx_receiver", DRIVER)
    wait_for(published, "player", DRIVER | {"/clock": "rosgraph_msgs/msg/Clock"})
    wait_for(ros.node.get_subscriber_names_and_types_by_node, "akf_nav", RAW)
    reset = {"/akf_nav/reset": "std_srvs/srv/Trigger"}
    wait_for(ros.node.get_service_names_and_types_by_node, "akf_nav", reset)
