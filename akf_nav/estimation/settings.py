"""The Navigator's settings. Each field is also a node parameter of the same name."""

from __future__ import annotations

from dataclasses import dataclass

from akf_nav.errors import InputError
from akf_nav.gnss.signals import System
from akf_nav.setting_fields import check_place, check_settings, setting

ANCHOR_SIGMA_M = 0.03  # Of an anchor that states none.
FILTERS = ("akf", "paper", "rae", "iae", "fading", "classic")
_SYSTEMS = tuple(system.name.lower() for system in System)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Raises InputError for an invalid value."""

    filter: str = setting("akf", "The filter preset.", choices=FILTERS)
    static: bool = setting(False, "Whether the antenna is known never to move.")
    systems: tuple[str, ...] = setting(_SYSTEMS, "The systems to use.", choices=_SYSTEMS)
    elevation_mask_deg: float = setting(
        10.0, "Satellites below this elevation are left out.", limits=(0.0, 60.0)
    )
    cn0_mask_dbhz: float = setting(
        20.0, "Signals weaker than this are left out.", limits=(0.0, 50.0)
    )
    max_satellites: int = setting(
        20, "The most satellites to use at once; the time of a step grows with it.", limits=(5, 200)
    )
    fix_sigma_m: float = setting(
        6.0,
        "The status turns to fix under this horizontal sigma, and back over 1.5 times it.",
        limits=(0.01, 1000.0),
    )
    fading_floor: float = setting(
        0.9,
        "C of equation 10b: the least weight that the old variance keeps.",
        limits=(0.01, 0.999),
    )
    band_variances: str = setting(
        "equal",
        "The code variances of two bands: equal halves of D{B2}, or separate by equation 11.",
        choices=("equal", "separate"),
    )
    adaptive_r: bool = setting(True, "Estimate the code noise (equations 7 to 12).")
    adaptive_q: bool = setting(True, "Estimate the process noise (equation 19e).")
    range_error: bool = setting(True, "In akf, estimate each satellite's orbit and clock error.")
    slip_repair: bool = setting(True, "In akf, repair cycle slips as integers.")
    use_corrections: bool = setting(True, "In akf, use orbit and clock corrections: SSR and HAS.")
    datum: tuple[float, ...] = setting(
        (),
        "The odometry's origin: latitude and longitude in degrees, and ellipsoidal height in "
        "metres. Unset, it is the first fix.",
    )
    anchor_source: str = setting(
        "topic",
        "With receiver, each RTK position of the receiver is an anchor too.",
        choices=("topic", "receiver"),
    )
    anchor_frame_sigma_m: float = setting(
        1.0, "How far the anchors' frame may lie from the satellites'.", limits=(0.001, 100.0)
    )
    require_anchor: bool = setting(
        False, "Give no fix until the position is in the anchors' frame."
    )
    home_sigma_m: float = setting(
        ANCHOR_SIGMA_M, "How closely the antenna returns to home, per axis.", limits=(0.001, 100.0)
    )
    home_heading_deg: float | None = setting(
        None, "The robot's heading at home, clockwise from north.", limits=(-360.0, 360.0)
    )
    antenna_offset_m: tuple[float, ...] = setting(
        (), "The antenna's x, y and z in base_link, for the wheels. Unset, /tf_static gives it."
    )

    @property
    def takes_corrections(self) -> bool:
        """Without a range error to take up their steps, the phases would seem to slip."""
        return self.use_corrections and self.filter == "akf" and self.range_error

    def __post_init__(self) -> None:
        check_settings(self)
        check_place("datum", self.datum)
        offset_m = tuple(self.antenna_offset_m)
        if offset_m and not (len(offset_m) == 3 and all(abs(it) < 100 for it in offset_m)):
            raise InputError(
                f"antenna_offset_m cannot be {list(offset_m)}; give [x, y, z] in metres"
            )
        object.__setattr__(self, "antenna_offset_m", offset_m)
