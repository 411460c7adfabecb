"""The state file: a line with its version and checksum, and then JSON that zlib has compressed.

docs/formats.md describes the members. Satellites, signals and elements go by name.
"""

from __future__ import annotations

import json
import os
import re
import zlib
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.saved_state import SavedState, model_of
from akf_nav.estimation.settings import Settings
from akf_nav.formats.files.source import Warn
from akf_nav.formats.state.ephemeris_entries import from_entries, to_entries
from akf_nav.formats.state.pose_file import from_pose_members, to_pose_members
from akf_nav.formats.state.stored_values import (
    DAMAGE,
    expect,
    from_pair,
    number,
    number_or_none,
    numbers,
    to_pair,
    whole,
)
from akf_nav.formats.state.tracking_members import from_tracking_members, to_tracking_members
from akf_nav.gnss.geodesy import is_near_earth, is_place
from akf_nav.gnss.time import WEEK_S, GpsTime

_TITLE, _VERSION = b"akf_nav state", 1
_HEADING = re.compile(_TITLE + rb", version (\d{1,9}), crc32 ([0-9a-f]{8})")
# Packed or not. With every satellite of every system in use, a state has 7 MB and 15,000 values.
_MOST_MIB, _MOST_VALUES = 16, 100_000
_MOST_BYTES = _MOST_MIB << 20
# The keys of `model`: the name in Settings, and what a file that lacks the key was made with.
_MODEL: dict[str, tuple[str, Any]] = {
    "filter": ("filter", "akf"),
    "static": ("static", False),
    "range_error": ("range_error", True),
}


class SavedHome(NamedTuple):
    """What ~/set_home has set."""

    place: tuple[float, ...]  # Latitude, longitude and height.
    heading_deg: float | None
    instead_of: tuple[float, ...]  # The parameter `home` at that time. A change of it wins.


class StateFile(NamedTuple):
    state: SavedState
    home: SavedHome | None = None


def read_state(path: Path, warn: Warn) -> StateFile | None:
    """None if there is none. One that cannot be read is renamed, so that no write destroys it."""
    try:
        with path.open("rb") as stream:
            return decode_state(stream.read(_MOST_BYTES + 1))
    except FileNotFoundError:
        return None
    except InputError as error:
        names = (path.with_name(f"{path.name}.aside{it or ''}") for it in count())
        aside = next(it for it in names if not it.exists())
        cause = str(error)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; choose another file") from None
    try:
        path.rename(aside)
    except OSError as error:
        raise InputError(f"{path} {cause}, and cannot be renamed: {error.strerror}") from None
    warn(f"{path} {cause}, so the filter starts afresh; it is set aside as {aside.name}")
    return None


def write_state(path: Path, content: StateFile) -> None:
    replace_file(path, encode_state(content), outlasts_power_cut=True)


def replace_file(path: Path, data: bytes, outlasts_power_cut: bool) -> None:
    """A crash at any moment leaves the old content or the new."""
    target = path.resolve()
    draft = target.with_name(f".{target.name[:100]}.part")  # The next write reuses what is left.
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            stream.write(data)
            if outlasts_power_cut:
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; the last state stays") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def encode_state(content: StateFile) -> bytes:
    body = zlib.compress(json.dumps(_members(*content)).encode())
    return b"%s, version %d, crc32 %08x\n%s" % (_TITLE, _VERSION, zlib.crc32(body), body)


def decode_state(data: bytes) -> StateFile:
    """The InputError's text follows the name of the file."""
    heading, _, body = data.partition(b"\n")
    match = _HEADING.fullmatch(heading)
    if match and int(match[1]) > _VERSION:
        raise InputError("is a state of a later version of akf_nav")
    try:
        expect(match and int(match[1]) == _VERSION)
        text = zlib.decompressobj().decompress(body, _MOST_BYTES + 1)
        if not _is_too_large(data, text):
            expect(match and int(match[2], 16) == zlib.crc32(body))
            members = json.loads(text)
            return StateFile(_state(members), _home(members["home"]))
    except (*DAMAGE, zlib.error):
        raise InputError("is damaged, or is no state file") from None
    raise InputError(f"is damaged: no state has over {_MOST_MIB} MiB or {_MOST_VALUES:,} values")


def _is_too_large(data: bytes, text: bytes) -> bool:
    """The values are counted unparsed, since Python needs some 30 times a short one's bytes."""
    return max(len(data), len(text)) > _MOST_BYTES or sum(map(text.count, b",[{")) > _MOST_VALUES


def _members(state: SavedState, home: SavedHome | None) -> dict[str, Any]:
    return {
        "time": [state.time.week, state.time.tow_s],
        "ecef_m": state.ecef_m.tolist(),
        "model": {key: state.model[name] for key, (name, _) in _MODEL.items()},
        "ephemerides": to_entries(state.ephemerides),
        "frame_offset": to_pair(state.frame_offset),
        "anchored_s": state.anchored_s,
        "wheels": to_pair(state.wheel_calibration),
        "tracking": state.tracking and to_tracking_members(state.tracking),
        **({"pose": to_pose_members(state.pose)} if state.pose else {}),
        "home": home
        and {"place": home.place, "heading_deg": home.heading_deg, "instead_of": home.instead_of},
    }


def _state(members: dict[str, Any]) -> SavedState:
    (week, tow_s), ecef_m = members["time"], numbers(members["ecef_m"], 3)
    expect(is_near_earth(*ecef_m) and 0 <= whole(week) < 2**16 and abs(number(tow_s)) < 2 * WEEK_S)
    tracking = members["tracking"]
    return SavedState(
        time=GpsTime(whole(week), number(tow_s)),
        ecef_m=np.array(ecef_m),
        model=_model(members["model"]),
        ephemerides=from_entries(members["ephemerides"]),
        frame_offset=from_pair(members["frame_offset"]),
        anchored_s=number_or_none(members["anchored_s"]),
        wheel_calibration=from_pair(members["wheels"]),
        tracking=None if tracking is None else from_tracking_members(tracking),
        pose=from_pose_members(members.get("pose")),
    )


def _model(members: dict[str, Any]) -> dict[str, object]:
    """A model setting that the format does not know has its default."""
    values = {name: members.get(key, absent) for key, (name, absent) in _MODEL.items()}
    expect(all(type(values[name]) is type(absent) for name, absent in _MODEL.values()))
    return model_of(Settings(**values))


def _home(members: dict[str, Any] | None) -> SavedHome | None:
    if members is None:
        return None
    expect(is_place(place := numbers(members["place"], 3)))
    return SavedHome(place, number_or_none(members["heading_deg"]), numbers(members["instead_of"]))
