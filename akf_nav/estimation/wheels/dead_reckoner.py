"""Where the wheels put the antenna: from its last position, or from an anchor that they carry."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.filter_interface import FilterOutput, Motion, Vector
from akf_nav.estimation.measurements.observations import satellite_count
from akf_nav.estimation.measurements.preprocessing import WheelStep
from akf_nav.estimation.solution import BaseLink
from akf_nav.estimation.tuning import Vehicle
from akf_nav.estimation.wheels import carried_anchor
from akf_nav.estimation.wheels.carried_anchor import CarriedAnchor, Stage
from akf_nav.estimation.wheels.odometry_filter import CARRY, RUN, STEP, UNKNOWN_RAD, OdometryFilter
from akf_nav.estimation.wheels.saved_pose import SavedPose
from akf_nav.estimation.wheels.wheel_check import WheelCheck
from akf_nav.estimation.wheels.wheel_track import Reading
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic

_XYZ = np.eye(3)


class Tuning:
    at_rest_m = 0.001  # How far an antenna moves in one validation window while the wheels rest.
    useful_yaw_rad = 0.3  # With a larger sigma, the wheels carry nothing.
    speed_share = 0.05  # The sigma of their velocity,
    least_speed_sigma_mps = 0.01  # and its floor.
    shade_share = 0.2  # Of the signals. More do not fade together under open sky.
    sky_memory_m = 30.0
    edge_m = 3.0  # A shade that leaves a good position for longer is no roof's edge.
    edge_drag_m = 0.05  # How far an edge drags the position, beyond twice its sigma.


class DeadReckoner:
    def __init__(self, odometry: OdometryFilter, check: WheelCheck) -> None:
        self._filter, self._check = odometry, check
        self.is_live = False
        self.has_rested = False  # All through STEP.
        self._axes: Floats = _XYZ
        self._fix: Vector | None = None  # Where STEP began, if the wheels were live then.
        self._is_fix_anchored = False
        self.is_fix_saved = False  # It is of the last run, so no step of the filter begins there.
        self._is_in_run = False  # The filter took the last step from the wheels.
        self._clear: Vector | None = None  # Where RUN began, if the sky was clear then.
        self.is_at_edge = False  # They have stood in for the positions since.
        self._open_sky = 0.0  # How many satellites that has had of late.
        self._has_lost_sky = False
        self._anchor: CarriedAnchor | None = None

    @property
    def yaw_sigma_rad(self) -> float:
        if not (self._filter.is_aligned and self.is_live):
            return UNKNOWN_RAD
        return max(self._filter.yaw()[1], self._check.least_yaw_sigma_rad)

    @property
    def speed_mps(self) -> float:
        """Zero at rest, and without wheels."""
        speed_mps = abs(self._filter.velocity_mps) * self.is_live
        return speed_mps * (speed_mps > Vehicle.at_rest_mps)

    @property
    def is_moving(self) -> bool:
        """Or turning. False without wheels."""
        return self.is_live and not self._filter.is_resting

    @property
    def has_fix(self) -> bool:
        return self._fix is not None and not self.is_fix_saved

    @property
    def carries_anchor(self) -> bool:
        """One that the filter has not had yet."""
        return bool(self._anchor and self._anchor.is_waiting)

    @property
    def is_anchor_spare(self) -> bool:
        return bool(self._anchor and self._anchor.stage is Stage.SPARE)

    def is_anchored(self, has_position: bool = False) -> bool:
        """Whether that position, or else `place`, is in the anchors' frame."""
        return self._is_fix_anchored or (self.carries_anchor and not has_position)

    def step(self) -> WheelStep | None:
        """The antenna's movement since the last position, if the wheels can vouch for it."""
        if self.has_fix and (movement := self._movement(STEP)):
            run = self._movement(RUN) if self._is_in_run else None
            return WheelStep(*movement, (run or movement).m2, *self._velocity(), self.has_rested)
        return None

    def place(self) -> Vector | None:
        start, since = (self._clear, RUN) if self.is_at_edge else (self._fix, STEP)
        return self._anchors_place() if self.carries_anchor else self._from(start, since)

    def carried(self) -> Vector | None:
        """The anchor, for the next run, while it places the robot about as well as anything."""
        anchor, own, best = self._anchor, self._anchors_place(), self.place()
        if not (anchor and own and best) or (self.is_anchor_spare and anchor.is_last_place):
            return None
        is_useful = own.m2.trace() < carried_anchor.Tuning.useless_ratio * best.m2.trace()
        return anchor.start if is_useful else None

    def antenna(self, inflation_m2: Floats | None) -> BaseLink | None:
        """As the base_link of a robot with no lever arm."""
        if not (place := self.place()):
            return None
        axes, (velocity_mps, velocity_m2ps2) = self._axes, self._velocity()
        place_m2 = place.m2 if inflation_m2 is None else place.m2 + inflation_m2
        return BaseLink(place.m, axes @ place_m2 @ axes.T, axes @ velocity_mps, velocity_m2ps2)

    def note_position(
        self,
        place: Vector,
        axes: Floats,
        output: FilterOutput,
        is_own_step: bool,
        is_anchored: bool,
    ) -> None:
        """`is_own_step` says that the filter took this step from the wheels."""
        self._axes = axes
        is_faded = self._shaded_share(output) > Tuning.shade_share
        is_shaded = is_faded or not output.is_carried
        # After a gap, the first sound signals are the only test of the wheels, however few.
        may_hold = is_faded and output.faded_share > 0 if self._has_lost_sky else is_shaded
        is_same_frame = is_anchored == self._is_fix_anchored
        self.is_at_edge = may_hold and is_same_frame and self._outranks(place)
        self._has_lost_sky &= self.is_at_edge
        self._filter.start(*([STEP] if self.is_at_edge or is_own_step else [STEP, RUN]))
        self.is_fix_saved = False
        if not self.is_at_edge:
            self._clear = None if is_shaded else place
        self._fix, self.has_rested = place if self.is_live else None, True
        self._is_in_run, self._is_fix_anchored = is_own_step, is_anchored

    def note_no_position(self) -> None:
        self._has_lost_sky = True

    def resume(self, saved: SavedPose, now: Reading) -> None:
        """Before the wheels are driven from the saved pose to the present."""
        if not (place := saved.place(now)):
            return
        self._axes = Geodetic.from_ecef(place.m).enu_axes()
        self._clear, self.has_rested = None, False
        self._fix, self._is_fix_anchored, self.is_fix_saved = place, saved.is_anchored, True
        is_recent = saved.is_anchored and saved.stopped_s(now) < math.inf
        carried = saved.carried if is_recent else None
        if not carried:
            self._filter.start(CARRY)
        if is_recent or saved.is_anchor:
            stage = Stage.IN_USE if saved.is_anchor else Stage.SPARE
            self._anchor = CarriedAnchor(carried or place, True, stage, is_last_place=not carried)

    def carry(self, anchor: Anchor, gps_s: float) -> None:
        """Keeps an anchor that has come without a position, until there is one."""
        self._axes = Geodetic.from_ecef(anchor.ecef_m).enu_axes()
        missed_m = abs(self._filter.velocity_mps) * (gps_s - anchor.time.gps_s)
        start = anchor.place.plus(Vector(np.zeros(3), missed_m**2 * _XYZ))
        self._anchor = CarriedAnchor(start, anchor.is_docked)
        self._clear, self.is_at_edge = None, False
        self._filter.start(CARRY)

    def hand_over(self, motion: Motion, gps_s: float) -> Anchor | None:
        """The carried anchor, brought to this epoch, if the filter is to have it now."""
        if not (carried := self._anchor):
            return None
        place = self._anchors_place()
        anchor = carried.hand_over(place, self._axes, motion, gps_s) if place else None
        if carried.stage is Stage.SPENT or (carried.stage is Stage.SPARE and not place):
            self.drop_anchor()
        return anchor

    def drop_anchor(self) -> None:
        self._anchor = None

    def _anchors_place(self) -> Vector | None:
        return self._from(self._anchor.start, CARRY) if self._anchor else None

    def _shaded_share(self, output: FilterOutput) -> float:
        """The satellites that have faded, or have gone."""
        count = satellite_count(output.signal_results.used)
        moved_m = abs(self._filter.pair(STEP))
        self._open_sky = max(count, self._open_sky * math.exp(-moved_m / Tuning.sky_memory_m), 1)
        return 1 - (1 - output.faded_share) * count / self._open_sky

    def _outranks(self, measured: Vector) -> bool:
        """At a roof's edge all phases lengthen together, which drags the position by decimetres."""
        if not (self._clear and (own := self._from(self._clear, RUN))):
            return False
        level = self._axes[:2]
        own_m2, measured_m2 = (np.vdot(level @ it.m2, level) for it in (own, measured))
        off_m = math.hypot(*level @ (measured.m - own.m))
        is_near = math.dist(own.m, self._clear.m) < Tuning.edge_m and own_m2 < 4 * measured_m2
        is_drag = off_m < Tuning.edge_drag_m + 2 * math.sqrt(measured_m2)
        return bool(is_drag and (is_near or own_m2 < measured_m2))

    def _from(self, start: Vector | None, since: slice) -> Vector | None:
        movement = start and self._movement(since)
        return start.plus(movement) if start and movement else None

    def _movement(self, since: slice) -> Vector | None:
        """In ECEF. The wheels know nothing of height, so the slope is an error."""
        if not self.is_live or self._check.distrust:
            return None
        axes = self._axes
        if since is STEP and self.has_rested:
            return Vector(np.zeros(3), Tuning.at_rest_m**2 * _XYZ)
        moved_m, level_m2 = self._filter.displacement(since)
        yaw_sigma_rad, tilt_rad = self.yaw_sigma_rad, self._check.ground.tilt_rad
        if yaw_sigma_rad > Tuning.useful_yaw_rad and abs(moved_m) > Tuning.at_rest_m:
            return None
        shortened_m = abs(moved_m) * (yaw_sigma_rad**2 + tilt_rad**2) / 2
        covariance_m2 = np.diag(np.square([shortened_m, shortened_m, tilt_rad * abs(moved_m)]))
        covariance_m2[:2, :2] += level_m2
        covariance_m2 += Tuning.at_rest_m**2 * _XYZ
        return Vector(
            np.array([moved_m.real, moved_m.imag, 0]) @ axes, axes.T @ covariance_m2 @ axes
        )

    def _velocity(self) -> tuple[Floats, Floats]:
        """In ECEF, and its covariance, which is alike in every direction."""
        level_mps = 0j if self.has_rested else self._filter.velocity_mps
        share = math.hypot(Tuning.speed_share, self.yaw_sigma_rad)
        sigma_mps = math.hypot(Tuning.least_speed_sigma_mps, share * abs(level_mps))
        return np.array([level_mps.real, level_mps.imag, 0]) @ self._axes, sigma_mps**2 * _XYZ
