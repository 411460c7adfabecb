"""Make one of the checkout's virtual environments, unless it is up to date, and print its path.

ros     rclpy and the drivers' messages: those of the sourced ROS 2, or else from wheels
tools   no ROS, whose wheels slow every start of Python: for timing the command line
humble  no ROS, with the Python and numpy of ROS 2 Humble
"""

import argparse
import fcntl
import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
REQUIREMENTS = ROOT / "requirements"
PINS = REQUIREMENTS / "pins.txt"
GENERATOR = ROOT / "scripts" / "generate_messages.py"
DEFINITIONS = ROOT / "akf_nav" / "ublox" / "definitions.py", ROOT / "scripts" / "extra_messages.py"
RECIPE = [Path(__file__), GENERATOR, *DEFINITIONS, ROOT / "setup.py", *REQUIREMENTS.glob("*.txt")]
DISTRO = os.environ.get("ROS_DISTRO") if os.environ.get("ROS_VERSION") == "2" else None


def run(*command):
    """Standard output is kept for the path, and then for the user's command."""
    if subprocess.run(command, stdout=sys.stderr, stdin=subprocess.DEVNULL, cwd=ROOT).returncode:
        sys.exit(f"Setting up failed in: {' '.join(map(str, command))}")


def succeeds(*command):
    return subprocess.run(command, capture_output=True).returncode == 0


def create(venv, *options, python=sys.executable):
    if not succeeds(python, "-c", "import ensurepip"):
        sys.exit("Python cannot make virtual environments here: sudo apt install python3-venv")
    run(python, "-m", "venv", *options, venv)


def install(venv, extras, *options):
    run(venv / "bin" / "pip", "install", "--quiet", "--editable", f".[{extras}]", *options)


def register_package(venv):
    """Lay the checkout out as colcon would, so that `ros2 run` and `ros2 launch` find it."""
    links = {
        "share/akf_nav/config": ROOT / "config",
        "share/ament_index/resource_index/packages/akf_nav": ROOT / "resource" / "akf_nav",
        "lib/akf_nav": venv / "bin",
    }
    # `ros2 launch` does not look into a folder that is a link.
    links |= {f"share/akf_nav/launch/{path.name}": path for path in ROOT.glob("launch/*.py")}
    for name, target in links.items():
        (venv / name).parent.mkdir(parents=True, exist_ok=True)
        (venv / name).symlink_to(target)


def on_wheels(venv):
    here = f"{platform.system()} {platform.machine()}"
    if here != "Linux x86_64" or not (3, 10) <= sys.version_info[:2] <= (3, 13):
        sys.exit(
            "The ROS 2 wheels need Linux x86_64 and Python 3.10 to 3.13; this is "
            f"{here} with Python {platform.python_version()}. Install and source ROS 2, "
            'or do without it: pip install ".[tools]"'
        )
    if not (shutil.which(os.environ.get("CXX", "c++")) and shutil.which("make")):
        sys.exit("Generating ROS messages needs a C++ compiler: sudo apt install build-essential")
    create(venv)
    install(venv, "tools,test,lint", "-c", PINS, "-r", REQUIREMENTS / "ros-wheels.txt")
    run(venv / "bin" / "python", GENERATOR)
    register_package(venv)


def on_sourced_ros(venv):
    """Nothing is generated here, so no installed driver's messages are ever shadowed."""
    if not succeeds(sys.executable, "-c", "import rclpy.node"):
        sys.exit(f"{sys.executable} cannot import {DISTRO}'s rclpy: set PYTHON=/usr/bin/python3")
    if not succeeds(sys.executable, "-c", "import ublox_msgs.msg"):
        sys.exit(f"ublox_msgs is not installed: sudo apt install ros-{DISTRO}-ublox-msgs")
    import numpy

    create(venv, "--system-site-packages")
    # ROS's messages are compiled against its numpy.
    install(venv, "tools,test,lint", f"numpy=={numpy.__version__}")
    register_package(venv)


def tools(venv):
    create(venv)
    install(venv, "tools", "-c", PINS, "scipy")  # The release that the benchmarks time needs it.


def humble(venv):
    create(venv, python=os.environ.get("HUMBLE_PYTHON", "python3.10"))
    install(venv, "tools,test", "-r", REQUIREMENTS / "humble.txt")


def main():
    kinds = {
        "ros": (f".venv-ros-{DISTRO}", on_sourced_ros) if DISTRO else (".venv", on_wheels),
        "tools": (".venv-tools", tools),
        "humble": (".venv-humble", humble),
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=kinds)
    name, fill = kinds[parser.parse_args().kind]
    venv, stamp = ROOT / name, ROOT / name / "recipe.sha256"
    # The checkout's path counts too, since the environment links into it.
    recipe = hashlib.sha256(b"".join([bytes(ROOT), *map(Path.read_bytes, sorted(RECIPE))]))
    with open(__file__) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists() or stamp.read_text() != recipe.hexdigest():
            print(f"Setting up {name}. This takes a few minutes, once.", file=sys.stderr)
            shutil.rmtree(venv, ignore_errors=True)
            fill(venv)
            # Where Python may not write bytecode itself, every start would compile the package.
            run(venv / "bin" / "python", "-m", "compileall", "-q", "akf_nav")
            stamp.write_text(recipe.hexdigest())
    print(venv)


if __name__ == "__main__":
    main()
