"""Dataclass fields that carry their own description and valid values."""

from __future__ import annotations

from dataclasses import field, fields
from typing import Any

from akf_nav.errors import InputError
from akf_nav.gnss.geodesy import is_place


def setting(default: Any, description: str, **rule: Any) -> Any:
    """`rule` is `choices=(...)` or `limits=(lowest, highest)`."""
    return field(default=default, metadata={"description": description, **rule})


def check_settings(settings: Any) -> None:
    """Raises InputError for an invalid value. A choice may be written in any letter case."""
    for member in fields(settings):
        name, value = member.name, getattr(settings, member.name)
        if value is None and member.default is None:
            continue
        if choices := member.metadata.get("choices"):
            chosen = [value] if isinstance(member.default, str) else list(value)
            spellings = {choice.lower(): choice for choice in choices}
            meant = tuple(spellings.get(str(item).lower()) for item in chosen)
            if not meant or None in meant:
                raise InputError(f"{name} cannot be {value!r}; choose from {', '.join(choices)}")
            object.__setattr__(settings, name, meant[0] if isinstance(value, str) else meant)
        if (limits := member.metadata.get("limits")) and not limits[0] <= value <= limits[1]:
            raise InputError(f"{name} cannot be {value}; give {limits[0]:g} to {limits[1]:g}")


def check_place(name: str, numbers: tuple[float, ...]) -> None:
    """Empty means unset."""
    if numbers and not is_place(numbers):
        raise InputError(
            f"{name} cannot be {list(numbers)}; give [latitude_deg, longitude_deg, height_m]"
        )
