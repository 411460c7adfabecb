"""Broadcast navigation data as JSON, in version 1 of the ephemeris cache and of the state file."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from akf_nav.formats.state.stored_values import (
    SATELLITE_BY_NUMBER,
    SATELLITE_NUMBERS,
    expect,
    number,
    number_or_none,
    numbers,
    text,
    whole,
)
from akf_nav.gnss.ephemeris import (
    BroadcastData,
    GlonassEphemeris,
    KeplerEphemeris,
    Klobuchar,
    NavMessage,
    SignalDelays,
)
from akf_nav.gnss.signals import System, system_of


class _Field(NamedTuple):
    attribute: str  # Python's name. A rename changes this, and never the key beside it.
    read: Callable[[Any], Any] = number
    write: Callable[[Any], Any] = lambda value: value


_LARGEST_ALPHA_S = 1e-5  # Klobuchar's eight bits reach 2**-17.
_MESSAGES = {
    "LNAV": NavMessage.LNAV,
    "INAV": NavMessage.INAV,
    "FNAV": NavMessage.FNAV,
    "D1": NavMessage.D1,
    "D2": NavMessage.D2,
}
_MESSAGE_NAMES = {message: name for name, message in _MESSAGES.items()}
_SATELLITE = _Field("satellite", SATELLITE_BY_NUMBER.__getitem__, SATELLITE_NUMBERS.__getitem__)
_two, _three, _four = (partial(numbers, count=count) for count in (2, 3, 4))

_KEPLER = {
    "satellite": _SATELLITE,
    "message": _Field("message", _MESSAGES.__getitem__, _MESSAGE_NAMES.__getitem__),
    "issue": _Field("issue", whole),
    "toe_s": _Field("toe_s"),
    "toc_s": _Field("toc_s"),
    "transmitted_s": _Field("transmitted_s", number_or_none),
    "health": _Field("health", whole),
    "accuracy_m": _Field("accuracy_m"),
    "af0_s": _Field("af0_s"),
    "af1_sps": _Field("af1_sps"),
    "af2_sps2": _Field("af2_sps2"),
    "group_delays_s": _Field("group_delays_s", _two),
    "sqrt_a_sqrtm": _Field("sqrt_a_sqrtm"),
    "eccentricity": _Field("eccentricity"),
    "m0_rad": _Field("m0_rad"),
    "delta_n_radps": _Field("delta_n_radps"),
    "perigee_rad": _Field("perigee_rad"),
    "i0_rad": _Field("i0_rad"),
    "i_dot_radps": _Field("i_dot_radps"),
    "omega0_rad": _Field("omega0_rad"),
    "omega_dot_radps": _Field("omega_dot_radps"),
    "cuc_rad": _Field("cuc_rad"),
    "cus_rad": _Field("cus_rad"),
    "crc_m": _Field("crc_m"),
    "crs_m": _Field("crs_m"),
    "cic_rad": _Field("cic_rad"),
    "cis_rad": _Field("cis_rad"),
}
_GLONASS = {
    "satellite": _SATELLITE,
    "channel": _Field("channel", whole),
    "toe_s": _Field("toe_s"),
    "transmitted_s": _Field("transmitted_s", number_or_none),
    "health": _Field("health", whole),
    "clock_bias_s": _Field("clock_bias_s"),
    "clock_rate_sps": _Field("clock_rate_sps"),
    "position_m": _Field("position_m", _three),
    "velocity_mps": _Field("velocity_mps", _three),
    "acceleration_mps2": _Field("acceleration_mps2", _three),
    "group_delay_s": _Field("group_delay_s"),
}
_KLOBUCHAR = {
    "alpha": _Field("alpha", _four),
    "beta": _Field("beta", _four),
    "valid_from_s": _Field("valid_from_s", number_or_none),
}
_SIGNAL_DELAYS = {
    "satellite": _SATELLITE,
    "transmitted_s": _Field("transmitted_s"),
    "codes": _Field("codes", lambda codes: tuple(map(text, codes))),
    "delays_s": _Field("delays_s", numbers),
}
_KINDS: dict[str, tuple[type[BroadcastData], dict[str, _Field]]] = {
    "kepler": (KeplerEphemeris, _KEPLER),
    "glonass": (GlonassEphemeris, _GLONASS),
    "klobuchar": (Klobuchar, _KLOBUCHAR),
    "signal_delays": (SignalDelays, _SIGNAL_DELAYS),
}
_KIND_NAMES = {record: name for name, (record, _) in _KINDS.items()}


def to_entries(data: list[BroadcastData]) -> list[dict[str, Any]]:
    return list(map(_entry, data))


def from_entries(entries: list[dict[str, Any]]) -> list[BroadcastData]:
    """Raises one of DAMAGE for anything that no release wrote."""
    expect(isinstance(entries, list))
    return list(map(_record, entries))


def _entry(record: BroadcastData) -> dict[str, Any]:
    fields = _KINDS[kind := _KIND_NAMES[type(record)]][1]
    values = {key: it.write(getattr(record, it.attribute)) for key, it in fields.items()}
    return {"kind": kind, **values}


def _record(entry: dict[str, Any]) -> BroadcastData:
    make, fields = _KINDS[entry["kind"]]
    record = make(**{it.attribute: it.read(entry[key]) for key, it in fields.items()})
    expect(_is_possible(record))
    return record


def _is_possible(record: BroadcastData) -> bool:
    match record:
        case KeplerEphemeris():
            is_ellipse = record.sqrt_a_sqrtm > 1 and 0 <= record.eccentricity < 1
            return is_ellipse and system_of(record.satellite) is not System.GLONASS
        case GlonassEphemeris():
            return system_of(record.satellite) is System.GLONASS
        case Klobuchar():
            return max(map(abs, record.alpha)) < _LARGEST_ALPHA_S
    return isinstance(record, SignalDelays) and len(record.codes) == len(record.delays_s)
