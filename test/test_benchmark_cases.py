import json

import numpy as np
from cli.commands import write_log

from akf_nav import Epoch, read_recording
from benchmarks.cases import load_cases
from benchmarks.rtklib import write_rinex


def test_windows_of_rinex_written_from_a_simulated_log(tmp_path):
    items = read_recording(write_log(tmp_path / "log"))
    epochs = [item for item in items if isinstance(item, Epoch)]
    write_rinex(epochs, tmp_path / "obs")
    entry = {"observations": ["obs"], "truth": {}, "limits": {}, "skip_s": 0}
    (tmp_path / "cases.json").write_text(json.dumps({"a": entry | {"window_s": 4, "every_s": 10}}))
    windows = list(load_cases(tmp_path)["a"].windows())
    assert [len(window) for window in windows] == [4, 4, 4]
    for name in "code_m", "phase_cycles", "doppler_hz":
        written, given = (np.sort(getattr(epoch, name)) for epoch in (windows[2][1], epochs[21]))
        np.testing.assert_allclose(written, given, 0, 6e-4)


def test_a_limit_is_missed_from_the_right_side(data):
    case = load_cases(data)["car"]
    assert not case.misses(case.limits)
    misses = case.misses(case.limits | {"availability": 0.5, "vertical_m": np.nan, "drift10_m": 0})
    assert [miss.split()[1] for miss in misses] == ["availability", "vertical_m"]
