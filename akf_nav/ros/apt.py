"""What to install when a ROS package is missing. This module works without ROS."""


def apt_name(package: str) -> str:
    """The shell fills in the distribution, so the name can be pasted as it is."""
    return f"ros-$ROS_DISTRO-{package.replace('_', '-')}"
