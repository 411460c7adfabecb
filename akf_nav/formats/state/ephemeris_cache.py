"""Broadcast navigation data kept over a restart: a line of JSON, under a line with its checksum."""

from __future__ import annotations

import json
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from akf_nav.errors import InputError
from akf_nav.formats.files.output import atomic_write
from akf_nav.gnss.ephemeris import (
    BroadcastData,
    GlonassEphemeris,
    KeplerEphemeris,
    Klobuchar,
    NavMessage,
    SignalDelays,
)

_TITLE = "akf_nav ephemeris cache"
_VERSION = 1
_FRESH_S = 4 * 3600  # No ephemeris is good for longer.
_LARGEST_BYTES = 2**22  # Every satellite together takes under 200 kB.
_KINDS = {
    "kepler": KeplerEphemeris,
    "glonass": GlonassEphemeris,
    "klobuchar": Klobuchar,
    "signal_delays": SignalDelays,
}
_KIND_NAMES = {kind: name for name, kind in _KINDS.items()}


def write_cache(path: Path, data: list[BroadcastData], gps_s: float) -> None:
    body = json.dumps({"gps_s": gps_s, "entries": to_entries(data)})
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as stream:
            stream.write(f"{_heading(body)}\n{body}\n")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another file") from None


def read_cache(path: Path, gps_s: float) -> list[BroadcastData]:
    """Uses the receiver's time for the age, since a robot may boot without knowing the date."""
    try:
        with path.open(encoding="ascii") as stream:
            heading, _, body = stream.read(_LARGEST_BYTES).strip().partition("\n")
        if heading != _heading(body):
            raise ValueError
        content = json.loads(body)
        data = from_entries(content["entries"])
        is_fresh = abs(gps_s - content["gps_s"]) <= _FRESH_S
    except FileNotFoundError:
        return []
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError(f"{path} is damaged or of another version, and is ignored") from None
    return data if is_fresh else []


def to_entries(data: list[BroadcastData]) -> list[dict[str, Any]]:
    """As JSON can hold them."""
    return [{"kind": _KIND_NAMES[type(item)], **asdict(item)} for item in data]


def from_entries(entries: list[dict[str, Any]]) -> list[BroadcastData]:
    return [_entry(**entry) for entry in entries]


def _heading(body: str) -> str:
    return f"{_TITLE}, version {_VERSION}, crc32 {zlib.crc32(body.encode()):08x}"


def _entry(kind: str, **values: Any) -> BroadcastData:
    values = {name: tuple(it) if isinstance(it, list) else it for name, it in values.items()}
    if "message" in values:
        values["message"] = NavMessage(values["message"])
    entry: BroadcastData = _KINDS[kind](**values)
    return entry
