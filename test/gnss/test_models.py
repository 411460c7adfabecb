"""The physical models against published values and other programs."""

import math
from datetime import datetime, timezone

import numpy as np
import pytest
from numpy.testing import assert_allclose

from akf_nav.gnss.astronomy import moon_ecef_m, solid_tide_m, sun_ecef_m
from akf_nav.gnss.atmosphere import klobuchar_delay_m, troposphere_mapping, zenith_delays_m
from akf_nav.gnss.attitude import body_axes, wind_up_cycles
from akf_nav.gnss.ephemeris import Klobuchar
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.signals import parse_satellite, satellite_name
from akf_nav.gnss.time import WEEK_S, GpsTime, nearest_instant_s, tabulated_leap_s


@pytest.mark.parametrize(
    "place", [(55.5, 8.5, 60), (-33.9, -70.7, 5e3), (89.99, 179, -40), (0, 0, 0)]
)
def test_geodesy_matches_pymap3d(place):
    pymap3d = pytest.importorskip("pymap3d")
    ecef_m = np.array(pymap3d.geodetic2ecef(*place))
    assert_allclose(Geodetic(*place).ecef_m(), ecef_m, 0, 1e-6)
    assert_allclose(Geodetic.from_ecef(ecef_m).ecef_m(), ecef_m, 0, 1e-4)
    enu_m = pymap3d.ecef2enuv(1, 2, 3, *place[:2])
    assert_allclose(Geodetic(*place).enu_axes() @ [1, 2, 3], enu_m, 0, 1e-9)


def test_weeks_and_leap_seconds():
    assert GpsTime.from_calendar(2019, 4, 7) == (2048, 0.0)  # The second rollover.
    assert GpsTime(2047, WEEK_S - 1.0).plus(3) == (2048, 2.0)
    assert GpsTime(2048, 2.0).since(GpsTime(2047, WEEK_S - 1.0)) == 3
    assert nearest_instant_s(100, WEEK_S, 5 * WEEK_S - 100) == 5 * WEEK_S + 100
    years = 1980, 2005, 2016, 2026
    assert [tabulated_leap_s(GpsTime.from_calendar(y, 6, 1).gps_s) for y in years] == [
        0,
        13,
        17,
        18,
    ]


def test_satellite_names():
    assert [satellite_name(parse_satellite(name)) for name in ("G 7", "C63")] == ["G07", "C63"]
    assert [parse_satellite(name) for name in ("S20", "G33", "G", "")] == [None] * 4


def gps_s(*utc):
    return datetime(*utc, tzinfo=timezone.utc).timestamp() - 315_964_800 + 18


def test_the_sun_and_moon_meet_in_the_eclipse_of_april_2024():
    sun_m, moon_m = (body(gps_s(2024, 4, 8, 18, 17)) for body in (sun_ecef_m, moon_ecef_m))
    cosine = sun_m @ moon_m / np.linalg.norm(sun_m) / np.linalg.norm(moon_m)
    assert math.degrees(math.acos(cosine)) < 0.7
    assert_allclose(Geodetic.from_ecef(sun_m)[:2], [7.6, -93.8], atol=0.2)
    assert np.linalg.norm(moon_m) == pytest.approx(3.6e8, rel=0.01)


def test_the_ground_rises_under_an_eclipse_and_sinks_a_quarter_turn_away():
    # 0.6078 (0.358 m (384400 / 359800)³ + 0.164 m) = 0.365 m
    for longitude_deg, latitude_deg, up_m in (-93.8, 7.6, 0.365), (-3.8, 0, -0.182):
        place = Geodetic(latitude_deg, longitude_deg, 0)
        tide_m = solid_tide_m(gps_s(2024, 4, 8, 18, 17), place.ecef_m())
        assert_allclose(place.enu_axes() @ tide_m, [0, 0, up_m], atol=0.01)


def test_troposphere():
    assert zenith_delays_m(Geodetic(45, 0, 0))[0] == pytest.approx(2.307, abs=0.001)
    dry, wet = troposphere_mapping(np.sin(np.radians([90, 30, 5])))
    assert_allclose(dry, [1, 1.993, 10.14], atol=0.02)
    assert_allclose(wet, [1, 1.997, 10.75], atol=0.02)


def test_klobuchar_by_night_and_at_two_in_the_afternoon():
    model = Klobuchar((1e-8, 0, 0, 0), (1e5, 0, 0, 0))
    overhead = Geodetic(0, 0, 0), np.zeros(1), np.array([math.pi / 2])
    delays_m = [klobuchar_delay_m(model, hour * 3600, *overhead)[0] for hour in (2, 14)]
    assert_allclose(delays_m, [1.4996, 4.4988], atol=1e-3)  # 5 and 15 ns, times 1.0004


def test_a_quarter_turn_of_the_satellite_winds_up_a_quarter_cycle():
    place = Geodetic(0, 0, 0)
    satellite_m = np.array([[2.6e7, 0, 0]])
    cycles = [
        wind_up_cycles(body_axes(satellite_m, sun_m), satellite_m / 2.6e7, place.enu_axes())[0]
        for sun_m in (np.array([0, 0, 1.5e11]), np.array([0, 1.5e11, 0]))
    ]
    assert_allclose(np.abs(cycles), [0, 0.25], atol=1e-3)
