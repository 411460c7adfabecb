"""Ctrl-C and SIGTERM as a flag that the main loop reads, rather than as an exception.

An exception in the middle of importing numpy or rclpy prints a long traceback. So an executable
catches the signals first, and this module imports only the standard library.
"""

from __future__ import annotations

import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

_SIGNALS = signal.SIGINT, signal.SIGTERM
_received: list[int] = []


def catch_signals() -> None:
    for number in _SIGNALS:
        signal.signal(number, lambda number, _: _received.append(number))


def ignore_signals() -> None:
    for number in _SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def is_requested() -> bool:
    return bool(_received)


def run_main(module: str) -> int:
    """Catches the signals, then imports the module and returns the result of its `main`."""
    catch_signals()
    status: int = import_module(module).main()
    return status


@contextmanager
def child_process(command: list[str], **options: Any) -> Iterator[subprocess.Popen[Any]]:
    """Runs a command, and ends it with Ctrl-C on leaving the block."""
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(20)
            process.kill()
