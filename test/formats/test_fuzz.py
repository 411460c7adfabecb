"""Seeded damage to each text format: it is read or refused, and what is read is safe to use."""

import os
import random
from contextlib import suppress
from dataclasses import astuple

import hatanaka
import numpy as np
import pytest
from formats.samples import ALL, OBSERVATIONS_3, read

from akf_nav.api import navigate
from akf_nav.errors import InputError
from akf_nav.formats.files.fixed_width import characters, fixed_point, floating_point
from akf_nav.formats.parameters.parameter_file import read_parameters
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.ephemeris import Ephemeris
from akf_nav.gnss.epoch import Epoch

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("AKF_NAV_FUZZ_ROUNDS", 200))
WORDS = [
    b"nan",
    b"inf",
    b"1e999",
    b"-",
    b"9" * 14,
    b"\n",
    b" ",
    b">",
    b"*",
    b"0",
    b"\xb2",
    b'"',
    b"[",
]
SAMPLES = {**ALL, "hatanaka": hatanaka.rnx2crx(OBSERVATIONS_3)}


def damaged(text, seed):
    chance, content = random.Random(seed), bytearray(text.encode())
    for _ in range(chance.randint(1, 4)):
        at, word = chance.randrange(len(content) + 1), chance.choice(WORDS)
        start, end, replacement = chance.choice(
            [
                (at, at + 1, bytes([chance.randrange(256)])),
                (at, at + 1, bytes([chance.choice(b"0123456789")])),
                (at, at + len(word), word),
                (at, at, word),
                (at, at + chance.randrange(100), b""),
                (at, at, content[max(at - 200, 0) : at]),
            ]
        )
        content[start:end] = replacement
    return bytes(content)


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_is_survived_or_refused(tmp_path, name):
    survived = 0
    for seed in range(ROUNDS):
        with suppress(InputError):
            items, warnings = read(tmp_path, damaged(SAMPLES[name], seed))
            survived += 1
            assert len(warnings) <= 1
            for item in items:
                values = [v for v in astuple(item) if isinstance(v, float | tuple | np.ndarray)]
                if isinstance(item, Ephemeris):
                    assert np.isfinite(np.hstack(values)).all(), seed
                elif isinstance(item, Epoch):
                    assert not np.isinf(np.hstack(values)).any(), seed
            list(navigate(items))
    assert survived > ROUNDS / 10


def numbers_in(items):
    cells = [
        v for item in items for v in astuple(item) if isinstance(v, float | tuple | np.ndarray)
    ]
    return {x for cell in cells for x in np.ravel(cell).tolist() if x == x}


@pytest.mark.parametrize("name", ALL)
def test_a_cut_never_invents_a_number(tmp_path, name):
    whole = numbers_in(read(tmp_path, ALL[name])[0])
    for length in range(len(ALL[name]) - 250, len(ALL[name])):
        with suppress(InputError):
            assert numbers_in(read(tmp_path, ALL[name][:length])[0]) <= whole, length


def test_fixed_point_agrees_with_float():
    chance = random.Random(0)
    words = [f"{chance.uniform(-1, 1) * 10 ** chance.randint(-3, 9):14.3f}" for _ in range(2000)]
    words += ["         -.250", "          .000", "9999999999.999"]
    assert fixed_point(characters(words, 14), 3).tolist() == list(map(float, words))
    odd = [
        "",
        "    12 345.678",
        "    12-345.678",
        "     12345.67",
        "     12345,678",
        "   --12345.678",
    ]
    np.testing.assert_equal(fixed_point(characters(odd, 14), 3), [np.nan] + [np.inf] * 5)


@pytest.mark.parametrize(("width", "decimals"), [(19, 12), (19, 11), (12, 4)])
def test_floating_point_agrees_with_float(width, decimals):
    chance = random.Random(0)
    numbers = [chance.uniform(-1, 1) * 10 ** chance.randint(-40, 40) for _ in range(2000)]
    words = [f"{number:{width}.{decimals}e}" for number in numbers]
    for letter in "eEdD":
        fields = characters([word.replace("e", letter) for word in words], width)
        assert floating_point(fields).tolist() == list(map(float, words))


def test_floating_point_tells_blank_from_damaged():
    expected = {
        " -.125000000000D+01": -1.25,
        "               12.5": 12.5,
        "": np.nan,
        " 1.250000000000E+0": np.inf,
        " 1.2500 0000000E+01": np.inf,
        " 1.250000000000E*01": np.inf,
        " 1.250000000000E+x1": np.inf,
        "1-.250000000000E+01": np.inf,
    }
    np.testing.assert_equal(floating_point(characters(expected, 19)), list(expected.values()))


TRACKS = [
    "gps_week,gps_tow_s,status,x_m,y_m,z_m\n" + "2147,5.0,fix,6378137.0,0.0,0.0\n" * 3,
    "%  UTC latitude(deg)\n" + "2021/03/04 05:06:07.000 47.0 8.0 500.0 1 9 .1 .1 .1 .0 .0 .0\n" * 3,
]
PARAMETERS = "akf_nav:\n  ros__parameters:\n    fix_sigma_m: 5\n    datum: [47.0, 8.0, 500.0]\n"


@pytest.mark.parametrize("text", [*TRACKS, PARAMETERS], ids=["csv", "pos", "yaml"])
def test_damaged_references_and_parameters(tmp_path, text):
    path, refusals = tmp_path / "sample", []
    for seed in range(ROUNDS):
        path.write_bytes(damaged(text, seed))
        try:
            read_parameters(path) if text == PARAMETERS else read_track(path, lambda _: None)
        except InputError as error:
            refusals.append(str(error))
    assert 0 < len(refusals) < ROUNDS
    assert all(refusal.startswith(str(path)) for refusal in refusals)
