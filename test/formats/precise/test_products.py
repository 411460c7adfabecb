import math
from itertools import pairwise

import numpy as np
import pytest
from formats.samples import ANTEX, CLOCKS, SP3, read

from akf_nav.formats.recording.reader import read_recording
from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.ephemeris import Klobuchar
from akf_nav.gnss.signals import satellite_name
from akf_nav.gnss.time import WEEK_S, GpsTime

MIDNIGHT_S = 2147 * WEEK_S + 4 * 86400


def test_sp3_with_its_marks_for_missing_values(tmp_path):
    (table,), warnings = read(tmp_path, SP3)
    assert table.times_s.tolist() == [MIDNIGHT_S, MIDNIGHT_S + 900]
    assert list(map(satellite_name, table.satellites)) == ["G07", "E11"]
    expected_m = [[10000000.001, -20000000.002, 14000000.003], [np.nan] * 3]
    np.testing.assert_allclose(table.positions_m[0], expected_m, 1e-15)
    np.testing.assert_allclose(table.clocks_s, [[49.000001e-6, -7.5e-6], [np.nan, -7.6e-6]], 1e-15)
    assert not warnings


def test_sp3_in_utc(tmp_path):
    assert read(tmp_path, SP3.replace("GPS", "UTC"))[0][0].times_s[0] == MIDNIGHT_S + 18


def test_positions_whose_epoch_line_is_lost_do_not_join_the_epoch_before(tmp_path):
    (table,), (_,) = read(tmp_path, SP3.replace("*  2021  3  4  0 15", "#"))
    np.testing.assert_equal(table.positions_m, read(tmp_path, SP3)[0][0].positions_m[:1])


@pytest.mark.parametrize(
    "text", [CLOCKS, CLOCKS.replace("  2021", "       2021")], ids=["3", "3.04"]
)
def test_clocks(tmp_path, text):
    (table,), _ = read(tmp_path, text)
    assert table.times_s.tolist() == [MIDNIGHT_S, MIDNIGHT_S + 30]
    np.testing.assert_equal(table.clocks_s, [[-1.25e-4, np.nan], [np.nan, 2.5e-4]])


def test_antex(tmp_path):
    (antenna,), _ = read(tmp_path, ANTEX)
    assert satellite_name(antenna.satellite) == "G07"
    assert (antenna.valid_from_s, antenna.valid_until_s) == (1565 * WEEK_S, math.inf)
    np.testing.assert_equal(antenna.offsets_m, {"1": [0.394, -0.001, 1.5]})


def test_real_antex(data):
    antennas = list(read_recording(data / "formats/rtklib/igs05.atx"))
    lines = (data / "formats/rtklib/igs05.atx").read_text("latin-1").splitlines()
    entries = [
        line for line in lines if line.startswith(("BLOCK I", "GLONASS")) and "SERIAL" in line
    ]
    assert [satellite_name(each.satellite) for each in antennas] == [e[20:23] for e in entries]
    assert all(set(antenna.offsets_m) == {"1", "2"} for antenna in antennas)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "georinex/minimal.sp3c", "georinex/minimal.sp3d", "rtklib/igs15904.sp3",
        "nav-solutions/ESA0OPSRAP_20232390000_01D_15M_ORB.SP3.gz",
        "nav-solutions/NGA0OPSRAP_20251850000_01D_15M_ORB.SP3.gz",
    ],
)  # fmt: skip
def test_sp3_matches_georinex(data, name):
    reference = pytest.importorskip("georinex").load(data / "formats" / name)
    (table,) = read_recording(data / "formats" / name)
    names = [f"G{int(name):02}" if name.strip().isdigit() else name for name in reference.sv.values]
    columns = [names.index(satellite_name(satellite)) for satellite in table.satellites]
    assert len(columns) == len(names)
    np.testing.assert_allclose(
        table.positions_m, 1e3 * reference.position.values[:, columns], 1e-15
    )


def test_clock_file_agrees_with_its_sp3(data):
    (orbits,) = read_recording(data / "formats/rtklib/igs15904.sp3")
    (clocks,) = read_recording(data / "formats/rtklib/igs15904.clk")
    columns = orbits.satellites.searchsorted(clocks.satellites)
    assert (clocks.times_s[::3] == orbits.times_s[:4]).all()
    np.testing.assert_allclose(clocks.clocks_s[::3], orbits.clocks_s[:4, columns], atol=1e-12)


def test_version_4_ephemerides_agree_with_their_successors(data):
    """georinex cannot read RINEX 4, but a misread field would move an orbit by kilometres."""
    path = data / "formats/nav-solutions/KMS300DNK_R_20221591000_01H_MN.rnx.gz"
    orbits = [item for item in read_recording(path) if not isinstance(item, Klobuchar)]
    orbits.sort(key=lambda orbit: (orbit.satellite, orbit.toe_s))
    systems = set()
    for pair in pairwise(orbits):
        if pair[0].satellite == pair[1].satellite and 0 < pair[1].toe_s - pair[0].toe_s <= 7200:
            between = GpsTime.from_seconds((pair[0].toe_s + pair[1].toe_s) / 2)
            earlier_m, later_m = broadcast_states(pair, between, np.zeros(1))
            assert np.linalg.norm(later_m - earlier_m) < 30
            systems.add(satellite_name(pair[0].satellite)[0])
    assert systems >= set("GECR")


@pytest.mark.parametrize(
    ("flags", "has_clock", "has_orbit"),
    [("E", False, True), ("    M", True, False), (" P   P", True, True)],
)
def test_a_clock_event_or_a_manoeuvre_voids_that_value(tmp_path, flags, has_clock, has_orbit):
    line = SP3.splitlines()[-2]
    (table,), warnings = read(tmp_path, SP3.replace(line, f"{line:74}{flags}"))
    assert np.isfinite(table.clocks_s[1, 1]) == has_clock
    assert np.isfinite(table.positions_m[1, 1]).all() == has_orbit
    assert not warnings
