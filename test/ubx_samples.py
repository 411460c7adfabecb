"""The real UBX logs, and small tools that the tests of UBX, bags and the simulator share."""

import shutil
import subprocess
from dataclasses import asdict

import pytest

from akf_nav.formats.recording.ubx_log import read_ubx
from akf_nav.ublox.decoder import Decoder

OXFORD = "f9p-oxford-walk-20211024/nhm.ubx"
HIROSHIMA = "f9p-hiroshima-20230919/20230919-114418.ubx"
WEAK = "f9p-static-semu-20260413/pygpsdata_testobsnavdata.log"
BOULDER = "x20p-boulder-walk-20250828/gnss_1730.ubx"
COLD_START = "ublox-l1only-20250425/16dBatt_no_interference_coldstart.ubx.gz"


def logged(path):
    return list(read_ubx(path, lambda _: None))


def decoded(messages, kind, decoder=None):
    decoder = decoder or Decoder()
    return [item for each in messages for item in decoder.decode(each) if isinstance(item, kind)]


def wire(messages):
    """In a form that compares by value."""
    return [(message.MESSAGE, message.payload()) for message in messages]


def assert_same_ephemeris(ours, theirs, but=()):
    """To the twelve digits of a RINEX file."""
    for field, value in asdict(theirs).items():
        if field not in ("transmitted_s", *but):
            expected = value if field == "message" else pytest.approx(value, rel=1e-11, abs=0)
            assert getattr(ours, field) == expected, (theirs.satellite, field)


def rtklib(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is missing; install the Debian package rtklib")
    command = [program, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout
