"""What the navigation messages share: an ephemeris arrives in numbered parts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from akf_nav.gnss.ephemeris import Ephemeris, KeplerEphemeris, NavMessage
from akf_nav.gnss.time import WEEK_S, nearest_instant_s

Values = dict[str, float]  # A non-zero "alert" among them means: do not use this signal.
Parts = Mapping[int, Values]  # By number, in order of reception.

_DATE_TOLERANCE_S = 3600
_SQRT_A_LIMITS_SQRTM = (4800, 6700)  # From below the lowest orbit to above the geostationary.
_ORBIT_FIELDS = (
    "af0_s", "af1_sps", "af2_sps2", "sqrt_a_sqrtm", "eccentricity", "m0_rad", "delta_n_radps",
    "perigee_rad", "i0_rad", "i_dot_radps", "omega0_rad", "omega_dot_radps",
    "cuc_rad", "cus_rad", "crc_m", "crs_m", "cic_rad", "cis_rad",
)  # fmt: skip


class Skip(str, Enum):
    """What the decoder leaves out."""

    UNDATED = "epochs without a date"
    OVERSIZED = "epochs with too many signals"
    UNUSED_SIGNAL = "measurements of signals that are not used"
    UNUSED_MESSAGE = "subframes of navigation messages that are not used"
    DAMAGED = "subframes that fail their check"
    MISDATED = "ephemerides whose date is not the receiver's"
    IMPOSSIBLE = "ephemerides of an impossible orbit"


class SkipError(Exception):
    def __init__(self, reason: Skip) -> None:
        self.reason = reason


class Reception(NamedTuple):
    """Where a part came from, and when by the latest RAWX."""

    satellite: int
    freq_id: int
    now_s: float
    leap_s: int


class Format(NamedTuple):
    """One navigation message."""

    name: str
    word_counts: tuple[int, ...]
    needed: frozenset[int]
    # The part's number and values, or None for a part that says nothing of use.
    read: Callable[[Sequence[int]], tuple[int, Values] | None]
    # Called once every needed part has arrived. None if they are of different issues.
    assemble: Callable[[Parts, Reception], Ephemeris | None]
    lifetime_s: float = 300.0  # Far shorter than the time before an issue number is reused.


class TimeScale(NamedTuple):
    """How a system counts weeks."""

    first_week: int
    week_bits: int
    lag_s: int = 0


def check_date(sent_s: float, reception: Reception) -> None:
    if abs(sent_s - reception.now_s) > _DATE_TOLERANCE_S:
        raise SkipError(Skip.MISDATED)


def merged_issue(parts: Parts) -> Values | None:
    """All values, the latest taking precedence. None if the issues of data differ."""
    if len({values["issue"] for values in parts.values() if "issue" in values}) > 1:
        return None
    return {name: value for values in parts.values() for name, value in values.items()}


def ura_m(index: float) -> float:
    """The nominal user range accuracy (IS-GPS-200, 20.3.3.3.1.3), which BeiDou shares."""
    if index == 15:
        return -1.0
    return round(float(2 ** (1 + index / 2 if index <= 6 else index - 2)), 1)


def kepler_ephemeris(
    values: Values, reception: Reception, message: NavMessage, scale: TimeScale, accuracy_m: float
) -> KeplerEphemeris:
    """The RAWX week settles which era the truncated week is in, and the week of toe and toc."""
    sent_s = (scale.first_week + values["week"]) * WEEK_S + values["tow_s"] + scale.lag_s
    check_date(nearest_instant_s(sent_s, WEEK_S << scale.week_bits, reception.now_s), reception)
    lowest, highest = _SQRT_A_LIMITS_SQRTM
    if not lowest < values["sqrt_a_sqrtm"] < highest:
        raise SkipError(Skip.IMPOSSIBLE)
    return KeplerEphemeris(
        satellite=reception.satellite,
        message=message,
        issue=int(values["issue"]),
        toe_s=nearest_instant_s(values["toe_s"] + scale.lag_s, WEEK_S, reception.now_s),
        toc_s=nearest_instant_s(values["toc_s"] + scale.lag_s, WEEK_S, reception.now_s),
        transmitted_s=reception.now_s,
        health=int(values["health"]),
        accuracy_m=accuracy_m,
        group_delays_s=(values["first_delay_s"], values.get("second_delay_s", 0.0)),
        **{name: values[name] for name in _ORBIT_FIELDS},
    )
