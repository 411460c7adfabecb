"""Broadcast navigation data kept over a restart: a line of JSON, under a line with its checksum."""

from __future__ import annotations

import json
import zlib
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.files.output import atomic_write
from akf_nav.formats.state.ephemeris_entries import from_entries, to_entries
from akf_nav.formats.state.stored_values import DAMAGE, number
from akf_nav.gnss.ephemeris import BroadcastData

_TITLE = "akf_nav ephemeris cache"
_VERSION = 1
_FRESH_S = 4 * 3600  # No ephemeris is good for longer.
_LARGEST_BYTES = 2**22  # Every satellite together takes under 200 kB.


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
        is_fresh = abs(gps_s - number(content["gps_s"])) <= _FRESH_S
    except FileNotFoundError:
        return []
    except (OSError, *DAMAGE):
        raise InputError(f"{path} is damaged or of another version, and is ignored") from None
    return data if is_fresh else []


def _heading(body: str) -> str:
    return f"{_TITLE}, version {_VERSION}, crc32 {zlib.crc32(body.encode()):08x}"
