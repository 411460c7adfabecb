import os

from akf_nav.ros.loopback import private_domain


def test_a_domain_in_use_is_not_given_out_again():
    """Tests that run in parallel rely on this."""
    with private_domain():
        first = os.environ["ROS_DOMAIN_ID"]
        with private_domain():
            assert os.environ["ROS_DOMAIN_ID"] != first
            assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert os.environ["ROS_DOMAIN_ID"] == first
