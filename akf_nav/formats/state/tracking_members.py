"""The member `tracking` of the state file's version 1. Signals go by their RINEX codes."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np

from akf_nav.estimation.filter_interface import FilterState
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.estimation.saved_state import Tracking
from akf_nav.formats.state.stored_values import (
    SATELLITE_BY_NAME,
    SATELLITE_NAMES,
    definite,
    expect,
    matrix,
    not_negative,
    number,
    numbers,
    semi_definite,
    text,
    whole,
)
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, HALF_CYCLE_SUBTRACTED, LOST_LOCK
from akf_nav.gnss.geodesy import is_near_earth
from akf_nav.gnss.signals import SIGNALS, signal_id, system_of

# Every filter has these elements. One that resumed without them would take each for a known zero.
_TRIPLES = "position", "velocity", "frame offset", "shell"
_SINGLES = "clock", "drift", "time tag offset", "wind-up", "divergence", "wet delay"
_FLAGS = {1: LOST_LOCK, 2: HALF_CYCLE_OPEN, 4: HALF_CYCLE_SUBTRACTED}  # By their stored bit.


def to_tracking_members(tracking: Tracking) -> dict[str, Any]:
    own = tracking.filter
    triangle = own.covariance[np.tril_indices(len(own.names))].astype("<f8")
    return {
        "names": own.names,
        "mean": own.mean.tolist(),
        "covariance": base64.b64encode(triangle.tobytes()).decode(),
        "processes": np.where(np.isinf(own.processes), 0.0, own.processes).tolist(),
        "signals": {SATELLITE_NAMES[it]: list(map(_code, two)) for it, two in own.signals.items()},
        "learnt": own.learnt,
        "step_s": tracking.step_s,
        "locks": [_lock_row(slot, *lock) for slot, lock in tracking.locks.items()],
        "clock_m": tracking.clock_m,
        "phase_ahead_m": tracking.phase_ahead_m,
        "orbits_m": {SATELLITE_NAMES[it]: orbit_m for it, orbit_m in tracking.orbits_m.items()},
    }


def from_tracking_members(members: dict[str, Any]) -> Tracking:
    """Raises one of DAMAGE for anything that no release wrote."""
    orbits_m = members["orbits_m"].items()
    return Tracking(
        filter=_filter_state(members),
        step_s=not_negative(members["step_s"]),
        locks=dict(_lock(*row) for row in members["locks"]),
        clock_m=number(members["clock_m"]),
        phase_ahead_m=number(members["phase_ahead_m"]),
        orbits_m={SATELLITE_BY_NAME[name]: list(numbers(it, 4)) for name, it in orbits_m},
    )


def _filter_state(members: dict[str, Any]) -> FilterState:
    size = len(names := list(map(text, members["names"])))
    expect(len(set(names)) == size and set(_SINGLES) <= set(names))
    position, _, offset, _ = ([names.index(f"{it} {at}") for at in range(3)] for it in _TRIPLES)
    mean = np.array(numbers(members["mean"], size))
    expect(is_near_earth(*mean[position]) and is_near_earth(*mean[position] + mean[offset]))
    covariance = semi_definite(_from_triangle(members["covariance"], size))
    definite(covariance[np.ix_(position, position)])
    processes = matrix(members["processes"], size, 3)
    expect((processes >= 0).all() and members["learnt"].get("samples") != 0)
    return FilterState(
        names=names,
        mean=mean,
        covariance=covariance,
        processes=processes,
        signals={
            SATELLITE_BY_NAME[name]: [_signal(name, upper), _signal(name, lower)]
            for name, (upper, lower) in members["signals"].items()
        },
        learnt={name: not_negative(value) for name, value in members["learnt"].items()},
    )


def _from_triangle(encoded: str, size: int) -> Floats:
    triangle = np.frombuffer(base64.b64decode(encoded), "<f8")
    expect(len(triangle) == size * (size + 1) // 2)  # Before the matrix is made.
    lower = np.zeros((size, size))
    lower[np.tril_indices(size)] = triangle
    whole_matrix: Floats = lower + np.tril(lower, -1).T
    return whole_matrix


def _lock_row(slot: int, signal: int, flags: int, lock_time_s: float) -> list[Any]:
    satellite, column = divmod(slot, 2)
    bits = sum(bit for bit, flag in _FLAGS.items() if flags & flag)
    return [SATELLITE_NAMES[satellite], column, _code(signal), bits, lock_time_s]


def _lock(
    name: str, column: int, code: str, bits: int, lock_time_s: float
) -> tuple[int, tuple[int, int, float]]:
    expect(whole(column) in (0, 1))
    flags = sum(flag for bit, flag in _FLAGS.items() if whole(bits) & bit)
    slot = 2 * SATELLITE_BY_NAME[name] + whole(column)
    return slot, (_signal(name, code), flags, not_negative(lock_time_s))


def _code(signal: int) -> str | None:
    return None if signal == NO_SIGNAL else SIGNALS[signal].code


def _signal(satellite: str, code: str | None) -> int:
    system = system_of(SATELLITE_BY_NAME[satellite])
    signal = None if code is None else signal_id(system, text(code))
    return NO_SIGNAL if signal is None else signal
