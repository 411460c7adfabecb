"""Finds the recordings in a folder, and the files that belong to each."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from akf_nav.errors import InputError
from akf_nav.formats.bags.files import METADATA
from akf_nav.formats.recording.kinds import RECEIVER_KINDS, Kind, identify

_ACCEPTED = ".accepted.csv"
_SHARED_PARAMETERS = "akf_nav.yaml"
_PARAMETER_SUFFIXES = ".yaml", ".yml"
_OTHER_SUFFIXES = *_PARAMETER_SUFFIXES, ".csv", ".html", ".xml", ".md"
_RECORDING_SUFFIXES = ".ubx", ".bag", ".db3", ".mcap", ".zstd", ".obs", ".rnx", ".crx", ".ulg"
_RECORDING_KINDS = *RECEIVER_KINDS, Kind.OBSERVATIONS


class Case(NamedTuple):
    name: str  # Its path within the folder.
    recording: Path
    products: list[Path]
    parameters: Path | None
    anchors: Path | None
    wheels: Path | None

    @property
    def accepted(self) -> Path:
        return self.recording.with_name(self.recording.name + _ACCEPTED)

    @property
    def files(self) -> list[Path]:
        companions = filter(None, (self.parameters, self.anchors, self.wheels))
        return [self.recording, self.accepted, *self.products, *companions]


def find_cases(folder: Path, parameters: Path | None, reports: Path) -> list[Case]:
    """`parameters` is for the recordings that have no file of their own."""
    if not folder.is_dir():
        raise InputError(f"{folder} is no folder; give the folder that holds the recordings")
    if (folder / METADATA).exists():
        raise InputError(f"{folder} is a bag itself; give the folder that holds it")
    if not (cases := list(_cases(folder, folder, parameters, {reports.resolve()}))):
        raise InputError(f"{folder} holds no recording; put UBX logs, bags or RINEX files in it")
    return cases


def _cases(top: Path, folder: Path, shared: Path | None, left_out: set[Path]) -> Iterator[Case]:
    left_out.add(folder.resolve())  # A link may lead back to it.
    entries = sorted(it for it in folder.iterdir() if not it.name.startswith("."))
    kinds = {it: _kind(it) for it in entries if it.suffix.lower() not in _OTHER_SUFFIXES}
    # One that is damaged or gone must fail, and not be passed over.
    recordings = {
        *(it for it, kind in kinds.items() if kind in _RECORDING_KINDS),
        *(it for it, kind in kinds.items() if not kind and _is_named_as_recording(it)),
        *(Path(str(it).removesuffix(_ACCEPTED)) for it in entries if it.name.endswith(_ACCEPTED)),
    }
    names = {name for it in recordings for name in (it.name, _stem(it))}
    products = [it for it, kind in kinds.items() if kind and it not in recordings]
    unpaired = [it for it in entries if it.suffix in _PARAMETER_SUFFIXES and it.stem not in names]
    shared = _shared_parameters(unpaired) or shared
    for recording in sorted(recordings):
        yield Case(
            str(recording.relative_to(top)),
            recording,
            [it for it in products if _stem(it) == _stem(recording) or _stem(it) not in names],
            _companion(recording, *_PARAMETER_SUFFIXES) or shared,
            _companion(recording, ".anchors.csv"),
            _companion(recording, ".wheels.csv"),
        )
    for inner in entries:
        if inner.is_dir() and inner not in recordings and inner.resolve() not in left_out:
            yield from _cases(top, inner, shared, left_out)


def _kind(path: Path) -> Kind | None:
    try:
        return identify(path)
    except InputError:
        return None


def _is_named_as_recording(path: Path) -> bool:
    return _unpacked(path).suffix.lower() in _RECORDING_SUFFIXES


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in (".gz", ".Z") else path


def _stem(path: Path) -> str:
    return path.name if path.is_dir() else _unpacked(path).stem


def _companion(recording: Path, *endings: str) -> Path | None:
    names = (name + end for name in (recording.name, _stem(recording)) for end in endings)
    return next(filter(Path.is_file, map(recording.with_name, names)), None)


def _shared_parameters(unpaired: list[Path]) -> Path | None:
    chosen = [it for it in unpaired if it.name == _SHARED_PARAMETERS] or unpaired
    if len(chosen) > 1:
        raise InputError(
            f"{' and '.join(map(str, chosen))} belong to no recording; name each as its recording, "
            f"and the one for all others {_SHARED_PARAMETERS}"
        )
    return chosen[0] if chosen else None
