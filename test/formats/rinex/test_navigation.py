import numpy as np
import pytest
from formats.samples import GLONASS, NAVIGATION, kepler, numbers, read, rinex

from akf_nav.formats.recording.reader import read_recording
from akf_nav.gnss.ephemeris import GlonassEphemeris, KeplerEphemeris, Klobuchar, NavMessage
from akf_nav.gnss.signals import satellite_name
from akf_nav.gnss.time import WEEK_S

WEEK_START_S = 2147 * WEEK_S


def only(folder, record):
    (orbit,), warnings = read(folder, rinex(3.04, "N") + record)
    assert not warnings
    return orbit


def test_version_3(tmp_path):
    (ionosphere, gps, glonass, galileo), _ = read(tmp_path, NAVIGATION)
    assert (ionosphere.alpha[0], ionosphere.beta[3]) == (4.6566e-9, -5.2429e5)
    assert ionosphere.valid_from_s == gps.toe_s == gps.toc_s == WEEK_START_S + 601200
    assert gps.transmitted_s == WEEK_START_S + 595000
    assert (gps.group_delays_s, galileo.group_delays_s) == ((5.1e-9, 0), (5.1e-9, 6.2e-9))
    assert glonass.toe_s == WEEK_START_S + 602100 + 18
    assert glonass.transmitted_s == WEEK_START_S + 601200 + 18
    assert (glonass.channel, glonass.position_m[0]) == (-4, 10908900)


def test_beidou_runs_14_seconds_behind(tmp_path):
    orbit = only(tmp_path, kepler("C03"))
    assert (orbit.toe_s, orbit.toc_s) == (WEEK_START_S + 601214,) * 2
    assert orbit.transmitted_s == WEEK_START_S + 595014


@pytest.mark.parametrize("name", ["C03", "C30"])
def test_the_inclination_and_not_the_prn_tells_a_geostationary_satellite(tmp_path, name):
    geostationary = kepler(name).replace("9.800000000000D-01", "9.800000000000D-02")
    assert only(tmp_path, kepler(name)).message is NavMessage.D1
    assert only(tmp_path, geostationary).message is NavMessage.D2


def test_a_glonass_slot_beyond_27(tmp_path):
    assert satellite_name(only(tmp_path, GLONASS.replace("R03", "R28")).satellite) == "R28"


def test_the_reference_time_may_be_in_the_next_week(tmp_path):
    orbit = only(tmp_path, kepler("G07", date="2021 03 06 23 59 44", toe=0.0, sent=-7000.0))
    assert orbit.toe_s == WEEK_START_S + WEEK_S
    assert orbit.transmitted_s == orbit.toe_s - 7000


@pytest.mark.parametrize("sent", [0.0, 0.9999e9, 300000.0])
def test_an_implausible_transmission_time_is_unknown(tmp_path, sent):
    assert only(tmp_path, kepler("G07", sent=sent)).transmitted_s is None


@pytest.mark.parametrize(("sources", "message"), [(258, "FNAV"), (513, "INAV"), (516, "INAV")])
def test_galileo_data_sources(tmp_path, sources, message):
    assert only(tmp_path, kepler("E11", sources=sources)).message == message


def test_version_4_takes_only_the_messages_that_are_used(tmp_path):
    ionosphere = "    2021 03 06 22 00 00" + "    ".join(
        [numbers(1e-8, 2e-8, 3e-8), numbers(4e-8, 1e5, 2e5, 3e5), numbers(4e5)]
    )
    records = {
        "EPH G07 CNV2": kepler("G07") + "    " + numbers(1.0),
        "EPH G08 LNAV": kepler("G08"),
        "EPH I02 LNAV": kepler("I02"),
        "ION J02 LNAV": ionosphere,
        "ION G08 LNAV": ionosphere,
        "EPH R03 FDMA": GLONASS + "    " + numbers(179.0, 8e-9, 2.0, 3.0),
    }
    text = rinex(4.0, "N") + "".join(f"> {title}\n{body}" for title, body in records.items())
    (gps, klobuchar, glonass), warnings = read(tmp_path, text)
    assert (satellite_name(gps.satellite), glonass.group_delay_s) == ("G08", 8e-9)
    assert klobuchar == Klobuchar((1e-8, 2e-8, 3e-8, 4e-8), (1e5, 2e5, 3e5, 4e5), gps.toe_s - 3600)
    assert not warnings


@pytest.mark.parametrize("damage", ["5.1537000000x0D+03", "5.153700000000D+13", " " * 18])
def test_a_damaged_record_costs_only_itself(tmp_path, damage):
    items, (warning,) = read(tmp_path, NAVIGATION.replace("5.153700000000D+03", damage, 1))
    assert [satellite_name(orbit.satellite) for orbit in items[1:]] == ["R03", "E11"]
    assert "skipped: 1" in warning


GEORINEX_NAMES = {
    "af0_s": "SVclockBias", "af1_sps": "SVclockDrift", "af2_sps2": "SVclockDriftRate",
    "sqrt_a_sqrtm": "sqrtA", "eccentricity": "Eccentricity", "m0_rad": "M0",
    "delta_n_radps": "DeltaN", "perigee_rad": "omega", "i0_rad": "Io", "i_dot_radps": "IDOT",
    "omega0_rad": "Omega0", "omega_dot_radps": "OmegaDot", "cuc_rad": "Cuc", "cus_rad": "Cus",
    "crc_m": "Crc", "crs_m": "Crs", "cic_rad": "Cic", "cis_rad": "Cis",
}  # fmt: skip


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "georinex/14601736.18n", "georinex/demo.10n", "georinex/demo_nav3.17n",
        "georinex/qzss_nav3.14n", "nav-solutions/AMEL00NLD_R_20210010000_01D_MN.rnx",
        "nav-solutions/amel0010.21g", "nav-solutions/cbw10010.21n.gz", "rtklib/brdc1820.10n",
    ],
)  # fmt: skip
def test_values_match_georinex(data, name):
    path = data / "formats" / name
    reference = pytest.importorskip("georinex").load(path)
    columns = {kind: reference[kind].values for kind in reference.data_vars}
    times_s = (reference.time.values - np.datetime64("1980-01-06")) / np.timedelta64(1, "s")
    orbits = [item for item in read_recording(path) if not isinstance(item, Klobuchar)]
    assert len(orbits) == np.isfinite(columns["SVclockBias"]).sum()
    for orbit in orbits:
        name = satellite_name(orbit.satellite)
        stamp_s = orbit.toc_s if isinstance(orbit, KeplerEphemeris) else orbit.toe_s
        (row,) = np.flatnonzero(times_s == stamp_s - {"C": 14, "R": 18}.get(name[0], 0))
        column = list(reference.sv.values).index(name)
        if isinstance(orbit, GlonassEphemeris):
            ours = [*orbit.position_m, *orbit.velocity_mps, orbit.clock_bias_s, orbit.channel]
            kinds = ["X", "Y", "Z", "dX", "dY", "dZ", "SVclockBias", "FreqNum"]
        else:
            ours, kinds = [getattr(orbit, f) for f in GEORINEX_NAMES], GEORINEX_NAMES.values()
        np.testing.assert_allclose(ours, [columns[kind][row, column] for kind in kinds], 1e-14)
