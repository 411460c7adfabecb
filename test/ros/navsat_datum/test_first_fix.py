import math

import pytest
import yaml

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from sensor_msgs.msg import NavSatFix, NavSatStatus


def fix(status, latitude_deg):
    return NavSatFix(status=NavSatStatus(status=status), latitude=latitude_deg, longitude=-1.0)


def test_only_a_valid_fix_becomes_the_datum(ros):
    output, publisher = (
        ros.folder / "datum.yaml",
        ros.node.create_publisher(NavSatFix, "gps/fix", 9),
    )
    process = ros.start("navsat_datum", output)

    def publish_until_exit():
        for message in fix(-1, 10.0), fix(0, math.nan), fix(0, 51.75), fix(-1, 20.0):
            publisher.publish(message)
        return process.poll() is not None

    ros.wait(publish_until_exit)
    assert process.returncode == 0
    parameters = yaml.safe_load(output.read_text())["/**"]["ros__parameters"]
    assert parameters == {"wait_for_datum": True, "datum": [51.75, -1.0, 0.0]}
