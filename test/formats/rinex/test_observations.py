import tracemalloc

import numpy as np
import pytest
from formats.samples import (
    GPS_TYPES,
    OBSERVATIONS_2,
    OBSERVATIONS_3,
    assert_same,
    epoch_line,
    fields,
    head,
    read,
    rinex,
)

from akf_nav import Status, solve
from akf_nav.errors import InputError
from akf_nav.formats.recording.reader import read_recording
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, LOST_LOCK
from akf_nav.gnss.signals import SIGNALS, satellite_name
from akf_nav.gnss.time import GpsTime

FIRST = GpsTime(2147, 4 * 86400 + 5 * 3600 + 6 * 60)
NAN = np.nan


def table(epoch):
    values = np.array([epoch.code_m, epoch.phase_cycles, epoch.doppler_hz, epoch.cn0_dbhz]).T
    return {
        f"{satellite_name(satellite)} {SIGNALS[signal].code}": row
        for satellite, signal, row in zip(
            epoch.satellite, epoch.signal, values.tolist(), strict=True
        )
    }


def test_version_3(tmp_path):
    epochs, warnings = read(tmp_path, OBSERVATIONS_3)
    assert [epoch.time for epoch in epochs] == [FIRST, FIRST.plus(1), FIRST.plus(2)]
    expected = {
        "G07 1C": [21000001, 110000001, -512.25, 44],
        "G07 2L": [21000003, 86000000, NAN, NAN],
        "G12 1C": [23000001, 120000001, 7.5, 38],
    }
    np.testing.assert_equal(table(epochs[1]), expected)
    assert np.isnan([epochs[0].code_sigma_m, epochs[0].lock_time_s]).all()
    assert not warnings


def test_version_2_pairs_each_phase_with_the_code_that_the_satellite_has(tmp_path):
    expected = {
        "G07 1C": [21, 23, NAN, 27],
        "G07 2W": [24, 26, NAN, NAN],
        "G12 1W": [32, 33, NAN, NAN],
        "G12 2X": [35, 36, NAN, NAN],
        "R03 1C": [41, 43, NAN, 47],
    }
    np.testing.assert_equal(table(read(tmp_path, OBSERVATIONS_2)[0][0]), expected)


@pytest.mark.parametrize(
    ("version", "written", "meant"),
    [(3.02, "1I", "2I"), (3.02, "1X", "2X"), (3.04, "1I", "2I"), (3.04, "1X", "1X")],
)
def test_beidou_b1i_has_had_two_names(tmp_path, version, written, meant):
    header = rinex(version, "O", head(f"C    1 C{written}", "SYS / # / OBS TYPES"))
    (epoch,), _ = read(tmp_path, header + epoch_line(0, 1) + "C23" + fields(2e7))
    assert list(table(epoch)) == [f"C23 {meant}"]


def test_loss_of_lock_and_power_failure(tmp_path):
    rows = "".join(f"G0{lli + 1}" + fields(2e7, (1e8, lli)) for lli in range(5))
    text = rinex(3.04, "O", GPS_TYPES) + epoch_line(0, 5) + rows + epoch_line(1, 5, flag=1) + rows
    normal, after_failure = read(tmp_path, text)[0]
    assert normal.flags.tolist() == [0, LOST_LOCK, HALF_CYCLE_OPEN, LOST_LOCK | HALF_CYCLE_OPEN, 0]
    assert (after_failure.flags == normal.flags | LOST_LOCK).all()


@pytest.mark.parametrize(("scale", "lag_s"), [("GPS", 0), ("GAL", 0), ("BDT", 14), ("GLO", 18)])
def test_time_systems(tmp_path, scale, lag_s):
    first = head(f"  2021     3     4     5     6    0.0000000     {scale}", "TIME OF FIRST OBS")
    (epoch,), _ = read(tmp_path, rinex(3.04, "O", GPS_TYPES, first) + epoch_line(0, 0))
    assert epoch.time == FIRST.plus(lag_s)


@pytest.mark.parametrize(("stated", "taken"), [(19, 19), (18, 18), (4, None)])
def test_leap_seconds_count_unless_they_are_stale(tmp_path, stated, taken):
    header = rinex(3.04, "O", GPS_TYPES, head(f"{stated:6}", "LEAP SECONDS"))
    assert read(tmp_path, header + epoch_line(0, 0))[0][0].leap_s == taken


def test_scale_factors_and_zero_for_missing(tmp_path):
    header = rinex(3.04, "O", GPS_TYPES, head("G   10   2 L1C S1C", "SYS / SCALE FACTOR"))
    (epoch,), _ = read(tmp_path, header + epoch_line(0, 1) + "G07" + fields(2e7, 1e9, 0.0, 445))
    np.testing.assert_equal(table(epoch), {"G07 1C": [2e7, 1e8, NAN, 44.5]})


def test_an_event_may_change_the_types_and_a_slip_report_is_no_epoch(tmp_path):
    event = f">{'':30}4  1\n" + head("G    2 L5Q C5Q", "SYS / # / OBS TYPES")
    slips = epoch_line(2, 1, flag=6) + "G07" + fields(1.0)
    text = OBSERVATIONS_3 + slips + event + epoch_line(3, 1) + "G07" + fields(9e7, 2e7)
    epochs, warnings = read(tmp_path, text)
    assert_same(epochs[:-1], read(tmp_path, OBSERVATIONS_3)[0])
    np.testing.assert_equal(table(epochs[-1]), {"G07 5Q": [2e7, 9e7, NAN, NAN]})
    assert not warnings


@pytest.mark.parametrize("text", [OBSERVATIONS_2, OBSERVATIONS_3], ids=["2", "3"])
def test_a_damaged_epoch_costs_only_itself(tmp_path, text):
    whole, _ = read(tmp_path, text)
    lines = text.splitlines(keepends=True)
    second = next(at for at, line in enumerate(lines) if "  1.0000000  0" in line)
    lines.insert(second + 1, lines[second + 1])
    epochs, (warning,) = read(tmp_path, "".join(lines))
    assert_same(epochs, whole[::2])
    assert "skipped: 1" in warning


MALFORMED = {  # The file, what is replaced, by what, and the warning.
    "3, fewer types": (OBSERVATIONS_3, "G    6", "G    5", "miscounts its observation types"),
    "3, more types": (OBSERVATIONS_3, "G    6", "G    7", "miscounts its observation types"),
    "2, fewer types": (OBSERVATIONS_2, "     7    C1", "     5    C1", "miscounts"),
    "2, more types": (OBSERVATIONS_2, "     7    C1", "    11    C1", "miscounts"),
    "3, early flag": (OBSERVATIONS_3, "0000000  0", "0000000 0", "out of their columns"),
    "3, late flag": (OBSERVATIONS_3, "0000000  0", "0000000   0", "out of their columns"),
    "3, no blank": (OBSERVATIONS_3, "> 2021", ">2021", "out of their columns"),
    "3, indented": (OBSERVATIONS_3, "> 2021", " > 2021", "out of their columns"),
    "3, short seconds": (OBSERVATIONS_3, ".0000000  0", ".000  0", "out of their columns"),
    "2, early flag": (OBSERVATIONS_2, "0000000  0", "0000000 0", "out of their columns"),
    "2, late count": (OBSERVATIONS_2, "  0  3G", "  0   3G", "out of their columns"),
    "2, long year": (OBSERVATIONS_2, " 21  3  4", " 2021  3  4", "out of their columns"),
    "3, low count": (OBSERVATIONS_3, "  0  2\n", "  0  1\n", "more or fewer satellites"),
    "3, high count": (OBSERVATIONS_3, "  0  2\n", "  0 14\n", "more or fewer satellites"),
    "2, low count": (OBSERVATIONS_2, "  0  3G", "  0  2G", "more or fewer satellites"),
    "2, high count": (OBSERVATIONS_2, "  0  3G", "  0 14G", "more or fewer satellites"),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_file_whose_meaning_is_plain_is_read_with_a_warning(tmp_path, name):
    text, old, new, expected = MALFORMED[name]
    epochs, (warning,) = read(tmp_path, text.replace(old, new))
    assert_same(epochs, read(tmp_path, text)[0])
    assert expected in warning
    assert "skipped" not in warning


def test_a_wrong_count_in_version_2_with_a_second_line_of_satellites(tmp_path):
    names = "".join(f"G{prn:02}" for prn in range(1, 15))
    header = rinex(2.11, "O", head("     1    C1", "# / TYPES OF OBSERV"))
    line = f" 21  3  4  5  6  0.0000000  0 11{names[:36]}\n{'':32}{names[36:]}\n"
    (epoch,), (_,) = read(tmp_path, header + line + "".join(map(fields, range(1, 15))))
    assert epoch.satellite.tolist() == epoch.code_m.tolist() == list(range(1, 15))


def test_an_epoch_line_that_is_short_of_a_digit_is_not_taken_for_a_shifted_one(tmp_path):
    epochs, (warning,) = read(tmp_path, OBSERVATIONS_3.replace("05 06  1.", "05 0  1."))
    assert [epoch.time for epoch in epochs] == [FIRST, FIRST.plus(2)]
    assert "skipped: 1" in warning


@pytest.mark.parametrize(
    ("pattern", "epochs"),
    [("rinex-type-count/v2*", 120), ("rinex-type-count/v3*", 12), ("rinex-epoch-flag*/*", 12)],
)
def test_malformed_files_from_public_reports_are_solved(faults, pattern, epochs):
    warnings = []
    solutions = list(solve(faults.glob(pattern), warn=warnings.append))
    assert (len(solutions), solutions[-1].status, len(warnings)) == (epochs, Status.FIX, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rinex(3.04, "O"), "no observation types"),
        (OBSERVATIONS_3.replace(" D1C", "    "), "lists 5 observation types, but G07 has more"),
        (rinex(5.0, "O", GPS_TYPES), "version '5.00'"),
        (OBSERVATIONS_3[:200], "ends within its header"),
        (rinex(3.04, "O", GPS_TYPES) + epoch_line(0, 401) + "G01\n" * 401, "400 satellites"),
    ],
    ids=["no types", "type lost", "version", "cut", "crowded"],
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_ten_times_the_length_takes_the_same_memory(tmp_path):
    def peak_bytes(epochs):
        path = tmp_path / "long"
        record = epoch_line(0, 20) + ("G07" + fields(2e7, 1e8)) * 20
        path.write_text(rinex(3.04, "O", GPS_TYPES) + record * epochs)
        tracemalloc.start()
        assert sum(1 for _ in read_recording(path)) == epochs
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(5000) < 1.2 * peak_bytes(500)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "georinex/14601736.18o", "georinex/ac660270.18o.Z", "georinex/demo.10o",
        "georinex/demo3.10o", "nav-solutions/ACOR00ESP_R_20213550000_01D_30S_MO.rnx",
        "nav-solutions/AJAC3550.21O", "nav-solutions/DUTH0630.22O", "nav-solutions/KOSG0010.95O",
        "nav-solutions/aopr0010.17o",
    ],
)  # fmt: skip
def test_values_match_georinex(data, name):
    path = data / "formats" / name
    reference = pytest.importorskip("georinex").load(path, fast=False)
    epochs = list(read_recording(path))
    assert len(epochs) == len(reference.time)
    columns = {kind: reference[kind].values for kind in reference.data_vars}
    satellites = [name.replace(" ", "0") for name in reference.sv.values]
    for at, epoch in enumerate(epochs):
        ours = table(epoch)
        for key, values in ours.items():
            satellite, code = key.split()
            kinds = [kind + code for kind in "CLDS"]
            if reference.version < 3:
                kinds = [kind + code[0] for kind in ("P" if code[1] in "PW" else "C") + "LDS"]
            column = satellites.index(satellite)
            theirs = [
                columns[kind][at, column] or NAN if kind in columns else NAN for kind in kinds
            ]
            np.testing.assert_equal(values, theirs)
        first_code = columns["C1" if reference.version < 3 else "C1C"][at]
        tracked = {s for s, code in zip(satellites, first_code, strict=True) if code > 0}
        assert {s for s in tracked if s[0] != "S"} <= {key[:3] for key in ours}


@pytest.mark.parametrize("stem", ["AJAC3550.21", "DUTH0630.22"])
def test_hatanaka_gives_what_the_plain_file_does(data, stem):
    compact, plain = (data / "formats/nav-solutions" / (stem + letter) for letter in "DO")
    assert_same(read_recording(compact), read_recording(plain))
