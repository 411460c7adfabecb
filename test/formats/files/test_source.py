"""Files as people really have them."""

import codecs
import gzip
import os
import sys

import hatanaka
import ncompress
import pytest
from formats.samples import (
    ALL,
    GPS_TYPES,
    OBSERVATIONS_3,
    assert_same,
    epoch_line,
    fields,
    head,
    read,
    rinex,
)

from akf_nav.errors import InputError
from akf_nav.formats.recording.kinds import identify
from akf_nav.formats.recording.reader import read_recording

COMPACT = hatanaka.rnx2crx(OBSERVATIONS_3)
SAMPLES = {**ALL, "hatanaka": COMPACT}
SAVED_AS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CRLF twice": lambda text: text.replace("\n", "\r\r\n"),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "Latin-1": lambda text: text.replace("by hand", "à l\x85ère").encode("latin-1"),
    "UTF-8": lambda text: text.replace("by hand", "à Århus"),
    "trimmed": lambda text: "".join(line.rstrip() + "\n" for line in text.splitlines()),
    "padded": lambda text: "".join(line.ljust(130) + "\n" for line in text.splitlines()),
    "blank end": lambda text: text + "\n  \n\n",
    "zeros at the end": lambda text: text + "\0" * 100_000,
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "gzip in parts": lambda text: b"".join(
        gzip.compress(p.encode()) for p in (text[:99], text[99:])
    ),
    "compress": lambda text: ncompress.compress(text.encode()),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_the_form_makes_no_difference(tmp_path, form):
    for text in SAMPLES.values():
        items, warnings = read(tmp_path, SAVED_AS[form](text))
        assert_same(items, read(tmp_path, text)[0])
        assert items
        assert not warnings


@pytest.mark.parametrize("name", ALL)
def test_the_last_line_needs_no_line_feed(tmp_path, name):
    items, warnings = read(tmp_path, ALL[name].rstrip())
    assert_same(items, read(tmp_path, ALL[name])[0])
    assert not warnings


LONG = rinex(3.04, "O", GPS_TYPES) + "".join(
    epoch_line(at / 100, 2) + "G07" + fields(2e7 + at**2, 1e8 - at**2) + "G08" + fields(2e7 + at)
    for at in range(5000)
)


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, hatanaka.rnx2crx, lambda text: gzip.compress(hatanaka.rnx2crx(text))],
    ids=["gzip", "hatanaka", "both"],
)
def test_a_cut_archive_gives_what_is_whole_and_one_warning(tmp_path, pack):
    packed = pack(LONG.encode())
    epochs, (warning,) = read(tmp_path, packed[: len(packed) * 6 // 10])
    assert 2000 < len(epochs) < 4000
    assert_same(epochs[:-1:50], read(tmp_path, LONG)[0][: len(epochs) - 1 : 50])
    assert "cut short" in warning


@pytest.mark.parametrize("pack", [ncompress.compress, hatanaka.rnx2crx], ids=["Z", "hatanaka"])
def test_a_reader_can_stop_early(tmp_path, pack):
    (tmp_path / "long").write_bytes(pack(LONG.encode()))
    before = len(os.listdir("/dev/fd"))
    epochs = read_recording(tmp_path / "long")
    next(epochs)
    epochs.close()
    assert len(os.listdir("/dev/fd")) == before


HEADER_START = rinex(3.04, "O").splitlines(keepends=True)[0]
UNUSABLE = {
    "is empty": b"",
    "is not a UBX log": b"\x89PNG\r\n" + bytes(range(256)),
    "holds NMEA but no UBX": b"$GNGGA,120000.00,,,,,0,00,99.99,,,,,,*7B\r\n",
    "is RTCM 3 with a station's observations": b"$GNTXT,01\r\n"
    + bytes.fromhex("d300133ed7d30202980edeef34b4bd62ac0941986f33360b98"),
    "holds NovAtel": (b"\xaa\x44\x12\x1c" + bytes(60)) * 5,
    "holds Septentrio SBF": (b"$@\x12\x34\xbb\x0f\x40\x00" + bytes(56)) * 5,
    "zip archive": b"PK\x03\x04" + bytes(100),
    "gzip data is damaged": b"\x1f\x8b" + bytes(100),
    "compressed data is damaged": b"\x1f\x9d\xff\xff\xff\xff",
    "METEOROLOGICAL DATA": rinex(3.04, "METEOROLOGICAL DATA"),
    "line of over 16384": gzip.compress(HEADER_START.encode() + b"x" * 10**7, 1),
    "header is over 4 MB": gzip.compress((HEADER_START + head("", "COMMENT") * 10**5).encode(), 1),
}


@pytest.mark.parametrize("cause", UNUSABLE)
def test_a_refusal_names_the_file_the_cause_and_a_cure(tmp_path, cause):
    with pytest.raises(InputError, match=rf"^\S*sample.*{cause}.*; .+$"):
        read(tmp_path, UNUSABLE[cause])


def test_paths_that_are_no_file(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    for name, cause in {"absent": "No such file", "fifo": "pipe", ".": "folder"}.items():
        with pytest.raises(InputError, match=cause):
            identify(tmp_path / name)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "hatanaka.bin", None)
    with pytest.raises(InputError, match=r"needs the Python package hatanaka; run pip install"):
        read(tmp_path, COMPACT)


def test_every_real_sample_is_read(data):
    paths = [path for path in (data / "formats").glob("*/*") if "LICENSE" not in path.name]
    warned = set()
    for path in paths:
        items = list(read_recording(path, warn=lambda _, path=path: warned.add(path.name)))
        assert items or identify(path).name == "UBX", path  # Many of those hold no RAWX.
    assert len(paths) > 50
    cut = {"igs14_small.atx.gz", "ublox-neo-m8t.log", "ublox-zed-f9p-sfrbx.log", "ubx_20080526.ubx"}
    assert warned == cut
