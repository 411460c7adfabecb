"""A test of a real recording skips without it, or fails if AKF_NAV_REQUIRE_DATA is set."""

import os

import pytest


def required(path):
    if not path.exists():
        give_up = pytest.fail if os.environ.get("AKF_NAV_REQUIRE_DATA") else pytest.skip
        give_up(
            f"there is no {path}; docs/install.md says where to get the real recordings, "
            "and AKF_NAV_DATA names their folder"
        )
    return path
