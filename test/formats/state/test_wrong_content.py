"""A state with a right checksum and wrong content is set aside, or else does no harm.

AKF_NAV_FUZZ_SEEDS=100 runs more of the seeded changes.
"""

import base64
import json
import math
import os
import random
import tracemalloc
import zlib
from functools import cache, reduce
from operator import getitem

import numpy as np
import pytest
from formats.state.test_ephemeris_cache import DATA
from released.test_0e6d252 import BAG, RECEIVER, SHIFT_M, STATE, members

from akf_nav import Epoch, InputError, Navigator, Status, read_recording
from akf_nav.estimation.navigator import feed
from akf_nav.formats.state.ephemeris_entries import to_entries
from akf_nav.formats.state.state_file import StateFile, decode_state, encode_state, read_state

SEEDS = range(int(os.environ.get("AKF_NAV_FUZZ_SEEDS", 4)))
STRANGERS = (
    *(None, True, "", "G01", "1C", [], {}, [[]], [1, 2, 3], {"a": 1}),
    *(0, -1, 1, 2, 0.5, 301, 1e-300, 1e9, -1e14, 1e300, 10**400, math.nan, math.inf),
)
EPOCHS = 6


def sound():
    content = members(STATE.read_bytes())
    content["ephemerides"] += json.loads(json.dumps(to_entries(DATA[1:])))
    return content


def sealed(text):
    body = zlib.compress(text if isinstance(text, bytes) else json.dumps(text).encode(), 1)
    return b"akf_nav state, version 1, crc32 %08x\n%s" % (zlib.crc32(body), body)


@cache
def next_run():
    _, *items = read_recording(BAG, warn=pytest.fail)
    return items[: [at for at, it in enumerate(items) if isinstance(it, Epoch)][EPOCHS]]


def resumed(content):
    """The solutions that follow it, or None if it is refused."""
    try:
        state, home = decode_state(sealed(content))
    except InputError:
        return None
    solutions = list(feed(navigator := Navigator(), [state, *next_run()]))
    assert len(solutions) == EPOCHS
    encode_state(StateFile(navigator.saved_state(), home))
    for estimate in filter(None, (it.estimate for it in solutions)):
        assert np.isfinite(estimate.ecef_m).all()
        assert np.linalg.eigvalsh(estimate.covariance_enu_m2)[0] > 0
    return solutions


def worst_sigmas(solutions):
    def sigmas(time, estimate):
        error_m = estimate.ecef_m - RECEIVER.truth(time).ecef_m - SHIFT_M
        off_m = np.hypot(*RECEIVER.origin.enu_axes()[:2] @ error_m)
        return off_m / math.sqrt(estimate.covariance_enu_m2[:2, :2].trace())

    return max(sigmas(it.time, it.estimate) for it in solutions if it.status is Status.FIX)


def spoil(content, dice):
    """Replaces, removes or repeats one value at any depth. Returns what it did."""
    owner, path = content, []
    key = dice.choice([*content, *["tracking"] * 8, *["ephemerides"] * 3])
    while isinstance(owner[key], dict | list) and owner[key] and dice.random() < 0.9:
        owner, path = owner[key], [*path, key]
        key = dice.choice(list(owner) if isinstance(owner, dict) else range(len(owner)))
    if (action := dice.random()) < 0.1:
        del owner[key]
    elif action < 0.2 and isinstance(owner, list):
        owner.append(owner[key])
    else:
        owner[key] = action = dice.choice(STRANGERS)
    return *path, key, action


def covariance(content):
    return decode_state(sealed(content)).state.tracking.filter.covariance


def with_covariance(content, matrix):
    triangle = matrix[np.tril_indices(len(matrix))].astype("<f8")
    content["tracking"]["covariance"] = base64.b64encode(triangle.tobytes()).decode()
    return content


def test_the_sound_one_resumes_though_its_covariance_is_singular():
    assert np.linalg.eigvalsh(covariance(sound()))[0] < 1e-12
    assert worst_sigmas(resumed(sound())) < 3


@pytest.mark.parametrize("seed", SEEDS)
def test_whatever_one_value_is_changed_to_it_is_refused_or_runs(seed):
    dice, refused = random.Random(seed), []
    for _ in range(60):
        print(spoil(content := sound(), dice))  # Shown if it fails.
        refused.append(resumed(content) is None)
    assert 0.5 < np.mean(refused) < 1


@pytest.mark.parametrize("seed", SEEDS)
def test_a_covariance_with_any_negative_direction_is_refused(seed):
    dice, sound_m2 = np.random.default_rng(seed), covariance(sound())
    for size in 1, 2, 3, 10, len(sound_m2):
        direction = np.zeros(len(sound_m2))
        direction[dice.choice(len(sound_m2), size, replace=False)] = dice.normal(size=size)
        direction /= np.linalg.norm(direction)
        excess_m2 = direction @ sound_m2 @ direction + 10 ** dice.uniform(-4, 2)
        wrong_m2 = sound_m2 - excess_m2 * np.outer(direction, direction)
        assert resumed(with_covariance(sound(), wrong_m2)) is None


@pytest.mark.parametrize("factor", [0.0, -1.0, math.nan, math.inf, 1e-30, 1e30])
def test_so_is_one_that_no_filter_could_have(factor):
    with np.errstate(invalid="ignore"):
        assert resumed(with_covariance(sound(), factor * covariance(sound()))) is None
    for name in "frame_offset", "wheels":
        (content := sound())[name][1] = np.diag([factor, 1, 1]).tolist()
        assert resumed(content) is None


def test_an_element_under_another_name_never_gives_a_wrong_fix():
    names, outcomes = sound()["tracking"]["names"], set()
    for at in range(names.index("G10 range error")):  # The receiver's, and one satellite's.
        (content := sound())["tracking"]["names"][at] += " renamed"
        solutions = resumed(content)
        assert solutions is None or worst_sigmas(solutions) < 4, names[at]
        outcomes.add(solutions is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("ephemerides", 0, "sqrt_a_sqrtm"), 0),
        (("ephemerides", 0, "eccentricity"), 2),
        (("ephemerides", 0, "satellite"), 301),
        (("ephemerides", -2, "alpha", 0), 2),
        (("ephemerides", -1, "codes"), ["1P"]),
        (("tracking", "learnt", "samples"), 0),
        (("tracking", "learnt", "phase_factor"), -1),
        (("tracking", "processes", 30, 0), -1),
        (("tracking", "mean", 6), 1e9),
        (("tracking", "names", 30), "clock"),
        (("model", "static"), "no"),
    ],
)
def test_a_value_that_cannot_be_is_refused(path, value):
    reduce(getitem, path[:-1], content := sound())[path[-1]] = value
    assert resumed(content) is None


def many_names():
    (content := sound())["tracking"]["names"] += [str(it) for it in range(40_000)]
    content["tracking"]["mean"] += [0] * 40_000
    return content


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b" " * 2**27, "no state has over 16 MiB"),
        (lambda: b"[" + b"[]," * 5_000_000 + b"0]", "or 100,000 values"),
        (lambda: b"[" * 90_000, "is damaged"),
        (many_names, "is damaged"),
    ],
    ids=["unpacks to 128 MiB", "many values", "deep", "names for a matrix of 13 GB"],
)
def test_a_huge_one_is_set_aside_in_little_memory(tmp_path, make, cause):
    (path := tmp_path / "state").write_bytes(sealed(make()))
    tracemalloc.start()
    try:
        assert read_state(path, (warnings := []).append) is None
        assert tracemalloc.get_traced_memory()[1] < 64e6
    finally:
        tracemalloc.stop()
    assert cause in warnings[0]
    assert [it.name for it in tmp_path.iterdir()] == ["state.aside"]
