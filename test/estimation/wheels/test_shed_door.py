"""The simulated mower leaves its shed a second time, and has its first positions in the door."""

import numpy as np
import pytest

from akf_nav import Anchor, Epoch, Navigator, Settings, WheelPose, read_parameters, solve
from akf_nav.estimation.solution import Fault
from akf_nav.simulation.mower import ANTENNA_OFFSET_M, SimulatedMower
from akf_nav.ublox.decoder import Decoder

# Until when, and how fast: it backs out, waits for the ephemerides, goes to and fro, and docks.
OUT_AND_BACK = (3, 0), (8, -0.5), (50, 0), (56, -0.5), (57, 0), (68, 0.5)


def second_departure(seed, rest_s, has_contact):
    """base_link's errors and sigmas, from the dock to the open sky."""
    mower, decoder = SimulatedMower(seed=seed), Decoder()
    navigator, receiver = Navigator(Settings(antenna_offset_m=ANTENNA_OFFSET_M)), mower.receiver
    home_m, leaves_s, rows = receiver.truth(receiver.start).ecef_m, 68 + rest_s, []
    plan = *OUT_AND_BACK, (leaves_s, 0), (np.inf, -0.5)
    for step in range(20 * (leaves_s + 6)):
        time, now_s = receiver.start.plus(step / 20), step / 20
        for item in (it for sent in mower.advance(now_s) for it in decoder.decode(sent)):
            if not isinstance(item, Epoch):
                navigator.add(item)
            elif (one := navigator.step(item)) and now_s > leaves_s:
                base, origin = one.wheels.base, receiver.origin
                place_m = complex(*origin.enu_axes()[:2] @ (base.ecef_m - origin.ecef_m()))
                sigma_m = np.sqrt(base.covariance_enu_m2[:2, :2].trace())
                rows.append((abs(place_m - mower.drive.truth.place_m), sigma_m))
        own = mower.drive.odometry
        navigator.add(WheelPose(time, own.place_m.real, own.place_m.imag, own.yaw_rad))
        if step % 20 == 0 and (now_s < 3 or (has_contact and 70 < now_s < leaves_s)):
            navigator.add(Anchor(time, home_m, 0.03**2 * np.eye(3), 270.0, is_docked=True))
        mower.drive.command(next(mps for until_s, mps in plan if now_s < until_s), 0.0)
    return np.array(rows).T


@pytest.mark.parametrize("seed", [2, 3])
def test_from_the_dock_its_sigma_stays_small_all_the_way(seed):
    errors_m, sigmas_m = second_departure(seed, 10, has_contact=True)
    assert len(errors_m) == 29
    assert (errors_m < 2 * sigmas_m).all()
    assert sigmas_m.max() < 0.12


@pytest.mark.parametrize("seed", [2, 3])
def test_without_an_anchor_the_wheels_bring_it_through_the_door(seed):
    errors_m, sigmas_m = second_departure(seed, 10, has_contact=False)
    assert (errors_m < 2 * sigmas_m).all()
    assert sigmas_m[:12].max() < 0.15  # Its first 1.1 m.
    assert sigmas_m[-1] < 0.15


def test_a_wrong_dock_is_not_handed_over_again_once_the_sky_has_contradicted_it(faults, tmp_path):
    """The next morning, home is claimed in a shed that is 4 m from it."""
    folder, state = faults / "wrong-dock-under-roof", tmp_path / "state"
    state.write_bytes((folder / "yesterday.state").read_bytes())
    given = {"wheels": folder / "wheels.csv", "state": state, "warn": len}
    settings, home = read_parameters(folder / "robot.yaml"), (47.285098486, 8.565851442, 550.6)
    solutions = list(solve(folder / "robot.ubx.gz", settings, home=home, **given))
    assert len(solutions) == 400
    assert any(Fault.ANCHOR_CONTRADICTED in one.faults for one in solutions)
    for one in solutions[-80:]:
        for place in one.estimate, one.wheels.base:
            assert np.sqrt(place.covariance_enu_m2[:2, :2].trace()) > 2
