"""A settings dataclass as a node's parameters: declared, described and checked."""

from __future__ import annotations

from dataclasses import Field, fields
from difflib import get_close_matches
from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor

from akf_nav.formats.parameters.parameter_file import as_type_of
from akf_nav.ros.executable import Executable

_Settings = TypeVar("_Settings")


def declare(node: Executable, kind: type[_Settings]) -> _Settings:
    """Converts and checks the values first, since ROS refuses 5 for 5.0 with an unclear error."""
    overrides = _overrides(node)
    members = fields(kind)  # type: ignore[arg-type]
    typed = {
        f.name: as_type_of(f.name, overrides[f.name], f.default)
        for f in members
        if f.name in overrides
    }
    settings = kind(**typed)
    for member in members:
        value = getattr(settings, member.name)
        if isinstance(value, tuple):  # ROS cannot tell the type of an empty list.
            value = list(value) or None
        descriptor = _describe(member)
        descriptor.dynamic_typing = value is None
        node.declare_parameter(member.name, value, descriptor, ignore_override=True)
    return settings


def report_misspellings(node: Executable) -> None:
    """Only a warning: a file's `/**` section may hold the parameters of other nodes."""
    declared = list(node.get_parameters_by_prefix(""))
    for name in _overrides(node):
        if name not in declared:
            nearest = get_close_matches(name.lower(), declared, cutoff=0)[0]
            node.warn(f"There is no parameter {name!r}; did you mean {nearest}?")


def _overrides(node: Executable) -> dict[str, Any]:
    # A private attribute: the public API lists overrides only by declaring them, typos included.
    overrides = node._parameter_overrides
    return {name: it.value for name, it in overrides.items() if it.value is not None}


def _describe(member: Field[Any]) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=member.metadata["description"], read_only=True)
    if choices := member.metadata.get("choices"):
        descriptor.additional_constraints = f"From: {', '.join(choices)}"
    if limits := member.metadata.get("limits"):
        lowest, highest = map(type(member.default), limits)
        if isinstance(member.default, int):
            descriptor.integer_range = [IntegerRange(from_value=lowest, to_value=highest)]
        else:
            span = FloatingPointRange(from_value=lowest, to_value=highest)
            descriptor.floating_point_range = [span]
    return descriptor
