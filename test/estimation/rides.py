"""A simulated robot with wheels, solved and held against its truth."""

from functools import cache

import numpy as np
from estimation.scenes import simulate

from akf_nav import Anchor, Epoch, Navigator, Settings, WheelPose
from akf_nav.formats.state.state_file import StateFile, decode_state, encode_state
from akf_nav.simulation.robot import Robot, Stage

# It stands, drives, turns, spins on the spot, reverses, moves sideways and drives on.
TOUR = (
    Stage(8), Stage(14, 0.5), Stage(6, 0.5, 0.4), Stage(6, 0.8), Stage(2), Stage(5, 0, -0.6),
    Stage(5, -0.4), Stage(4, left_mps=0.3), Stage(8, 0.7, -0.2), Stage(12, 0.6),
)  # fmt: skip
WHEEL_RATE_HZ = 20


@cache
def scene(stages, roofs, rate_hz, grade=0.0, **build):
    robot = Robot(stages, grade=grade, **build)
    duration_s = sum(stage.length_s for stage in stages)
    return robot, *simulate(
        duration_s, trajectory=robot.antenna, rate_hz=rate_hz, obstructions=roofs
    )


def _published(one):
    heading, base = (one.wheels.yaw_rad, one.wheels.base) if one.wheels else (None, None)
    return [it is not None for it in (heading, base, one.estimate, one.odometry)]


class Ride:
    """Its arrays have an element for each epoch, and NaN where nothing is published.

    `spoil(seconds, odometry)` returns rows of x, y and yaw, where `odometry(seconds)` gives the
    sound ones. Each epoch sees only the poses up to its own time, as live. `given` returns any
    other input that comes before an epoch. Epochs within `silent_s` are missing. With `restarts`,
    so is all else, and a new Navigator then begins from the saved state. That may be from the
    earlier instant `saved_s` and have no phases, but its pose is the latest.
    """

    def __init__(
        self,
        stages=TOUR,
        roofs=(),
        spoil=lambda seconds, odometry: odometry(seconds),
        heard=lambda seconds: True,
        home_s=4,
        rate_hz=5,
        grade=0.0,
        change=lambda epoch: epoch,
        build=None,
        has_imu=False,
        given=lambda seconds, time, ride: (),
        silent_s=(0, 0),
        restarts=False,
        saved_s=np.inf,
        **settings,
    ):
        robot, receiver, items = scene(stages, roofs, rate_hz, grade, **build or {})
        self.robot, self.receiver, self._restarted_s = robot, receiver, restarts * silent_s[1]
        seconds = np.arange(-0.5, sum(stage.length_s for stage in stages), 1 / WHEEL_RATE_HZ) + 0.01
        poses = [
            it for it in zip(seconds, spoil(seconds, robot.odometry), strict=True) if heard(it[0])
        ]
        self.settings = Settings(**{"antenna_offset_m": robot.antenna_offset_m, **settings})
        navigator, self.solutions, times = Navigator(self.settings), [], []
        earlier = None
        for item in items:
            if not isinstance(item, Epoch):
                navigator.add(item)
                continue
            now_s, epoch = item.time.since(receiver.start), change(item)
            if silent_s[0] < now_s < silent_s[1]:
                if restarts:
                    state = earlier or navigator.saved_state()
                    saved = encode_state(StateFile(state._replace(pose=navigator.saved_pose())))
                    navigator, restarts = Navigator(self.settings), False
                    navigator.add(decode_state(saved).state)
                    poses = [it for it in poses if it[0] > silent_s[1] - 0.3]
                continue
            while poses and poses[0][0] < now_s:
                pose_s, pose = poses.pop(0)
                tilt_rad = tuple(robot.tilt(pose_s)) if has_imu else ()
                navigator.add(WheelPose(epoch.time.plus(pose_s - now_s), *pose, tilt_rad=tilt_rad))
            for data in given(now_s, epoch.time, self):
                navigator.add(data)
            if home_s is not None and np.any(abs(now_s - home_s) < 0.05):
                place_m = receiver.truth(item.time).ecef_m
                navigator.add(
                    Anchor(
                        epoch.time, place_m, 0.01**2 * np.eye(3), settings.get("home_heading_deg")
                    )
                )
            self.solutions.append(navigator.step(epoch))
            times.append(now_s)
            if not earlier and now_s > saved_s:
                earlier = navigator.saved_state()._replace(tracking=None)
        self.seconds = np.array(times)
        self.faults = {fault for one in self.solutions for fault in one.faults}
        self._measure()

    def _measure(self):
        origin, true = self.receiver.origin, self.robot.base_link(self.seconds)
        true_antenna_m = self.robot.antenna(self.seconds)[:, :2]
        rows = np.full((len(true), 11), np.nan)
        for row, one in zip(rows, self.solutions, strict=True):
            if one.wheels and one.wheels.yaw_rad is not None:
                row[:2] = one.wheels.yaw_rad, one.wheels.heading_sigma_deg
            for at, state in (2, one.wheels and one.wheels.base), (5, one.estimate):
                if state:
                    row[at : at + 2] = origin.enu_axes()[:2] @ (state.ecef_m - origin.ecef_m())
                    row[at + 2] = np.sqrt(state.covariance_enu_m2[:2, :2].trace())
            if one.odometry:
                row[8:] = *one.odometry.position_enu_m[:2], one.odometry.sigma_m
        self.is_published = np.array([_published(one) for one in self.solutions]).T
        assert np.isfinite(rows.T[np.repeat(self.is_published, [2, 3, 3, 3], 0)]).all()
        self.yaw_deg = np.degrees(np.angle(np.exp(1j * (rows[:, 0] - true[:, 3]))))
        self.place_m, drift_m = rows[:, 2:4], rows[:, 8:10] - true_antenna_m
        self.base_m = np.hypot(*(self.place_m - true[:, :2]).T)
        self.fix_m = np.hypot(*(rows[:, 5:7] - true_antenna_m).T)
        self.drift_enu_m = drift_m - drift_m[np.isfinite(drift_m[:, 0]).argmax()]
        if self._restarted_s:  # The continuous odometry begins anew.
            later = self.seconds >= self._restarted_s
            self.drift_enu_m[later] -= (
                drift_m[later & self.is_published[3]][0] - drift_m[self.is_published[3]][0]
            )
        self.drift_m = np.hypot(*self.drift_enu_m.T)
        self.yaw_sigma_deg, self.base_sigma_m, self.fix_sigma_m, self.drift_sigma_m = rows.T[1::3]

    def during(self, first_s, last_s=np.inf):
        return (first_s - 0.05 < self.seconds) & (self.seconds < last_s + 0.05)

    def sigmas(self):
        """How far each output is off, as [heading, base_link, fix or odometry, epoch].

        Zero where nothing is published.
        """
        errors = abs(self.yaw_deg), self.base_m, self.fix_m, self.drift_m
        sigmas = self.yaw_sigma_deg, self.base_sigma_m, self.fix_sigma_m, self.drift_sigma_m + 0.005
        return np.where(self.is_published, np.divide(errors, sigmas), 0.0)

    def assert_honest(self, apart_from=(0, 0)):
        assert len(self.solutions) == len(self.seconds)
        assert all(one.wheels for one in self.solutions)
        is_off = (self.sigmas() >= 4) & ~self.during(*apart_from)
        assert not is_off.any(), [self.seconds[it].round(1).tolist() for it in is_off]
