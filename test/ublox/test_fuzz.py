"""Whatever comes in, the decoder raises nothing and passes on only what can be computed with."""

import os
import random
from dataclasses import replace

import numpy as np
import pytest
from ubx_samples import BOULDER, HIROSHIMA, decoded, logged

from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.ephemeris import Ephemeris
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.signals import parse_satellite, satellite_name
from akf_nav.gnss.time import GpsTime
from akf_nav.ublox.frames import Frame
from akf_nav.ublox.messages import Sfrbx, parse
from akf_nav.ublox.navigation.bits import join, split
from akf_nav.ublox.navigation.checks import bch_parity, crc24q, glonass_hamming, lnav_parity

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize("seed", range(int(os.environ.get("AKF_NAV_FUZZ_SEEDS", 4)))),
]


@pytest.fixture(scope="module")
def logs(data):
    return logged(data / HIROSHIMA), logged(data / BOULDER)[:1500]


def assert_usable(messages):
    items = decoded(messages, Epoch | Ephemeris)
    assert any(isinstance(item, Ephemeris) for item in items)
    for item in items:
        if isinstance(item, Epoch):
            assert np.isfinite(item.time).all()
            assert not np.isinf([item.code_m, item.phase_cycles, item.doppler_hz]).any()
        else:
            assert parse_satellite(satellite_name(item.satellite)) == item.satellite
            time = GpsTime.from_seconds(item.toe_s)
            assert np.isfinite(broadcast_states([item], time, np.array([-60.0]))).all()


def test_damaged_payloads(logs, seed):
    chance = random.Random(seed)

    def damaged(message):
        payload = bytearray(message.payload())
        for _ in range(chance.choice((0, 0, 0, 1, 5))):
            at = chance.randrange(min(len(payload), chance.choice((16, 4000))))
            payload[at : at + 8] = chance.choice((b"\xff" * 8, bytes(8), chance.randbytes(8)))
        cut = chance.choice([None] * 20 + [chance.randrange(len(payload))])
        return parse(Frame(message.MESSAGE, bytes(payload[:cut])))

    assert_usable(filter(None, map(damaged, logs[seed % 2])))


def resealed(sfrbx):
    """With check bits that fit its data."""
    words = sfrbx.words
    if sfrbx.gnss_id in (0, 5):
        return [word & ~63 | lnav_parity(word >> 6) for word in words]
    if sfrbx.gnss_id == 3:
        rest = [
            w & ~255 | bch_parity(w >> 19 & 2047) << 4 | bch_parity(w >> 8 & 2047) for w in words
        ]
        return [words[0] & ~15 | bch_parity(words[0] >> 4 & 2047), *rest[1:]]
    if sfrbx.gnss_id == 6:
        data = join(words[:3], 32) >> 19
        return [*split((data << 8 | glonass_hamming(data)) << 11, 3, 32), words[3]]
    if sfrbx.sig_id == 3:
        data = join(words, 32) >> 42
        return split((data << 24 | crc24q(data)) << 18, 8, 32)
    even, odd = join(words[:4], 32) >> 14, join(words[4:8], 32) >> 46
    return [*words[:4], *split((odd << 24 | crc24q(even << 82 | odd)) << 22, 4, 32)]


def test_wrong_data_with_right_check_bits(logs, seed):
    chance = random.Random(seed)

    def wrong(message):
        if not isinstance(message, Sfrbx):
            return message
        words = list(message.words)
        words[chance.randrange(len(words))] = chance.choice((0, 2**32 - 1, chance.getrandbits(32)))
        message = replace(message, words=tuple(words))
        if chance.random() < 0.1:
            message = replace(
                message, sv_id=chance.choice((1, 59, 255)), freq_id=chance.randrange(20)
            )
        return replace(message, words=tuple(resealed(message)))

    assert_usable(map(wrong, logs[seed % 2]))
