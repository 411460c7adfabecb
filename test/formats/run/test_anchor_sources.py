"""An anchor keeps the sigma that its source states, and a receiver's stale fixes are left out."""

from dataclasses import replace

import numpy as np
import pytest

from akf_nav import solve
from akf_nav.evaluation.comparison import differences, figures
from akf_nav.formats.messages.anchor_messages import rtk_anchor
from akf_nav.formats.solutions.anchor_reader import read_anchors
from akf_nav.formats.solutions.track import Track
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.messages import NavPvt

PLACE = Geodetic(47.0, 8.0, 500.0)
PVT = next(it for it in SimulatedReceiver(rtk_until_s=1).messages(1) if isinstance(it, NavPvt))


def covariance_m2(path, text, warnings=None):
    path.write_text(text)
    (anchor,) = read_anchors(path, pytest.fail if warnings is None else warnings.append, 0.0)
    return anchor.covariance_enu_m2


@pytest.mark.parametrize(
    ("column", "cell"),
    [("sigma", 0.5), ("Sigma (m)", 0.5), ("sigma[m]", 0.5), ("STD_m", 0.5), ("sigma_cm", 50)],
)
def test_a_column_of_sigmas(tmp_path, column, cell):
    text = (
        f"gps_week,gps_tow_s,latitude_deg,longitude_deg,height_m,{column}\n2369,5,47,8,500,{cell}\n"
    )
    assert covariance_m2(tmp_path / "a.csv", text) == pytest.approx(0.25 * np.eye(3))


def test_a_column_that_may_be_a_sigma_is_not_dropped_silently(tmp_path):
    text, warnings = (
        "gps_week,gps_tow_s,latitude_deg,longitude_deg,height_m,hAcc\n2369,5,47,8,5,9\n",
        [],
    )
    covariance_m2(tmp_path / "a.csv", text, warnings)
    assert ["hacc is not read" in it for it in warnings] == [True]


def test_the_sigmas_of_a_pos_file_in_ecef(tmp_path):
    enu_m2, axes = np.diag([0.01, 0.04, 0.25]), PLACE.enu_axes()
    (xx, xy, zx), (_, yy, yz), (_, _, zz) = axes.T @ enu_m2 @ axes
    roots = (np.sign(it) * abs(it) ** 0.5 for it in (xx, yy, zz, xy, yz, zx))
    text = "2369 5.000 {:.4f} {:.4f} {:.4f} 1 9 {:.5f} {:.5f} {:.5f} {:.5f} {:.5f} {:.5f} 1.0 9.9\n"
    read_m2 = covariance_m2(tmp_path / "a.pos", text.format(*PLACE.ecef_m(), *roots))
    assert read_m2 == pytest.approx(enu_m2, abs=1e-4)


@pytest.mark.parametrize(
    ("flags3", "is_taken"), [(0, True), (3 << 1, True), (4 << 1, False), (1, False)]
)
def test_old_corrections_and_an_invalid_place_give_no_anchor(flags3, is_taken):
    assert bool(rtk_anchor(replace(PVT, reserved1=bytes([flags3, 0, 0, 0, 0, 0])))) == is_taken


def test_a_float_is_weak_whatever_it_states():
    anchor = rtk_anchor(replace(PVT, flags=PVT.flags & 0x3F | 1 << 6, h_acc=20, v_acc=900))
    assert anchor.is_float
    assert np.sqrt(anchor.covariance_enu_m2.diagonal()) == pytest.approx([0.4, 0.4, 0.9])


def solved(log, anchors, reference, skip_s):
    warnings = []
    run = Track.of_solutions(solve(log, anchors=anchors, warn=warnings.append))
    truth = read_track(reference, warnings.append, near_s=run.gps_s[0])
    return figures([differences(run, truth, skip_s)]), " ".join(warnings)


def test_the_oxford_walk_keeps_near_its_float_track(data):
    log = data / "f9p-oxford-walk-20211024" / "nhm.ubx"
    result, _ = solved(log, "receiver", log, 30)
    assert result["horizontal_m"] < 0.8


@pytest.mark.parametrize("anchors", ["receiver", "stale.ubx.gz"])
def test_stale_fixes_do_not_drag_the_track(faults, anchors):
    folder = faults / "stale-rtk-fix"
    anchors = anchors if anchors == "receiver" else folder / anchors
    result, _ = solved(folder / "stale.ubx.gz", anchors, folder / "truth.csv", 100)
    assert (result["horizontal_m"] < 0.01, result["inside95"]) == (True, 1)


@pytest.mark.parametrize(
    ("name", "text"), [("leap16.pos", "2.00 s late"), ("utc_no_header.llh", "UTC")]
)
def test_real_anchors_with_a_wrong_clock(faults, name, text):
    folder = faults / "anchors-time-offset"
    result, warnings = solved(folder / "walk.ubx.gz", folder / name, folder / "right.pos", 0)
    assert (text in warnings, result["inside95"], result["horizontal_m"] < 0.1) == (True, 1, True)
