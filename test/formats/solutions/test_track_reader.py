import subprocess
from shutil import which

import numpy as np
import pytest

from akf_nav.errors import InputError
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import WEEK_S

CSV = (
    "gps_week,gps_tow_s,status,x_m,y_m,z_m,satellites\n"
    "0,3.5,none,,,,0\n"
    "2147,10.25,coarse,6378100.5,1.5,2.5,4\n"
    "2147,11.25,fix,6378137.125,-10.500,20.25,9\n"
)
START_S = 2147 * WEEK_S


@pytest.fixture
def load(tmp_path):
    def load(text, warn=pytest.fail, **options):
        (tmp_path / "track").write_bytes(text.encode() if isinstance(text, str) else text)
        return read_track(tmp_path / "track", warn, **options)

    return load


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "sep=,\nDrive to Zürich, 3 May,,\n,,,\n" + CSV.replace("\n", ",,\n") + ",,,\n",
        CSV.upper().replace(",", " , "),
        "".join('"' + line.replace(",", '","') + '"\n' for line in CSV.splitlines()),
        CSV + CSV,
    ],
    ids=["plain", "semicolons", "tabs", "title", "capitals", "quotes", "pasted twice"],
)
def test_csv_as_spreadsheets_save_it(load, text):
    track = load(text)
    assert (track.gps_s - START_S).tolist() == [10.25, 11.25]
    assert track.is_fix.tolist() == [False, True]
    assert track.ecef_m[1].tolist() == [6378137.125, -10.5, 20.25]


def test_a_table_without_weeks_takes_them_from_the_run(load):
    text = "gps_tow_s,latitude_deg,longitude_deg,height_m\n604799,0,0,5\n1,0,0,5\n"
    track = load(text, near_s=START_S)
    assert (track.gps_s - START_S).tolist() == [-1, 1]
    assert track.ecef_m[0].tolist() == [6378142, 0, 0]


def test_a_last_row_may_omit_a_cell_that_is_not_needed(load):
    assert len(load(CSV.replace("20.25,9\n", "20.25\n")).gps_s) == 2


@pytest.mark.parametrize(
    "row",
    [
        "2147 10.000  -0 30 00.00000  -10 15 36.00000  12.5000  1  9",
        "2147;10.000;-0.500000000;-10.260000000;12.5000;1;9",
        "2147,10.000,-0.500000000,-10.260000000,12.5000,1,9",
    ],
)
def test_the_layouts_of_a_pos_file(load, row):
    expected_m = Geodetic(-0.5, -10.26, 12.5).ecef_m()
    assert load(row + "\n").ecef_m[0] == pytest.approx(expected_m, abs=1e-6)


@pytest.mark.parametrize("header", ["", "%  GPST  e-baseline(m) n-baseline(m) u-baseline(m) Q\n"])
def test_a_baseline_is_not_taken_for_degrees(load, header):
    with pytest.raises(InputError, match="baseline east, north and up"):
        load(header + "2147 10.000  12.3456  -45.6789  1.2345  1  9\n")


def test_a_cut_last_row_is_skipped(load):
    warnings = []
    assert len(load(CSV[:-5], warnings.append).gps_s) == len(warnings) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV.replace("6378137.125", '"6,378,137.125"'), "line 4: x_m is '6,378,137.125'"),
        (CSV.replace("-10.500", '"-10,500"'), "line 4: y_m .* thousands"),
        (CSV.replace(".", ","), "line 2: there are more cells than columns"),
        (CSV.replace("6378137.125", ""), "line 4: there is no place"),
        (CSV.replace("fix", "good"), "line 4: status is 'good'"),
        (CSV.replace("gps_tow_s", "time"), "no column gps_tow_s"),
        (CSV.splitlines()[0], "no epoch"),
    ],
)
def test_what_is_unclear_is_refused(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_rtk_quality_selects_epochs(load):
    text = "".join(f"2147 {quality}.000 47.0 8.0 500.0 {quality} 9\n" for quality in (1, 2, 5))
    warnings = []
    assert [len(load(text, warnings.append, rtk=level).gps_s) for level in Rtk] == [3, 2, 1]
    assert warnings[1].endswith("left out 2 of its 3 epochs, which are not RTK fixed")


def test_times_that_a_spreadsheet_has_rounded_are_reported(load):
    rows = "".join(f"2147,{at // 5},6378137,{at},0\n" for at in range(10))
    warnings = []
    load("gps_week,gps_tow_s,x_m,y_m,z_m\n" + rows, warnings.append)
    assert warnings[0].endswith("left out 8 of its 10 epochs, which repeat a time")


@pytest.mark.skipif(not which("rnx2rtkp"), reason="needs Debian's rtklib")
@pytest.mark.parametrize("flags", ["-t", "-t -u", "-e", "-s ,"])
def test_rtklibs_output_forms_agree(data, load, flags):
    def solved(*flags):
        files = sorted((data / "sta-gsi-2005-092").glob("0759*"), reverse=True)
        return load(
            subprocess.run(["rnx2rtkp", "-p", "0", *flags, *files], capture_output=True).stdout
        )

    plain, other = solved(), solved(*flags.split())
    assert len(plain.gps_s) > 100
    np.testing.assert_allclose(other.gps_s, plain.gps_s, 0, 1e-6)
    np.testing.assert_allclose(other.ecef_m, plain.ecef_m, 0, 3e-4)
