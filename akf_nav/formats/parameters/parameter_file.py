"""The node's parameter file, read and checked without ROS."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, ClassVar

import yaml

from akf_nav.errors import InputError
from akf_nav.estimation.settings import Settings
from akf_nav.formats.files.source import read_text
from akf_nav.formats.parameters.node_settings import NodeSettings

_NODE = "akf_nav"
_SECTION = "ros__parameters"
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")
_DEFAULTS = {field.name: field.default for field in (*fields(Settings), *fields(NodeSettings))}
_DEEPEST_NAMESPACE = 8


class _Loader(yaml.SafeLoader):
    """To ROS, what looks like a date is text."""

    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        first: [(tag, form) for tag, form in resolvers if not tag.endswith(("timestamp", "value"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def read_parameters(path: str | Path, namespace: str | None = None) -> Settings:
    """The filter's settings. The node's other parameters are checked, and other nodes' ignored.

    `namespace` chooses among the robots of a file that has several.
    """
    return read_all_parameters(path, namespace)[0]


def read_all_parameters(path: str | Path, namespace: str | None) -> tuple[Settings, NodeSettings]:
    text = read_text(path)
    try:
        return _checked(_own_parameters(_document(text), namespace))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_node_parameters(path: str | Path, full_name: str) -> dict[str, Any]:
    """What the file gives any one node, unchecked."""
    text = read_text(path)
    try:
        sections = [it for name, it in _sections(_document(text), "") if _matches(name, full_name)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return {name: value for values in sections for name, value in values.items()}


def _matches(section: str, full_name: str) -> bool:
    """By ROS's rules: * stands for one part of a name, and ** for any number."""
    wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    parts = (wildcards.get(it, f"/{re.escape(it)}") for it in section.split("/") if it)
    return bool(re.fullmatch("".join(parts), full_name))


def _checked(values: Mapping[str, Any]) -> tuple[Settings, NodeSettings]:
    """Refuses an unknown name, with the nearest known one, and a value of the wrong type."""
    own = {name: value for name, value in values.items() if name.split(".")[0] not in _ROS_OWN}
    for name in own:
        if name not in _DEFAULTS:
            nearest = get_close_matches(name.lower(), [*_DEFAULTS, *_ROS_OWN], cutoff=0)[0]
            raise InputError(f"there is no parameter {name!r}; did you mean {nearest}?")
    typed = {name: as_type_of(name, value, _DEFAULTS[name]) for name, value in own.items()}
    of_filter = {f.name: typed.pop(f.name) for f in fields(Settings) if f.name in typed}
    return Settings(**of_filter), NodeSettings(**typed)


def _document(text: str) -> dict[Any, Any]:
    try:
        document = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}" if error.problem_mark else "it"
        if "'\\t'" in str(error.problem):
            raise InputError(f"{where} has a tab, which YAML forbids; use spaces") from None
        raise InputError(f"{where} is not valid YAML ({error.problem}); correct it") from None
    except (yaml.YAMLError, ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise InputError("it holds no `name: value` lines; start from config/akf_nav.yaml")
    return document


def _own_parameters(document: dict[Any, Any], namespace: str | None) -> dict[str, Any]:
    sections = list(_sections(document, ""))
    if not sections:
        if any(isinstance(value, dict) for value in document.values()):
            raise InputError(f"it has no {_SECTION} (two underscores); put that under {_NODE}:")
        return {str(name): value for name, value in document.items()}
    sections = _of_one_robot(sections, namespace)
    sections = [(name.rpartition("/")[2], values) for name, values in sections]
    ours = [(node, values) for node, values in sections if fnmatchcase(_NODE, node)]
    if not ours:
        raise InputError(f"it is for the node {sections[0][0]!r}; name the node {_NODE} or /**")
    return {
        name: value
        for node, values in sorted(ours, key=lambda section: section[0] == _NODE)
        for name, value in values.items()
        # Under a wildcard, a name that resembles none of ours is for another node.
        if node == _NODE or get_close_matches(name.lower(), _DEFAULTS, cutoff=0.8)
    }


def _of_one_robot(
    sections: list[tuple[str, dict[str, Any]]], namespace: str | None
) -> list[tuple[str, dict[str, Any]]]:
    spaces = {
        name.rpartition("/")[0]
        for name, _ in sections
        if fnmatchcase(_NODE, name.rpartition("/")[2])
    }
    robots = sorted({it.removesuffix("/**") or "/" for it in spaces if it not in ("/**", "/*", "")})
    if len(robots) < 2:
        return sections
    if (chosen := "/" + (namespace or "").strip("/")) not in robots:
        raise InputError(f"it is for several robots; choose --namespace {' or '.join(robots)}")
    return [it for it in sections if _matches(it[0], f"{chosen.rstrip('/')}/{_NODE}")]


def _sections(
    tree: dict[Any, Any], node: str, depth: int = 0
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each node's name, with its namespace, and its parameters."""
    for key, branch in tree.items():
        if key == _SECTION:
            if stray := [name for name in tree if name in _DEFAULTS]:
                raise InputError(f"{stray[0]} is outside {_SECTION}; indent it further")
            if not isinstance(branch, dict | None):
                raise InputError(f"{_SECTION} holds no `name: value` lines; keep the space after :")
            yield node, {str(name): value for name, value in (branch or {}).items()}
        elif isinstance(branch, dict) and depth < _DEEPEST_NAMESPACE:
            yield from _sections(branch, f"{node}/{str(key).strip('/')}", depth + 1)


def as_type_of(name: str, value: Any, default: Any) -> Any:
    """Converts `value` to the type of `default`, if that is clearly what was meant."""
    if default in (None, ()) and value in (None, "null", "~"):  # As `ros2 param dump` writes unset.
        return default
    if default is None:  # A number that may be unset.
        return as_type_of(name, value, 0.0)
    if isinstance(default, tuple):
        items = [value] if isinstance(value, str | int | float) else value
        if not isinstance(items, list | tuple):
            raise InputError(f"{name} takes a list; write it in square brackets")
        return tuple(as_type_of(name, item, default[0] if default else 0.0) for item in items)
    if isinstance(default, bool | str):
        if type(value) is type(default):
            return value
        cure = "write true or false" if isinstance(default, bool) else "write a word in quotes"
    else:
        if type(value) in (int, float, str):  # YAML takes 1e-3 for a string.
            with suppress(ValueError, OverflowError):
                if (number := type(default)(float(value))) == float(value):
                    return number
        cure = "write a whole number" if isinstance(default, int) else "write a number"
        if isinstance(value, str) and "," in value:
            cure += ", with a point and not a comma"
    shown = (
        "a list" if isinstance(value, list | dict) else "empty" if value is None else repr(value)
    )
    raise InputError(f"{name} cannot be {shown}; {cure}")
