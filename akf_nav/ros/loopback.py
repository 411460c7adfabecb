"""Our executables as child processes, in a ROS domain that stays on this computer."""

from __future__ import annotations

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from akf_nav.ros.shutdown import child_process

_DOMAINS = range(60, 101)  # Far from the default, and below the ephemeral ports.


@contextmanager
def private_domain() -> Iterator[None]:
    """Gives this process and its children a domain that no concurrent caller gets."""
    before = dict(os.environ)
    with socket.socket(socket.AF_UNIX) as claim:
        os.environ["ROS_DOMAIN_ID"] = str(_claim_domain(claim))
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        if os.environ.get("ROS_DISTRO") == "humble":
            os.environ["ROS_LOCALHOST_ONLY"] = "1"
        for other_hosts in "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER":
            os.environ.pop(other_hosts, None)
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


def _claim_domain(claim: socket.socket) -> int:
    for domain in _DOMAINS:
        with suppress(OSError):
            claim.bind(f"\0akf_nav/domain/{domain}")  # Linux frees the name with the socket.
            return domain
    raise RuntimeError("every private ROS domain is in use")


def running(
    module: str, *arguments: object, **options: Any
) -> AbstractContextManager[subprocess.Popen[Any]]:
    """Runs a module of akf_nav.ros, and ends it with Ctrl-C."""
    command = [sys.executable, "-m", f"akf_nav.ros.{module}", *map(str, arguments)]
    return child_process(command, **options)
