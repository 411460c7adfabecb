"""The public names, and the examples in the manual as they are printed there."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from cli import commands

import akf_nav

ROOT = Path(__file__).parents[1]


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A user's folder, with a bag of a simulated drive."""
    monkeypatch.chdir(tmp_path)
    commands.akf_nav("convert", commands.write_log(tmp_path / "drive.ubx"), "-o", "drive")
    Path("robot.yaml").write_text("akf_nav:\n  ros__parameters:\n    filter: akf\n")
    return tmp_path


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs/python.md").read_text()
    for name in akf_nav.__all__:
        assert getattr(akf_nav, name).__name__ == name
        assert f"`{name}" in page
    assert not hasattr(akf_nav, "absent")


def test_the_api_examples_agree_with_the_command(project, capsys):
    last = commands.akf_nav("solve", "drive").rows[-1]
    assert examples("python.md")
    for example in examples("python.md"):
        exec(example, {})
        assert last["latitude_deg"] in capsys.readouterr().out


def test_damage_is_a_python_warning(project):
    Path("cut.ubx").write_bytes(Path("drive.ubx").read_bytes()[:-10])
    with pytest.warns(UserWarning, match="cut short"):
        assert len(list(akf_nav.solve("cut.ubx"))) == commands.EPOCHS - 1


def test_the_regression_example_passes_and_then_catches_a_change(project):
    def run_pytest():
        environment = {**os.environ, "PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        command = [sys.executable, "-m", "pytest"]
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    (example,) = examples("regression.md")
    Path("test_navigation.py").write_text(example)
    commands.akf_nav("solve", "drive", "--config", "robot.yaml", "-o", "accepted.csv")
    assert "1 passed in" in run_pytest()
    Path("robot.yaml").write_text("fix_sigma_m: 0.01\n")
    assert "1 failed in" in run_pytest()
