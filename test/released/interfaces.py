"""What the checkout offers today, to hold against what each release offered."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def assert_takes(function, positional, keywords):
    """Further arguments are allowed, if they are optional and come later."""
    positional, signature = positional.split(), inspect.signature(function)
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **dict.fromkeys(keywords.split()))


def missing_members(*owners_and_names):
    return [
        name for it, names in owners_and_names for name in names.split() if not hasattr(it, name)
    ]


def flags(module, *command):
    words = [sys.executable, "-m", module, *command, "--help"]
    text = subprocess.run(words, check=True, capture_output=True, text=True).stdout
    return set(re.findall(r"--?\w[\w-]*", text))


def source_of_executable(name):
    (module,) = re.findall(rf'"{name} = ([\w.]+):main"', (ROOT / "setup.py").read_text())
    return ROOT.joinpath(*module.split(".")).with_suffix(".py")


def launch_arguments(name):
    """Read from the source, so that this also runs without the launch packages."""
    tree = ast.parse((ROOT / "launch" / f"{name}.launch.py").read_text())
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return {call.args[0].value for call in calls if getattr(call.func, "id", "") == "argument"}
