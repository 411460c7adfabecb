"""The state file: a line with its version and checksum, and then JSON that zlib has compressed.

docs/formats.md describes the members. Satellites, signals and elements go by name.
"""

from __future__ import annotations

import base64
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
from akf_nav.estimation.filter_interface import FilterState, Vector
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.estimation.saved_state import SavedState, Tracking
from akf_nav.formats.files.source import Warn
from akf_nav.formats.state.ephemeris_cache import from_entries, to_entries
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import is_near_earth, is_place
from akf_nav.gnss.signals import SATELLITE_SLOTS, SIGNALS, satellite_name, signal_id, system_of
from akf_nav.gnss.time import GpsTime

_TITLE, _VERSION = b"akf_nav state", 1
_HEADING = re.compile(_TITLE + rb", version (\d+), crc32 ([0-9a-f]{8})")
_LARGEST_BYTES = 2**26  # With every satellite in use, it takes under 10 MB.
_SATELLITES = {satellite_name(it): it for it in range(SATELLITE_SLOTS)}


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
            return decode_state(stream.read(_LARGEST_BYTES))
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
    """A crash or a power cut at any moment leaves the old state or the new."""
    target, data = path.resolve(), encode_state(content)
    draft = target.with_name(f".{target.name[:100]}.part")  # The next write reuses what is left.
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; the last state stays") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def encode_state(content: StateFile) -> bytes:
    state, home = content
    members = {
        "time": list(state.time),
        "ecef_m": state.ecef_m.tolist(),
        "model": state.model,
        "ephemerides": to_entries(state.ephemerides),
        "frame_offset": state.frame_offset and [it.tolist() for it in state.frame_offset],
        "anchored_s": state.anchored_s,
        "wheels": state.wheel_calibration and [it.tolist() for it in state.wheel_calibration],
        "tracking": state.tracking and _tracking_members(state.tracking),
        "home": home and home._asdict(),
    }
    body = zlib.compress(json.dumps(members).encode())
    return b"%s, version %d, crc32 %08x\n%s" % (_TITLE, _VERSION, zlib.crc32(body), body)


def decode_state(data: bytes) -> StateFile:
    """The InputError's text follows the name of the file."""
    heading, _, body = data.partition(b"\n")
    match = _HEADING.fullmatch(heading)
    if match and int(match[1]) > _VERSION:
        raise InputError("is a state of a later version of akf_nav")
    try:
        if not match or int(match[1]) != _VERSION or int(match[2], 16) != zlib.crc32(body):
            raise ValueError
        members = json.loads(zlib.decompressobj().decompress(body, _LARGEST_BYTES))
        return StateFile(_state(members), members["home"] and _home(**members["home"]))
    except (ValueError, TypeError, LookupError, AttributeError, zlib.error):
        raise InputError("is damaged, or is no state file") from None


def _tracking_members(tracking: Tracking) -> dict[str, Any]:
    own = tracking.filter
    triangle = own.covariance[np.tril_indices(len(own.names))].astype("<f8")
    return {
        "names": own.names,
        "mean": own.mean.tolist(),
        "covariance": base64.b64encode(triangle.tobytes()).decode(),
        "processes": np.where(np.isinf(own.processes), 0.0, own.processes).tolist(),
        "signals": {satellite_name(it): list(map(_code, two)) for it, two in own.signals.items()},
        "learnt": own.learnt,
        "step_s": tracking.step_s,
        "locks": [
            [satellite_name(slot // 2), slot % 2, _code(signal), flags, lock_time_s]
            for slot, (signal, flags, lock_time_s) in tracking.locks.items()
        ],
        "clock_m": tracking.clock_m,
        "phase_ahead_m": tracking.phase_ahead_m,
        "orbits_m": {satellite_name(it): orbit_m for it, orbit_m in tracking.orbits_m.items()},
    }


def _state(members: dict[str, Any]) -> SavedState:
    (week, tow_s), ecef_m = _array(members["time"], 2).tolist(), _array(members["ecef_m"], 3)
    if not is_near_earth(*ecef_m):
        raise ValueError
    offset, wheels = (
        it and Vector(_array(it[0], 3), _array(it[1], 3, 3))
        for it in (members["frame_offset"], members["wheels"])
    )
    return SavedState(
        time=GpsTime(int(week), tow_s),
        ecef_m=ecef_m,
        model=dict(members["model"]),
        ephemerides=from_entries(members["ephemerides"]),
        frame_offset=offset,
        anchored_s=members["anchored_s"] and float(members["anchored_s"]),
        wheel_calibration=wheels,
        tracking=members["tracking"] and _tracking(members["tracking"]),
    )


def _tracking(members: dict[str, Any]) -> Tracking:
    size = len(names := list(map(str, members["names"])))
    lower = np.zeros((size, size))
    lower[np.tril_indices(size)] = np.frombuffer(base64.b64decode(members["covariance"]), "<f8")
    own = FilterState(
        names=names,
        mean=_array(members["mean"], size),
        covariance=_array(lower + np.tril(lower, -1).T, size, size),
        processes=_array(members["processes"], size, 3),
        signals={
            _SATELLITES[name]: [_signal(name, upper), _signal(name, lower)]
            for name, (upper, lower) in members["signals"].items()
        },
        learnt={name: float(value) for name, value in members["learnt"].items()},
    )
    locks = {
        2 * _SATELLITES[name] + bool(column): (_signal(name, code), int(flags), float(lock_time_s))
        for name, column, code, flags, lock_time_s in members["locks"]
    }
    orbits_m = {_SATELLITES[it]: _array(m, 4).tolist() for it, m in members["orbits_m"].items()}
    clock_m, phase_ahead_m = _array([members["clock_m"], members["phase_ahead_m"]], 2).tolist()
    return Tracking(own, float(members["step_s"]), locks, clock_m, phase_ahead_m, orbits_m)


def _home(place: Any, heading_deg: float | None, instead_of: Any) -> SavedHome:
    if not is_place(place := tuple(map(float, place))):
        raise ValueError
    return SavedHome(place, heading_deg and float(heading_deg), tuple(map(float, instead_of)))


def _array(values: Any, *shape: int) -> Floats:
    array = np.array(values, float)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError
    return array


def _code(signal: int) -> str | None:
    return None if signal == NO_SIGNAL else SIGNALS[signal].code


def _signal(satellite: str, code: str | None) -> int:
    signal = signal_id(system_of(_SATELLITES[satellite]), code or "")
    return NO_SIGNAL if signal is None else signal
