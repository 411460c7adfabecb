"""Checks that ROS packages are installed.

A launch file calls these before it starts anything, since an error in mid-launch leaves the
processes that are just starting as orphans.
"""

from __future__ import annotations

from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix

from akf_nav.errors import InputError
from akf_nav.ros.apt import apt_name


def is_installed(package: str) -> bool:
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        return False
    return True


def require_package(package: str, purpose: str) -> None:
    if not is_installed(package):
        raise InputError(
            f"{purpose} needs the package {package}; "
            f"install {apt_name(package)}, or source the workspace with it"
        )


def require_executable(package: str, executable: str) -> None:
    require_package(package, executable)
    if not Path(get_package_prefix(package), "lib", package, executable).is_file():
        raise InputError(f"{package} has no executable {executable}; rebuild or upgrade it")
