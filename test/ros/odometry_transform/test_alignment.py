import cmath
import math

import pytest

from akf_nav.ros.odometry_transform.alignment import Alignment

LEVER_ARM_M = -0.5 + 0.2j
START_M = 30 + 40j  # Where the robot is in odom when the track begins.


def follow(epochs):
    """An epoch is the EKF's position, the yaw, base_link on the track, and the track's variance."""
    alignment, results = Alignment(), []
    for stamp_s, (ekf_m, yaw_rad, track_m, drift_m2) in enumerate(epochs):
        alignment.note_ekf_pose(stamp_s, ekf_m, yaw_rad)
        antenna_m = track_m + LEVER_ARM_M * cmath.exp(1j * yaw_rad)
        results.append(alignment.base_link_m(stamp_s, antenna_m, drift_m2, LEVER_ARM_M))
    return results


def test_the_track_starts_at_the_ekf_and_then_ignores_slipping_wheels():
    results = follow((START_M + 1.5 * step, 0.0, 1.0 * step, 1e-4) for step in range(3))
    assert results[0] is None
    assert results[1:] == pytest.approx([START_M + 1, START_M + 2])


def test_a_turn_on_the_spot_does_not_move_base_link():
    results = follow((START_M, yaw_rad, 0j, 1e-4) for yaw_rad in (1.0, 2.5, -2.5))
    assert results[1:] == pytest.approx([START_M] * 2)


def test_the_yaw_is_interpolated_across_its_wrap():
    alignment = Alignment()
    for stamp_s, yaw_rad in (0.0, math.pi - 0.2), (1.0, 0.2 - math.pi):
        alignment.note_ekf_pose(stamp_s, 0j, yaw_rad)
    alignment.base_link_m(0.0, LEVER_ARM_M * cmath.exp(1j * (math.pi - 0.2)), 0.0, LEVER_ARM_M)
    assert alignment.base_link_m(0.5, -LEVER_ARM_M, 0.0, LEVER_ARM_M) == pytest.approx(0)
    assert alignment.base_link_m(9.0, -LEVER_ARM_M, 0.0, LEVER_ARM_M) is None


def test_the_wheels_bridge_an_outage_and_the_track_resumes_without_its_error():
    track = [(0, 1e-4), (1, 1e-4), (2 + 3j, 4.0), (3 + 8j, 25.0), (4 + 8j, 9.0), (5 + 8j, 9.0)]
    results = follow((step, 0.0, *epoch) for step, epoch in enumerate(track))
    assert results[2:5] == [None] * 3
    assert results[5] == pytest.approx(5)


def test_a_restarted_node_causes_no_jump():
    track = [(50, 1e-3), (51, 1e-3), (0, 1e-6), (1, 2e-5)]
    results = follow((step, 0.0, *epoch) for step, epoch in enumerate(track))
    assert results[2] is None
    assert results[3] == pytest.approx(3)
