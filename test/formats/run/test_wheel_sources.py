"""What the Navigator is given of a wheels' CSV, of a bag beside the recording, or of poses."""

import tracemalloc
from collections import deque

import numpy as np
import pytest
from cli.commands import EPOCHS, RECEIVER, drive, write_log

from akf_nav import InputError, Settings, WheelPose
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.wheel_sources import with_wheels
from akf_nav.gnss.time import tabulated_unix_s

HEADER = "gps_tow_s,x_m,y_m,yaw_rad"
TIMES_S = RECEIVER.start.tow_s + np.arange(0, EPOCHS - 1, 0.5)


def given(folder, wheels, warn=pytest.fail):
    recording = Recording(write_log(folder / "log", drive()), warn)
    items = with_wheels(recording, recording, Settings(), NodeSettings(), wheels)
    return (it for it in items if isinstance(it, WheelPose))


def table(folder, times_s=TIMES_S, columns="", cells=""):
    rows = (f"{it:.3f},{it % 100:.3f},0,0{cells}\n" for it in times_s)
    (path := folder / "wheels.csv").write_text(f"{HEADER}{columns}\n{''.join(rows)}")
    return path


def test_rows_may_be_in_any_order(tmp_path):
    poses = list(given(tmp_path, table(tmp_path, np.random.default_rng(0).permutation(TIMES_S))))
    assert [(it.time.tow_s, it.x_m) for it in poses] == [(it, it % 100) for it in TIMES_S]
    assert max(it.usable_s for it in poses) <= 0


@pytest.mark.parametrize(
    ("cells", "tilt_rad"),
    [(",-0.2,0.1", (0.1, -0.2)), (",0.1,0", (0, 0.1)), (",0,0", ()), (",,", ()), (",nan,1", ())],
)
def test_roll_and_pitch_count_where_they_are_measured(tmp_path, cells, tilt_rad):
    poses = given(tmp_path, table(tmp_path, columns=",pitch_rad,roll_rad", cells=cells))
    assert [it.tilt_rad for it in poses] == [tilt_rad] * len(TIMES_S)


def test_a_tilt_in_degrees_is_refused_or_named(tmp_path):
    with pytest.raises(InputError, match="as if in degrees"):
        next(given(tmp_path, table(tmp_path, columns=",roll_rad,pitch_rad", cells=",0.5,8")))
    warnings, path = [], table(tmp_path, columns=",roll_deg,pitch_deg", cells=",0.5,8")
    assert not any(it.tilt_rad for it in given(tmp_path, path, warnings.append))
    assert "the column roll_deg is not read" in warnings[0]


def as_wide_table(folder, times_s):
    """So that even the short one fills the reader's buffers."""
    return table(folder, times_s, ",note", "," + "n" * 400)


def as_bag(folder, times_s):
    pytest.importorskip("rosbags")
    from formats.bags.robot_bags import odometry, record

    utc_s = times_s - RECEIVER.start.tow_s + tabulated_unix_s(RECEIVER.start.gps_s)
    return record(folder / "bag", [(it, "/o", odometry(it, (0, 0, 0))) for it in utc_s])


def as_poses(_, times_s):
    return (WheelPose(RECEIVER.start._replace(tow_s=float(it)), 0, 0, 0) for it in times_s)


@pytest.mark.parametrize("source", [as_wide_table, as_bag, as_poses])
def test_ten_times_the_poses_take_the_same_memory(tmp_path, source):
    peaks, counts = [], []
    for length_s in 40, 40, 400:  # The first loads the modules.
        (folder := tmp_path / str(len(peaks))).mkdir()
        times_s = TIMES_S[-1] + np.arange(-10 * length_s, 0) / 10 + 0.05
        poses = given(folder, source(folder, times_s))
        tracemalloc.start()
        counts.append(deque(enumerate(poses), maxlen=1)[0][0])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert counts[2] == counts[1] > 10 * EPOCHS
    assert peaks[2] < peaks[1] + 600_000  # Under half of the poses. Free lists take some.
