"""Runs akf-nav in the test's own process, on simulated recordings."""

import csv
import io
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from typing import NamedTuple

from akf_nav.cli.main import main
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.messages import encode

RECEIVER = SimulatedReceiver(satellites=14, head_start_s=40.0)
EPOCHS = 30


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


def akf_nav(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(list(map(str, words)))
    return Result(status, out.getvalue(), err.getvalue())


@cache
def drive():
    return tuple(RECEIVER.messages(EPOCHS))


def write_log(path, messages=None):
    path.write_bytes(b"".join(map(encode, drive() if messages is None else messages)))
    return path
