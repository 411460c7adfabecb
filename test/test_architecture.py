"""Imports point one way, and the Kalman state has one owner."""

import ast
import re
from pathlib import Path

import pytest

from akf_nav.estimation import tuning

PACKAGE = Path(__file__).resolve().parents[1] / "akf_nav"
CORE = {"gnss", "estimation", "ublox", "simulation", "formats", "api"}
MAY_IMPORT = {
    "gnss": set(),
    "estimation": {"gnss"},
    "ublox": {"gnss"},
    "simulation": {"gnss", "ublox"},
    "formats": {"gnss", "estimation", "ublox"},
    "evaluation": {"gnss", "estimation", "formats"},
    "report": {"gnss", "estimation", "ublox", "evaluation"},
    "experiments": {"gnss", "estimation", "simulation", "api"},
    "cli": CORE | {"evaluation", "report", "experiments"},
    "ros": CORE | {"rclpy"},
}
MAY_NOT_IMPORT = {
    "estimation.measurements": ("estimation.akf", "estimation.paper", "estimation.track"),
    "estimation.akf": ("estimation.paper", "estimation.track"),
    "estimation.paper": ("estimation.akf", "estimation.track"),
    "estimation.track": ("estimation.paper",),
    "ros.node": ("ros.receiver", "ros.player"),
    "ros.receiver": ("ros.node", "ros.player"),
}


def imported(path):
    """The dotted names that a file imports from within akf_nav, and rclpy."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                top, _, rest = (prefix + alias.name).partition(".")
                yield from [rest] if top == "akf_nav" else {top} & {"rclpy"}


def subpackages(path):
    return {name.partition(".")[0] for name in imported(path)}


def files_of(package):
    files = list(PACKAGE.joinpath(*package.split(".")).rglob("*.py"))
    assert files
    return files


def test_every_subpackage_has_a_rule():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("name", MAY_IMPORT)
def test_a_subpackage_imports_only_those_below_it(name):
    for path in files_of(name):
        assert subpackages(path) <= MAY_IMPORT[name] | {name, "errors"}, path


@pytest.mark.parametrize("name", MAY_NOT_IMPORT)
def test_siblings_stay_apart(name):
    for path in files_of(name):
        assert not [it for it in imported(path) if it.startswith(MAY_NOT_IMPORT[name])], path


def test_the_top_level_imports_neither_front_end():
    for path in PACKAGE.glob("*.py"):
        assert not subpackages(path) & {"cli", "ros", "rclpy"}, path


def test_the_settings_know_nothing_of_anchors():
    assert not [it for it in imported(PACKAGE / "estimation/settings.py") if "anchors" in it]


def writes_the_state(source):
    """Whether it assigns to a `mean` or a `covariance` of some object, or to a part of one."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(getattr(node, "ctx", None), ast.Store):
            while isinstance(node, ast.Subscript):
                node = node.value
            if getattr(node, "attr", None) in ("mean", "covariance"):
                return True
    return False


def test_only_the_state_writes_its_mean_and_covariance():
    writers = [path.name for path in files_of("estimation") if writes_the_state(path.read_text())]
    assert writers == ["kalman.py"]


def test_each_tuned_constant_is_read_where_it_is_used():
    """A copy made at import would not follow an ablation."""
    sources = [path.read_text() for path in PACKAGE.rglob("*.py")]
    used = {name for source in sources for name in re.findall(r"tuning\.([A-Z]\w+)", source)}
    assert used == {name for name in vars(tuning) if name.isupper()}
    copied = r"(?m)tuning import|^\w[\w, ]* = .*tuning\.[A-Z]"
    assert not [source for source in sources if re.search(copied, source)]
