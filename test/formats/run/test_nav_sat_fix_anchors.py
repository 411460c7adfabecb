"""A bag's NavSatFix is believed as far as its covariance says, whatever its status."""

import math

import numpy as np
import pytest
from cli.commands import EPOCHS, RECEIVER, akf_nav, write_log

from akf_nav import InputError
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.solutions.anchor_reader import read_anchors
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import tabulated_unix_s

pytest.importorskip("rosbags")

from formats.bags.test_bags import record

from akf_nav.formats.bags.writer import make

TYPE = "sensor_msgs/msg/NavSatFix"
AXES = RECEIVER.origin.enu_axes()
FIXED, FLOAT, ALONE = (0.0, 0.014), (0.5, 0.1), (1.6, 1.5)  # The error, and the stated sigma.


def fix(second, status, off_m, sigma_m, covariance_type=2):
    time = RECEIVER.start.plus(second)
    place = Geodetic.from_ecef(RECEIVER.truth(time).ecef_m + off_m * AXES[0])
    stamp = make("builtin_interfaces/msg/Time", sec=round(tabulated_unix_s(time.gps_s)), nanosec=0)
    message = make(
        TYPE,
        header=make("std_msgs/msg/Header", stamp=stamp, frame_id="gps"),
        status=make("sensor_msgs/msg/NavSatStatus", status=status, service=1),
        latitude=place.latitude_deg,
        longitude=place.longitude_deg,
        altitude=place.height_m,
        position_covariance=np.diag([sigma_m * abs(sigma_m)] * 3).ravel(),
        position_covariance_type=covariance_type,
    )
    return "/fix", TYPE, message


def bag_of(folder, *kinds):
    """The kinds share the drive equally. Each is a status, and the other arguments of `fix`."""
    fixes = [fix(it, *kinds[it * len(kinds) // EPOCHS]) for it in range(EPOCHS)]
    return record(folder / "bag", fixes)


def solved(folder, anchors):
    """What it printed as errors, and the horizontal error and sigma of each fix."""
    result = akf_nav("solve", write_log(folder / "log"), "--anchors", anchors)
    assert (result.status, len(result.rows)) == (0, EPOCHS)
    off_m, sigma_m = [], []
    for row in (it for it in result.rows if it["status"] == "fix"):
        true_m = RECEIVER.truth(RECEIVER.start._replace(tow_s=float(row["gps_tow_s"]))).ecef_m
        off_m.append(np.hypot(*AXES[:2] @ ([float(row[f"{it}_m"]) for it in "xyz"] - true_m)))
        sigma_m.append(math.sqrt(float(row["cov_ee_m2"]) + float(row["cov_nn_m2"])))
    assert len(off_m) > 20
    assert (np.array(off_m) < 3 * np.array(sigma_m)).all()
    return result.err, off_m, sigma_m


@pytest.mark.parametrize("topic", ["", ":/fix"])
@pytest.mark.parametrize("status", [0, 2])
@pytest.mark.parametrize(
    ("sigma_m", "covariance_type"), [(0, 0), (0, 2), (0.02, 0), (math.nan, 2), (-1, 1)]
)
def test_without_a_covariance_it_is_refused(tmp_path, topic, status, sigma_m, covariance_type):
    bag = bag_of(tmp_path, (status, 1.6, sigma_m, covariance_type))
    result = akf_nav("solve", write_log(tmp_path / "log"), "--anchors", f"{bag}{topic}")
    assert (result.status, "states no covariance" in result.err) == (2, True)
    assert len(read_track(bag, pytest.fail).gps_s) == EPOCHS  # It is still a reference.


@pytest.mark.parametrize(
    ("kinds", "cause"),
    [
        ([(2, *FIXED), (2, *FLOAT)], "are not RTK fixed"),
        ([(0, *FIXED), (0, *FLOAT)], "are not RTK fixed"),
        ([(2, *FIXED), (0, 1.6, 0.02)], "are not RTK fixed"),
        ([(2, *FIXED), (2, 1.6, 0)], "state no covariance"),
    ],
    ids=["status 2 for a float", "never status 2", "a stale covariance", "none in part"],
)
def test_only_the_fixed_half_is_used(tmp_path, kinds, cause):
    err, off_m, _ = solved(tmp_path, bag := bag_of(tmp_path, *kinds))
    assert f"left out 15 of its 30 epochs, which {cause}" in err
    assert off_m[-1] < 0.05
    reference = read_track(bag, lambda _: None, rtk=Rtk.FIXED)
    assert (reference.gps_s - RECEIVER.start.gps_s).round().tolist() == list(range(15))


def test_floats_with_the_status_2_are_weak_anchors_and_no_fixed_reference(tmp_path):
    err, _, sigma_m = solved(tmp_path, bag := bag_of(tmp_path, (2, *FLOAT)))
    assert "taken for an RTK float" in err
    assert 0.2 < min(sigma_m) < 0.8
    assert len(read_track(bag, pytest.fail, rtk=Rtk.FLOAT).gps_s) == EPOCHS
    with pytest.raises(InputError, match=r"no NavSatFix with a sigma of 0\.05 m or less"):
        read_track(bag, pytest.fail, rtk=Rtk.FIXED)


def test_any_other_source_is_taken_at_its_covariance(tmp_path):
    bag = bag_of(tmp_path, (0, *ALONE))
    assert solved(tmp_path, bag)[0] == ""
    anchors = list(read_anchors(bag, pytest.fail, 0.0))
    assert [it.covariance_enu_m2[0, 0] for it in anchors] == pytest.approx([1.5**2] * EPOCHS)
    with pytest.raises(InputError, match="an RTK float solution"):
        read_track(bag, pytest.fail, rtk=Rtk.FLOAT)
