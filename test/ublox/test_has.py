"""HAS pages. test/gnss/test_corrections.py checks their values against final products."""

import math
import random
from contextlib import suppress

import numpy as np
import pytest
from correction_streams import from_pages, has_pages, path_of

from akf_nav.formats.recording.reader import read_recording
from akf_nav.gnss.ssr import Corrections
from akf_nav.simulation.corrections import packed
from akf_nav.ublox.navigation.bits import join, split, take
from akf_nav.ublox.navigation.checks import crc24q
from akf_nav.ublox.navigation.has import HasDecoder
from akf_nav.ublox.navigation.parts import SkipError
from akf_nav.ublox.navigation.reed_solomon import generator_matrix

NOW_S = 3600 * 400_000
NONE = -4096
# G03 and G05 with L1 C/A and L2 CL, of which G05 lacks the second.
MASK = [(4, 1), (4, 0), (40, 0b101 << 35), (16, 1 << 15 | 1 << 8), (1, 1), (4, 0b1110), (9, 0)]
ORBITS = [(4, 10), (8, 7), (13, -4), (12, 2), (12, 3), (8, 9), (13, 1), (12, 1), (12, 1)]
BIASES = [(4, 14), (11, 50), (11, -1024), (11, -5)]


@pytest.fixture(scope="module")
def pages(data):
    return has_pages(data)[:1500]


def page(header, content):
    data = header << 424 | int.from_bytes(content.ljust(53, b"\0"), "big")
    return split((data << 24 | crc24q(data)) << 26, 16, 32)


def message(number, blocks, fields, set_id=1, status=1):
    """Of one page, which is then the message itself."""
    content = packed([(12, 0), (10, int(blocks.ljust(10, "0"), 2)), (5, 2), (5, set_id), *fields])
    return page(status << 22 | 1 << 18 | number << 13 | 1, content), NOW_S


FULL_SET = message(1, "11001", MASK + ORBITS + BIASES)


def clocks(first, second, **options):
    return message(2, "001", [(4, 5), (2, 1), (13, first), (13, second)], **options)


def test_the_generator_matrix_is_the_icds(data):
    expected = np.loadtxt(path_of(data, "has-generator-matrix.csv.gz"), delimiter=",")
    assert np.array_equal(generator_matrix(), expected)


def test_any_sufficient_pages_give_the_same_corrections(pages):
    def by_epoch(pages):
        return {it.by_satellite[102].epoch_s: it.by_satellite for it in from_pages(pages)}

    draw = random.Random(0)
    whole, thinned = by_epoch(pages), by_epoch(it for it in pages if draw.random() < 0.6)
    assert len(thinned) > 0.8 * len(whole) > 10
    assert thinned == {epoch_s: whole[epoch_s] for epoch_s in thinned}


def test_an_x20p_has_a_full_set_within_seconds(data):
    items = list(read_recording(data / "x20p-boulder-walk-20250828" / "gnss_1730.ubx"))
    start_s = next(it.time.gps_s for it in items if hasattr(it, "code_m"))
    first = next(it for it in items if isinstance(it, Corrections))
    assert first.usable_s - start_s < 10
    assert sum(map(bool, first.by_satellite.values())) > 45


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("missing", [NONE, 4095])
def test_clocks_wait_for_their_orbits_and_a_missing_one_withdraws(order, missing):
    (decoded,) = from_pages([FULL_SET, clocks(100, missing)][::order])
    assert decoded.by_satellite[5] is None
    epoch_s, until_s, orbit, clock_m, biases_m = decoded.by_satellite[3]
    assert (epoch_s, until_s, orbit.issue) == (NOW_S, NOW_S + 60, 7)
    assert (orbit.offset_m, clock_m, biases_m) == ((-0.01, 0.016, 0.024), (0.5, 0, 0), {"1C": 1})


def test_clocks_of_a_subset_and_none_of_another_set():
    subset = message(3, "0001", [(4, 5), (4, 1), (4, 0), (2, 0), (2, 0b01), (13, -8)])
    (decoded,) = from_pages([FULL_SET, clocks(1, 1, set_id=2), subset])
    assert {key: it.clock_m[0] for key, it in decoded.by_satellite.items()} == {5: -0.02}


def test_the_status_do_not_use_withdraws_all():
    stop = clocks(1, 1, status=3)
    _, withdrawn = from_pages([FULL_SET, clocks(1, 1), stop, stop, clocks(1, 1)])
    assert withdrawn.by_satellite == {3: None, 5: None}


def test_a_page_that_is_damaged_or_cut_is_refused():
    words, _ = FULL_SET
    for spoilt in [words[0] ^ 1, *words[1:]], words[:15], []:
        with pytest.raises(SkipError):
            from_pages([(spoilt, NOW_S)])


@pytest.mark.parametrize("seed", range(4))
def test_fuzzed_pages_with_a_good_crc_give_finite_corrections_or_are_refused(pages, seed):
    draw, decoder, corrections = random.Random(seed), HasDecoder(), []
    for words, gps_s in pages + [FULL_SET, clocks(1, 1)] * 300:
        bits = take(join(words, 32), 512, 14, 448)
        bits ^= (draw.random() < 0.1) << draw.randrange(draw.choice([0, 300, 424]), 448)
        with suppress(SkipError):
            content = (bits % 2**424).to_bytes(53, "big")
            for decoded in decoder.add(page(bits >> 424, content), gps_s):
                corrections += filter(None, decoded.by_satellite.values())
    assert len(corrections) > 50
    for it in corrections:
        assert math.isfinite(sum([*it.clock_m, *it.orbit.offset_m, *it.code_biases_m.values()]))
