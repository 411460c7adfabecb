"""Chooses the subcommand, and turns bad input into one line and an exit status."""

from __future__ import annotations

import argparse
import io
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from akf_nav.errors import InputError

VERSION = "0.3.0"  # As in setup.py and package.xml.

_COMMANDS = {
    "solve": "Compute a position for each epoch of a recording.",
    "info": "Say what a recording holds, and whether it can be solved.",
    "compare": "Check a run against a reference; exit 1 if it is outside the tolerances.",
    "check": "Solve each recording in a folder, and compare it with its accepted solution.",
    "report": "Draw a run as one offline HTML page.",
    "convert": "Turn a UBX log into a ROS 2 bag.",
    "reproduce": "Run the experiments of the paper.",
}
_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141
_ENDING_SIGNALS = [getattr(signal, it) for it in ("SIGTERM", "SIGHUP") if hasattr(signal, it)]


def main(argv: Sequence[str] | None = None) -> int:
    # The matrices are small, so more threads only cost time. numpy reads these as it loads.
    for variable in "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS":
        os.environ.setdefault(variable, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # A file's name may not fit the console.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _ending_by_exception():
            return _run(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        print("akf-nav: error:", *str(error).splitlines(), file=sys.stderr)
    except BrokenPipeError:  # As in `akf-nav solve ... | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE
    except OSError as error:
        print(f"akf-nav: error: {error}; check the path and the free space", file=sys.stderr)
    except KeyboardInterrupt:
        return _INTERRUPTED
    return _BAD_INPUT


@contextmanager
def _ending_by_exception() -> Iterator[None]:
    """So that a draft is removed. A signal that is ignored, as under nohup, stays so."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [it for it in _ENDING_SIGNALS if is_main and signal.getsignal(it) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _run(words: list[str]) -> int:
    name = words[0] if words and words[0] in _COMMANDS else _parse_command(words[:1])
    command = import_module(f"akf_nav.cli.{name}")  # Only this one, for a quick start.
    parser = argparse.ArgumentParser(prog=f"akf-nav {name}", description=_COMMANDS[name])
    command.add_arguments(parser)
    # argparse takes a point such as -33.9,18.4,40 for a flag, unless it has a space in it.
    values = [f"{word} " if re.match(r"-[\d.]+,", word) else word for word in words[1:]]
    status: int = command.run(parser.parse_intermixed_args(values))
    sys.stdout.flush()
    return status


def _parse_command(words: list[str]) -> str:
    """Also answers --help and --version, and refuses an unknown command."""
    chooser = argparse.ArgumentParser(
        prog="akf-nav", description="Base-free GNSS navigation from raw measurements."
    )
    chooser.add_argument("--version", action="version", version=f"akf-nav {VERSION}")
    commands = chooser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    return str(chooser.parse_args(words).command)
