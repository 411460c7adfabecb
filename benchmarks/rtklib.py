"""Runs RTKLIB's rnx2rtkp, on the files that akf_nav is given."""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.files.source import open_binary
from akf_nav.formats.recording.kinds import Kind, identify
from akf_nav.formats.solutions.track import Track
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.simulation.receiver import SimulatedReceiver

# RTKLIB tells files apart by their extension.
_EXTENSIONS = {Kind.NAVIGATION: "nav", Kind.ORBITS: "sp3", Kind.CLOCKS: "clk"}
_VERSION = re.compile(r"% program\s*:\s*\S+ (?:ver\.)?(.*)")


@dataclass(frozen=True)
class Rtklib:
    rnx2rtkp: Path

    def command(self, options: str, inputs: Sequence[Path], output: Path) -> list[str | Path]:
        """Writes the options to a file beside the output."""
        if "ppp" in options and any(path.suffix == ".sp3" for path in inputs):
            options += " pos1-sateph=precise"
        configuration = output.with_suffix(".conf")
        configuration.write_text("\n".join(options.split()) + "\n")
        return [self.rnx2rtkp, "-k", configuration, "-o", output, *inputs]

    def solve(self, options: str, inputs: Sequence[Path], output: Path) -> Track:
        output.unlink(missing_ok=True)
        _run(self.command(options, inputs, output))
        try:
            return read_track(output, lambda _: None)
        except InputError:  # RTKLIB writes no row where it has no solution.
            return Track.of([])

    def as_rinex(self, observations: Path) -> list[Path]:
        """A UBX log is converted by RTKLIB's own decoder, into files beside it."""
        if identify(observations) is not Kind.UBX:
            return [observations]
        files = [observations.with_suffix(".obs"), observations.with_suffix(".nav")]
        flags = ["-r", "ubx", "-v", "3.04", "-od", "-os", "-oi", "-o", files[0], "-n", files[1]]
        _run([self.rnx2rtkp.with_name("convbin"), *flags, observations])
        return files

    def version(self) -> str:
        """Older builds have no --version, but every build names itself in a solution."""
        with tempfile.TemporaryDirectory() as folder:
            log, output = Path(folder) / "simulated.ubx", Path(folder) / "simulated.pos"
            SimulatedReceiver(head_start_s=40).write_log(log, 3)
            self.solve("pos1-posmode=single", self.as_rinex(log), output)
            named = _VERSION.match(output.read_text()) if output.exists() else None
        if not named:
            raise InputError(f"{self.rnx2rtkp} writes no RTKLIB solution; give RTKLIB's rnx2rtkp")
        return named[1].strip()


def add_rtklib_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rtklib",
        metavar="RNX2RTKP",
        help="the program, with convbin beside it; by default the rnx2rtkp on PATH",
    )
    parser.add_argument("--no-rtklib", action="store_true", help="leave RTKLIB out")


def chosen_rtklib(args: argparse.Namespace) -> Rtklib | None:
    """Prints which version it is."""
    if args.no_rtklib:
        return None
    found = shutil.which(args.rtklib or "rnx2rtkp")
    if found and shutil.which(Path(found).resolve().with_name("convbin")):
        rtklib = Rtklib(Path(found).resolve())
        print(f"RTKLIB is version {rtklib.version()}.", flush=True)
        return rtklib
    if args.rtklib:
        raise InputError(
            f"{args.rtklib} is no program with convbin beside it; put both of RTKLIB's programs "
            "into one folder, and give the path of rnx2rtkp"
        )
    print("RTKLIB is left out, since it is not on PATH; give --rtklib RNX2RTKP.")
    return None


def unpacked(products: Sequence[Path], folder: Path) -> list[Path]:
    copies = [folder / f"{at}.{_EXTENSIONS[identify(path)]}" for at, path in enumerate(products)]
    for path, copy in zip(products, copies, strict=True):
        with open_binary(path) as source:
            copy.write_bytes(b"".join(iter(source.read, b"")))
    return copies


def _run(command: Sequence[str | Path]) -> None:
    """A failure must not pass for a run without solutions, which would count against RTKLIB."""
    if status := subprocess.run(command, capture_output=True).returncode:
        raise InputError(f"{command[0]} ended with status {status}; give a working RTKLIB")
