"""Runs RTKLIB's rnx2rtkp, and writes the RINEX that it and akf-nav are both given."""

from __future__ import annotations

import math
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from akf_nav.formats.inventory import date_text
from akf_nav.formats.kinds import Kind, identify
from akf_nav.formats.source import open_binary
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, LOST_LOCK, Epoch
from akf_nav.gnss.signals import SIGNALS, System, satellite_name, system_of

# RTKLIB tells files apart by their extension.
_EXTENSIONS = {Kind.NAVIGATION: "nav", Kind.ORBITS: "sp3", Kind.CLOCKS: "clk"}
_GPS_AND_GALILEO, _ALL_SYSTEMS = 1 + 8, 1 + 4 + 8 + 16 + 32
_COMMON = "pos1-frequency=l1+l2 pos1-elmask=10 pos1-posopt3=on pos2-armode=off out-timeform=tow"
_PPP = "pos1-posmode=ppp-kine pos1-ionoopt=dual-freq pos1-tropopt=est-ztd pos1-tidecorr=1"
_SINGLE = "pos1-posmode=single pos1-ionoopt=brdc pos1-tropopt=saas"
MODES = {
    "RTKLIB PPP, GPS and Galileo": f"{_PPP} pos1-navsys={_GPS_AND_GALILEO}",
    "RTKLIB PPP, all systems": f"{_PPP} pos1-navsys={_ALL_SYSTEMS}",
    "RTKLIB single point": f"{_SINGLE} pos1-navsys={_ALL_SYSTEMS}",
}


def unpacked(products: Sequence[Path], folder: Path) -> list[Path]:
    copies = [folder / f"{at}.{_EXTENSIONS[identify(path)]}" for at, path in enumerate(products)]
    for path, copy in zip(products, copies, strict=True):
        with open_binary(path) as source:
            copy.write_bytes(b"".join(iter(source.read, b"")))
    return copies


def run_rtklib(mode: str, products: Sequence[Path], observations: Path, output: Path) -> None:
    options = [*_COMMON.split(), *MODES[mode].split()]
    if _PPP in MODES[mode] and any(path.suffix == ".sp3" for path in products):
        options.append("pos1-sateph=precise")
    configuration = output.with_suffix(".conf")
    configuration.write_text("\n".join(options) + "\n")
    files = [observations]
    if identify(observations) is Kind.UBX:
        files = [output.with_suffix(".obs"), output.with_suffix(".nav")]
        flags = ["-r", "ubx", "-v", "3.04", "-od", "-os"]
        _quietly("convbin", *flags, "-o", files[0], "-n", files[1], observations)
    _quietly("rnx2rtkp", "-k", configuration, "-o", output, *files, *products)


def _quietly(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)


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
