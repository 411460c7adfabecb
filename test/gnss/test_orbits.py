"""Orbits and clocks: each source against an independent one, and the choice among them."""

from dataclasses import replace

import numpy as np
import pytest

from akf_nav.formats.precise.antex import read_antex
from akf_nav.formats.precise.sp3 import read_sp3
from akf_nav.formats.rinex.navigation import read_navigation
from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.ephemeris_store import EphemerisStore
from akf_nav.gnss.health import is_healthy
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.precise import PreciseProducts
from akf_nav.gnss.signals import SYSTEM_STRIDE, System
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.sky import Sky

NOON = GpsTime.from_calendar(2020, 6, 25, 12, 7)


def read(reader, data, pattern):
    return reader(next(data.glob(pattern)), lambda _: None)


def states(items, time, satellites):
    orbits = Orbits()
    for item in items:
        orbits.add(item)
    usable = orbits.prepare(time, satellites)
    return orbits, usable, orbits.at_transmission(time, satellites, np.zeros(len(satellites)))


@pytest.fixture(scope="module")
def broadcast(data):
    return read(read_navigation, data, "sta-esbc*/*MN.rnx.gz")


@pytest.fixture(scope="module")
def table(data):
    return read(read_sp3, data, "sta-esbc*/*1770000*.SP3.gz")[0]


def test_interpolation_finds_held_out_samples(data):
    (full,) = read(read_sp3, data, "formats/*/COD0MGXFIN*05M_ORB.SP3.gz")
    products = PreciseProducts()
    products.add(
        replace(
            full,
            times_s=full.times_s[::3],
            positions_m=full.positions_m[::3],
            clocks_s=full.clocks_s[::3],
        )
    )
    round_orbits = ~np.isin(full.satellites, [114, 118])
    for row in range(16, 270, 21):
        found_m = products.centres_m(full.satellites, full.times_s[row], np.zeros(1))[:, 0]
        miss_m = np.linalg.norm(found_m - full.positions_m[row], axis=1)[round_orbits]
        assert np.nanmax(miss_m) < 0.01
        assert np.isfinite(miss_m).mean() > 0.95


@pytest.mark.parametrize(
    ("system", "orbit_m", "clock_m"),
    [(System.GPS, 2.0, 1.0), (System.GALILEO, 0.6, 0.3), (System.GLONASS, 4.0, 3.0)],
)
def test_broadcast_agrees_with_precise(broadcast, table, system, orbit_m, clock_m):
    satellites = table.satellites[table.satellites // SYSTEM_STRIDE == system]
    _, usable, rough = states(broadcast, NOON, satellites)
    orbits, _, exact = states([*broadcast, table], NOON, satellites)
    assert usable.sum() >= 8
    assert orbits.precise[satellites[usable]].all()
    miss_m = np.linalg.norm(rough.position_m - exact.position_m, axis=1)[usable]
    assert np.median(miss_m) < orbit_m
    assert abs(rough.velocity_mps - exact.velocity_mps)[usable].max() < 0.01
    assert np.std((rough.clock_m - exact.clock_m)[usable]) < clock_m


def test_outside_the_products_it_falls_back_to_broadcast(broadcast, table):
    morning = replace(
        table,
        times_s=table.times_s[:40],
        positions_m=table.positions_m[:40],
        clocks_s=table.clocks_s[:40],
    )
    orbits, usable, _ = states([*broadcast, morning], NOON, table.satellites)
    assert usable.sum() > 30
    assert not orbits.precise.any()


def test_antex_brings_the_orbit_to_the_antenna(data):
    (table,) = read(read_sp3, data, "formats/rtklib/igs15904.sp3")
    antennas = read(read_antex, data, "formats/rtklib/igs05.atx")
    time, satellite = GpsTime.from_seconds(table.times_s[40]), np.array([3])
    centre_m = table.positions_m[40, table.satellites == 3][0]
    offset_m = states([table, *antennas], time, satellite)[2].position_m[0] - centre_m
    _, _, moving = states([table], time, satellite)
    offset_m += moving.velocity_mps[0] * moving.clock_m[0] / 299_792_458
    # The file gives G03, a block IIA, 279 mm along x and 2619 mm towards the Earth.
    down_m = -offset_m @ centre_m / np.linalg.norm(centre_m)
    assert (down_m, np.sqrt(offset_m @ offset_m - down_m**2)) == pytest.approx(
        (2.619, 0.279), abs=0.002
    )


def test_beidou_in_semicircles_is_converted_with_a_warning(data):
    warnings = []
    orbits = read_navigation(next(data.glob("sta-opec*/*CN.rnx")), warnings.append)
    assert "semicircles" in warnings[0]
    first, second = sorted((o for o in orbits if o.satellite == 226), key=lambda o: o.toe_s)[:2]
    halfway = GpsTime.from_seconds((first.toe_s + second.toe_s) / 2)
    both_m = broadcast_states([first, second], halfway, np.zeros(1))
    assert abs(both_m[0] - both_m[1]).max() < 2


def test_the_store_follows_a_receiver():
    old = replace(Sky([System.GPS], 2369, 0).orbits[0], transmitted_s=None)
    now_s = old.toe_s - 1000
    upload = replace(old, toe_s=old.toe_s - 16, transmitted_s=now_s)
    sick = replace(upload, health=63, transmitted_s=now_s + 60)
    store = EphemerisStore()
    for orbit in sick, upload, old:
        store.add(orbit)
    chosen = [store.current(old.satellite, now_s + later_s) for later_s in (-1, 1, 61, 20_000)]
    assert chosen == [old, upload, sick, None]
    assert [is_healthy(orbit) for orbit in (old, sick)] == [True, False]
    assert store.newest() == [sick]
