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
    members = fields(kind)  # type: ignore[arg-type]
    typed = {
        f.name: as_type_of(f.name, given, f.default)
        for f in members
        if (given := _given_value(node, f.name)) is not None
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
    # A private attribute. The public way to list unknown names is to have rclpy declare them all,
    # and that raises on an empty list, even one that is meant for another node.
    for name, override in node._parameter_overrides.items():
        if name not in declared and override.value is not None:
            nearest = get_close_matches(name.lower(), declared, cutoff=0)[0]
            node.warn(f"There is no parameter {name!r}; did you mean {nearest}?")


def _given_value(node: Executable, name: str) -> Any:
    """Of any type, or None. rclpy shows a value only once its parameter is declared."""
    value = node.declare_parameter(name, None, ParameterDescriptor(dynamic_typing=True)).value
    node.undeclare_parameter(name)
    return value


def _describe(member: Field[Any]) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=member.metadata["description"], read_only=True)
    if choices := member.metadata.get("choices"):
        descriptor.additional_constraints = f"From: {', '.join(choices)}"
    if limits := member.metadata.get("limits"):
        lowest, highest = limits
        if isinstance(member.default, int):
            descriptor.integer_range = [IntegerRange(from_value=int(lowest), to_value=int(highest))]
        else:
            span = FloatingPointRange(from_value=float(lowest), to_value=float(highest))
            descriptor.floating_point_range = [span]
    return descriptor
