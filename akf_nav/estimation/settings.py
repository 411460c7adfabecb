"""The Navigator's settings. Each field is also a node parameter of the same name."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from akf_nav.errors import InputError
from akf_nav.gnss.signals import System

FILTERS = ("akf", "paper", "rae", "iae", "fading", "classic")
_SYSTEMS = tuple(system.name.lower() for system in System)


def _setting(default: Any, description: str, **rule: Any) -> Any:
    """`rule` is `choices=(...)` or `limits=(lowest, highest)`."""
    return field(default=default, metadata={"description": description, **rule})


@dataclass(frozen=True, kw_only=True)
class Settings:
    filter: str = _setting("akf", "The filter preset.", choices=FILTERS)
    static: bool = _setting(False, "Whether the antenna is known never to move.")
    systems: tuple[str, ...] = _setting(_SYSTEMS, "The systems to use.", choices=_SYSTEMS)
    elevation_mask_deg: float = _setting(
        10.0, "Satellites below this elevation are left out.", limits=(0.0, 60.0)
    )
    cn0_mask_dbhz: float = _setting(
        20.0, "Signals weaker than this are left out.", limits=(0.0, 50.0)
    )
    max_satellites: int = _setting(
        20, "The most satellites to use at once; the time of a step grows with it.", limits=(5, 200)
    )
    fix_sigma_m: float = _setting(
        6.0,
        "The status turns to fix under this horizontal sigma, and back over 1.5 times it.",
        limits=(0.01, 1000.0),
    )
    fading_floor: float = _setting(
        0.9,
        "C of equation 10b: the least weight that the old variance keeps.",
        limits=(0.01, 0.999),
    )
    band_variances: str = _setting(
        "equal",
        "The code variances of two bands: equal halves of D{B2}, or separate by equation 11.",
        choices=("equal", "separate"),
    )
    adaptive_r: bool = _setting(True, "Estimate the code noise (equations 7 to 12).")
    adaptive_q: bool = _setting(True, "Estimate the process noise (equation 19e).")
    range_error: bool = _setting(True, "In akf, estimate each satellite's orbit and clock error.")

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            if choices := setting.metadata.get("choices"):
                chosen = [value] if isinstance(setting.default, str) else list(value)
                if not chosen or any(item not in choices for item in chosen):
                    raise InputError(
                        f"{setting.name} cannot be {value!r}; choose from {', '.join(choices)}"
                    )
            if (limits := setting.metadata.get("limits")) and not limits[0] <= value <= limits[1]:
                raise InputError(
                    f"{setting.name} cannot be {value}; give {limits[0]:g} to {limits[1]:g}"
                )
