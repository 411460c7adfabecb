"""Imports point one way, and the Kalman state has one owner."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "akf_nav"
CORE = {"gnss", "estimation", "ublox", "rtcm", "simulation", "formats", "api"}
MAY_IMPORT = {
    "gnss": set(),
    "estimation": {"gnss"},
    "ublox": {"gnss"},
    "rtcm": {"gnss", "ublox"},
    "simulation": {"gnss", "ublox", "rtcm"},
    "formats": {"gnss", "estimation", "ublox", "rtcm"},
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
    "ros.mission": ("simulation", "ros.simulated_mower", "ros.node"),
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
        assert subpackages(path) <= MAY_IMPORT[name] | {name, "errors", "setting_fields"}, path


@pytest.mark.parametrize("name", MAY_NOT_IMPORT)
def test_siblings_stay_apart(name):
    for path in files_of(name):
        assert not [it for it in imported(path) if it.startswith(MAY_NOT_IMPORT[name])], path


def import_graph(root):
    """The modules that each module imports, be it only in a function or for its types."""
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in root.rglob("*.py")
    }
    return {
        module: {it if it in paths else it.rpartition(".")[0] for it in imported(path)}
        for module, path in paths.items()
    }


def between_subpackages(graph, package):
    """The graph within a package, with the modules of each subpackage as one."""
    parts = {it: it.split(".")[1] for it in graph if it.startswith(f"{package}.")}
    merged = {part: set() for part in parts.values()}
    for module, part in parts.items():
        merged[part] |= {parts[it] for it in graph[module] if it in parts} - {part}
    return merged


def circle(graph):
    """The members of one circle, if there is any."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def test_no_modules_import_each_other_in_a_circle():
    assert not circle(import_graph(PACKAGE))


def test_nor_do_the_subpackages_of_formats():
    assert not circle(between_subpackages(import_graph(PACKAGE), "formats"))


def test_a_circle_is_found_even_through_a_function(tmp_path):
    def graph_with(name, source):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source)
        return import_graph(tmp_path)

    graph_with("top/a/low.py", "")
    graph_with("top/b/middle.py", "from akf_nav.top.a.low import name")
    graph = graph_with("top/a/high.py", "from akf_nav.top.b import middle")
    assert not circle(graph)
    assert circle(between_subpackages(graph, "top")) == {"a", "b"}
    graph = graph_with("top/a/low.py", "def late():\n    import akf_nav.top.a.high")
    assert circle(graph) == {"top.a.low", "top.b.middle", "top.a.high"}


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


def mutators_called(source):
    calls = [it.func for it in ast.walk(ast.parse(source)) if isinstance(it, ast.Call)]
    on_state = [it for it in calls if ast.unparse(getattr(it, "value", it)).endswith("state")]
    return {getattr(it, "attr", None) for it in on_state} - {"given", "rows", None}


def test_the_akf_filters_models_only_read_its_state():
    callers = {
        path.name for path in files_of("estimation.akf") if mutators_called(path.read_text())
    }
    assert callers == {"ppp_filter.py", "provisional.py"}


def test_each_tuned_number_is_read_where_it_is_used():
    """A copy made at import would not follow an ablation."""
    sources = [path.read_text() for path in PACKAGE.rglob("*.py")]
    for source in sources:
        for record in ast.parse(source).body:
            if getattr(record, "name", None) in ("Tuning", "Vehicle", "Outage", "Validation"):
                for field in (it for it in record.body if isinstance(it, ast.Assign)):
                    assert not isinstance(field.value, ast.Tuple), ast.unparse(field)
                    use = f"{record.name}.{ast.unparse(field.targets)}"
                    assert any(use in it for it in sources), use
    copied = r"(?m)^\w[\w, ]* = .*(Tuning|Vehicle|Outage|Validation)\.[a-z]"
    assert not [source for source in sources if re.search(copied, source)]
