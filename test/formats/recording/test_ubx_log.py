import gzip

import pytest
from ubx_samples import wire

from akf_nav.formats.recording.ubx_log import read_ubx
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.frames import Frame
from akf_nav.ublox.messages import Rawx, encode

MESSAGES = list(SimulatedReceiver().messages(30))
LOG = b"".join(map(encode, MESSAGES))


@pytest.fixture
def read(tmp_path):
    def read(content):
        warnings = []
        (tmp_path / "log").write_bytes(content)
        return wire(read_ubx(tmp_path / "log", warnings.append)), warnings

    return read


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_whole_log_gives_no_warning(read, pack):
    assert read(pack(b"$GNTXT,hello\r\n" + LOG + Frame(b"\x0a\x04", b"").encode())) == (
        wire(MESSAGES),
        [],
    )


def test_one_warning_counts_all_that_was_skipped(read):
    flipped, malformed = encode(MESSAGES[0])[:-1] + b"?", Frame(Rawx.MESSAGE, bytes(17)).encode()
    messages, (warning,) = read(flipped + malformed + LOG + LOG[:100])
    assert messages == wire(MESSAGES)
    assert "2 damaged frames" in warning
    assert "last 100 bytes" in warning


def test_gzip_that_is_cut_short_yields_what_is_whole(read):
    messages, (warning,) = read(gzip.compress(LOG)[:-5000])
    assert len(messages) > len(MESSAGES) / 2
    assert messages == wire(MESSAGES)[: len(messages)]
    assert "cut short" in warning
