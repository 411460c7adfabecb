import json
from dataclasses import fields
from pathlib import Path

import pytest

from akf_nav.errors import InputError
from akf_nav.formats.state.ephemeris_cache import read_cache, write_cache
from akf_nav.formats.state.ephemeris_entries import to_entries
from akf_nav.gnss.ephemeris import GlonassEphemeris, Klobuchar, SignalDelays
from akf_nav.gnss.signals import System
from akf_nav.simulation.sky import Sky

NOW_S = 1.4e9
DATA = [
    Sky((System.GALILEO,), 2369, 0).orbits[0],
    GlonassEphemeris(301, -7, NOW_S, None, 0, 1e-5, 0.0, (1e7, 2e7, 0.1), (1.0,) * 3, (0.0,) * 3),
    Klobuchar((1e-8, 0.0, 0.0, 0.0), (9e4, 0.0, 0.0, 0.0), NOW_S),
    SignalDelays(219, NOW_S, ("1P", "5P"), (9.5e-9, 1.2e-9)),
]


@pytest.fixture
def cache(tmp_path):
    write_cache(tmp_path / "new" / "cache", DATA, NOW_S)
    return tmp_path / "new" / "cache"


def test_every_kind_comes_back_exactly(cache):
    assert read_cache(cache, NOW_S + 600) == DATA
    assert read_cache(cache, NOW_S)[0].message is DATA[0].message
    assert list(cache.parent.iterdir()) == [cache]


def test_every_value_of_a_cache_from_the_first_release_is_read():
    path = Path(__file__).parents[2] / "released" / "358b58a" / "ephemerides.cache"
    stored = json.loads(path.read_text().splitlines()[1])
    data = read_cache(path, stored["gps_s"])
    assert len(data) > 4
    assert json.loads(json.dumps(to_entries(data))) == stored["entries"]


def test_the_kinds_that_no_released_file_has_keep_their_keys_and_numbers():
    assert json.loads(json.dumps(to_entries(DATA[1:]))) == [
        {
            "kind": "glonass", "satellite": 301, "channel": -7, "toe_s": NOW_S,
            "transmitted_s": None, "health": 0, "clock_bias_s": 1e-5, "clock_rate_sps": 0.0,
            "position_m": [1e7, 2e7, 0.1], "velocity_mps": [1.0] * 3,
            "acceleration_mps2": [0.0] * 3, "group_delay_s": 0.0,
        },
        {
            "kind": "klobuchar", "alpha": [1e-8, 0, 0, 0], "beta": [9e4, 0, 0, 0],
            "valid_from_s": NOW_S,
        },
        {
            "kind": "signal_delays", "satellite": 219, "transmitted_s": NOW_S,
            "codes": ["1P", "5P"], "delays_s": [9.5e-9, 1.2e-9],
        },
    ]  # fmt: skip


def test_the_format_has_a_key_for_every_field():
    """A new field needs one, and a value for the files that lack it."""
    assert [len(it) - 1 for it in to_entries(DATA)] == [len(fields(it)) for it in DATA]


@pytest.mark.parametrize("age_s", [5 * 3600, -5 * 3600])
def test_a_stale_cache_is_empty(cache, age_s):
    assert read_cache(cache, NOW_S + age_s) == []


def test_a_missing_cache_is_empty(tmp_path):
    assert read_cache(tmp_path / "cache", NOW_S) == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda good: b"",
        lambda good: good[:-20],
        lambda good: b"\xff" * len(good),
        lambda good: good.replace(b"version 1", b"version 2"),
        lambda good: good.replace(b"20000000.0", b"20000100.0"),
    ],
    ids=["empty", "cut", "binary", "version", "one digit"],
)
def test_a_damaged_cache_is_refused(cache, damage):
    cache.write_bytes(damage(cache.read_bytes()))
    with pytest.raises(InputError, match="is ignored"):
        read_cache(cache, NOW_S)


def test_a_folder_in_its_way_is_reported(cache):
    with pytest.raises(InputError, match="cannot write"):
        write_cache(cache / "below", DATA, NOW_S)
