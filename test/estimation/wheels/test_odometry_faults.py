"""Each fault of the wheels is absorbed or named, and none gives a confident wrong pose."""

import numpy as np
import pytest
from estimation.rides import Ride

from akf_nav import Status
from akf_nav.estimation.solution import Fault
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.robot import Stage


def steps_changed(first_s, last_s, change):
    """`change(step in base_link, turn)` gives each step of that span, which is 0.05 s long."""

    def spoil(seconds, odometry):
        x_m, y_m, yaw_rad = odometry(seconds).T
        steps_m = np.diff(x_m + 1j * y_m, prepend=0) * np.exp(-1j * yaw_rad)
        turns_rad, during = np.diff(yaw_rad, prepend=0), (first_s < seconds) & (seconds < last_s)
        steps_m[during], turns_rad[during] = change(steps_m[during], turns_rad[during])
        yaw_rad = np.cumsum(turns_rad)
        place_m = np.cumsum(steps_m * np.exp(1j * yaw_rad))
        return np.column_stack([place_m.real, place_m.imag, yaw_rad])

    return spoil


def spinning(first_s, last_s):
    return steps_changed(first_s, last_s, lambda step_m, turn_rad: (step_m + 0.04, turn_rad))


def resting(first_s, last_s):
    return steps_changed(first_s, last_s, lambda *_: (0, 0.01 * 0.05))


def restarting(at_s):
    def spoil(seconds, odometry):
        (x_m, y_m, yaw_rad), poses = odometry(np.array([at_s]))[0], odometry(seconds)
        place_m = (poses[:, 0] - x_m + 1j * (poses[:, 1] - y_m)) * np.exp(-1j * yaw_rad)
        fresh = np.column_stack([place_m.real, place_m.imag, poses[:, 2] - yaw_rad])
        return np.where(seconds[:, None] > at_s, fresh, poses)

    return spoil


def times(*factors):
    return lambda seconds, odometry: odometry(seconds) * factors


def late(by_s):
    return lambda seconds, odometry: odometry(seconds - by_s)


def with_nan(seconds, odometry):
    return np.where(np.arange(len(seconds))[:, None] % 7 == [0, 2, 4], np.nan, odometry(seconds))


SLIP, CARRIED, MISFIT = Fault.WHEELS_SLIP, Fault.WHEELS_CARRIED, Fault.WHEELS_MISFIT
# The ride; the warning, if there must be one; whether the heading is good again at the end.
FAULTS = {
    "spinning": ({"spoil": spinning(30, 33)}, SLIP, True),
    "one wheel spins": (
        {"spoil": steps_changed(30, 31, lambda s, t: (s + 0.02, t + 0.05))},
        SLIP,
        True,
    ),
    "carried": ({"spoil": resting(21, 29)}, CARRIED, True),
    "restart": ({"spoil": restarting(25)}, Fault.WHEELS_JUMPED, True),
    "restart near zero": ({"spoil": restarting(8.9)}, Fault.WHEELS_JUMPED, True),
    "forward reversed": ({"spoil": times(-1, -1, 1)}, Fault.WHEELS_BACKWARDS, False),
    "yaw reversed": ({"spoil": times(1, -1, -1)}, Fault.WHEELS_MIRRORED, False),
    "in feet": ({"spoil": times(3.28, 3.28, 1)}, MISFIT, False),
    "first alignment": ({"spoil": steps_changed(0, 9, lambda s, t: (1j * s, t))}, SLIP, True),
    "slope": ({"grade": 0.2}, None, True),
    "0.3 s late": ({"spoil": late(0.3)}, None, True),
    "0.1 s early": ({"spoil": late(-0.1)}, None, True),
    "in UTC": ({"spoil": late(18)}, MISFIT, False),
    "10 s late": ({"spoil": late(10)}, MISFIT, False),
    "18 s early": ({"spoil": late(-18)}, MISFIT, False),
    "stops": ({"heard": lambda seconds: not 21 < seconds < 30}, Fault.WHEELS_STOPPED, True),
    "stops for good": ({"heard": lambda seconds: seconds < 21}, Fault.WHEELS_STOPPED, False),
    "NaN": ({"spoil": with_nan}, Fault.WHEELS_NOT_FINITE, True),
}


@pytest.mark.parametrize("name", FAULTS)
def test_under_open_sky_the_phase_outranks_the_wheels(name):
    arguments, fault, recovers = FAULTS[name]
    ride = Ride(**arguments)
    assert fault in ride.faults if fault else not ride.faults
    assert [one.status for one in ride.solutions[5 * 9 :]] == [Status.FIX] * (5 * 61)
    assert max(ride.fix_m[ride.during(9)].max(), ride.drift_m[ride.during(9)].max()) < 0.05

    # A new fault shows only as a segment ends, up to 15 cm later.
    heading, base, fix, odometry = np.count_nonzero(ride.sigmas() > 4, axis=1)
    assert (fix, odometry) == (0, 0)
    assert max(heading, base) <= 3
    if recovers:
        assert abs(ride.yaw_deg[-1]) < 2 > ride.yaw_sigma_deg[-1] / 3
        assert ride.base_m[-1] < (0.15 if name == "slope" else 0.04)
    else:
        assert ride.yaw_sigma_deg[-1] > 90


def test_stamps_that_pass_for_a_wrong_lever_arm_leave_base_link_inside_its_sigma():
    ride = Ride(spoil=late(3))
    assert Fault.WRONG_LEVER_ARM in ride.faults
    assert ride.sigmas()[1:].max() < 4


def test_a_slow_slide_at_rest_is_followed():
    stages = Stage(8), Stage(10, 0.5), Stage(5), Stage(40, left_mps=0.01), Stage(5)
    ride = Ride(stages, spoil=resting(22, 70))
    ride.assert_honest()
    assert ride.faults == {CARRIED}
    assert max(ride.fix_m[ride.during(9)].max(), ride.drift_m[ride.during(9)].max()) < 0.06


@pytest.mark.parametrize("spoil", [spinning(31, 32), resting(31, 33)], ids=["spinning", "carried"])
def test_a_fault_under_a_roof_is_taken_back_when_the_sky_returns(spoil):
    ride = Ride(roofs=(Roof(30, 10),), spoil=spoil)
    ride.assert_honest(apart_from=(30, 40))  # Until then, nothing can know.
    assert ride.base_m[ride.during(39, 40)].min() > 0.5
    assert SLIP in ride.faults
    assert max(ride.fix_m[ride.during(45)].max(), ride.drift_m[ride.during(50)].max()) < 0.05
