"""Imports point one way."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "akf_nav"
MAY_IMPORT = {
    "gnss": set(),
    "estimation": {"gnss"},
    "ublox": {"gnss"},
    "simulation": {"gnss", "ublox"},
    "formats": {"gnss", "estimation", "ublox"},
    "cli": {"gnss", "estimation", "ublox", "simulation", "formats", "api"},
    "ros": {"gnss", "estimation", "ublox", "simulation", "formats", "api", "rclpy"},
}


def imported(path):
    """The subpackages of ours that a file imports, and rclpy."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                top, *rest = (prefix + alias.name).split(".")
                yield from rest[:1] if top == "akf_nav" else {top} & {"rclpy"}


def test_every_subpackage_has_a_rule():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("name", MAY_IMPORT)
def test_a_subpackage_imports_only_those_below_it(name):
    for path in (PACKAGE / name).rglob("*.py"):
        assert set(imported(path)) <= MAY_IMPORT[name] | {name, "errors"}, path


def test_the_top_level_imports_neither_front_end():
    for path in PACKAGE.glob("*.py"):
        assert not set(imported(path)) & {"cli", "ros", "rclpy"}, path
