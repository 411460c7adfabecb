"""Writes epochs as RINEX, so that akf_nav and RTKLIB are given the same file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from akf_nav.formats.recording.inventory import date_text
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, LOST_LOCK, Epoch
from akf_nav.gnss.signals import SIGNALS, System, satellite_name, system_of


def write_rinex(epochs: Sequence[Epoch], path: Path) -> None:
    """Version 3.04, with no position in the header."""
    seen = sorted({signal for epoch in epochs for signal in epoch.signal.tolist()})
    signals = {
        system: [at for at in seen if SIGNALS[at].band.system is system] for system in System
    }
    header = [f"{'     3.04           OBSERVATION DATA    M':60}RINEX VERSION / TYPE"]
    for system, own in signals.items():
        if names := [kind + SIGNALS[at].code for at in own for kind in "CLDS"]:
            header += _type_lines(system, names)
    header.append(f"{'':60}END OF HEADER")
    body = (line for epoch in epochs for line in _epoch_lines(epoch, signals))
    path.write_text("\n".join([*header, *body]) + "\n")


def _type_lines(system: System, names: list[str]) -> Iterator[str]:
    for at in range(0, len(names), 13):
        head = "" if at else f"{system.letter}{len(names):5}"
        yield f"{head:7}{' '.join(names[at : at + 13]):53}SYS / # / OBS TYPES"


def _epoch_lines(epoch: Epoch, signals: dict[System, list[int]]) -> Iterator[str]:
    rows: dict[int, dict[int, str]] = {}
    for at, (satellite, signal) in enumerate(zip(epoch.satellite, epoch.signal, strict=True)):
        flags = epoch.flags[at]
        indicator = bool(flags & LOST_LOCK) + 2 * bool(flags & HALF_CYCLE_OPEN)
        rows.setdefault(satellite, {})[signal] = (
            _field(epoch.code_m[at])
            + _field(epoch.phase_cycles[at], indicator)
            + _field(epoch.doppler_hz[at])
            + _field(epoch.cn0_dbhz[at])
        )
    second_s = epoch.time.tow_s % 60
    minute = date_text(epoch.time.gps_s - second_s)[:16].replace("-", " ").replace(":", " ")
    yield f"> {minute}{second_s:11.7f}  0{len(rows):3}"
    for satellite, found in rows.items():
        fields = "".join(found.get(signal, " " * 64) for signal in signals[system_of(satellite)])
        yield satellite_name(satellite) + fields.rstrip()


def _field(value: float, indicator: int = 0) -> str:
    return f"{'' if math.isnan(value) else f'{value:.3f}':>14}{indicator or '':<2}"
