"""Which state the file holds, when the node crashes again and again."""

from dataclasses import replace

import numpy as np
import pytest

from akf_nav import Settings
from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.state.pose_file import pose_path
from akf_nav.formats.state.state_file import StateFile, encode_state
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ros.node.state_keeper import StateKeeper
from akf_nav.simulation.obstructions import Roof
from akf_nav.ublox.messages import Rawx


def crashing_run(path, receiver, first_s, last_s, anchored_s=None):
    """Returns the last error. It waits for each write, and ends without `close`."""
    pipeline = Pipeline(Settings(), None, pytest.fail)
    keeper = StateKeeper(path, pipeline, pytest.fail)
    if state := keeper.starting_state(Settings()):
        pipeline.feed(StartingState(encode_state(StateFile(state))))
    for message in receiver.messages(last_s):
        now_s = message.time.since(receiver.start) if isinstance(message, Rawx) else np.inf
        if now_s > first_s - 0.5 and (solution := pipeline.feed(message)):
            true_m = receiver.truth(solution.time).ecef_m
            keeper.note_epoch(solution)
            keeper._finish(wait=True)
            if round(now_s) == anchored_s:
                gps_ns, place = round(solution.time.gps_s * 1e9), Geodetic.from_ecef(true_m)
                pipeline.feed(DatedAnchor(gps_ns, *place, tuple(1e-4 * np.eye(3).ravel())))
    return np.hypot(*receiver.origin.enu_axes()[:2] @ (solution.estimate.ecef_m - true_m))


def test_a_second_crash_does_not_cost_the_centimetres(tmp_path, northward):
    """The receiver loses its lock each time, so that a resumed state begins with open slips."""
    stops = (30, 65), (72, 80), (87, 95), (140, 150), (157, 165)
    roofs = tuple(Roof(first_s, last_s - first_s - 1) for first_s, last_s in stops)
    receiver, path = replace(northward, satellites=18, obstructions=roofs), tmp_path / "state"
    assert crashing_run(path, receiver, 0, 30, anchored_s=15) < 0.03
    ends_s = [first_s for first_s, _ in stops[1:]] + [180]
    errors_m = [
        crashing_run(path, receiver, it[1], end_s) for it, end_s in zip(stops, ends_s, strict=True)
    ]
    assert max(errors_m[2:]) < 0.06
    assert (
        StateKeeper(path, None, pytest.fail).starting_state(Settings()).time.since(receiver.start)
        > 95
    )


@pytest.mark.parametrize("content", [b"", b"\0" * 50, b"[]", b'{"version": 2}'])
def test_a_damaged_pose_file_costs_only_the_heading(tmp_path, content):
    pose_path(tmp_path / "state").write_bytes(content)
    warnings = []
    assert StateKeeper(tmp_path / "state", None, warnings.append).last_run is None
    assert len(warnings) == 1
