import subprocess
import sys

import pytest

from akf_nav.ros.loopback import private_domain
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.trajectories import straight_run


@pytest.fixture
def ros(tmp_path, monkeypatch):
    """A ROS domain of its own, with a node that listens to akf_nav."""
    pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")
    from ros.bench import Bench

    monkeypatch.setenv("ROS_PYTHON_CHECK_FIELDS", "1")  # As Humble always does.
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "home"))
    with private_domain(), Bench(tmp_path) as bench:
        yield bench


@pytest.fixture
def executable(ros):
    """One of our nodes in this process, in the same domain."""
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from akf_nav.ros.executable import Executable

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = Executable("own")
    yield node
    node.destroy_node()
    rclpy.shutdown()


@pytest.fixture(scope="session")
def oxford(data):
    return data / "f9p-oxford-walk-20211024" / "nhm.ubx"


@pytest.fixture(scope="session")
def northward():
    """A simulated receiver that drives north at 10 m/s, with ephemerides from its first epoch."""
    return SimulatedReceiver(straight_run(10.0, 0.0), satellites=12, head_start_s=40)


@pytest.fixture(scope="session")
def drive(northward, tmp_path_factory):
    """The log of its first 30 s."""
    path = tmp_path_factory.mktemp("simulated") / "drive.ubx"
    northward.write_log(path, 30)
    return path


@pytest.fixture(scope="session")
def solved():
    """The CSV that `akf-nav solve` makes of a log."""

    def solve(log):
        command = [sys.executable, "-m", "akf_nav.cli", "solve", str(log)]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    return solve
