"""What the Navigator returns for an epoch."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from typing import NamedTuple

from akf_nav.estimation.tuning import Validation
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GPS_EPOCH_UNIX_S, GpsTime

_MOVING_SIGMAS = 3.0


class Status(str, Enum):
    NONE = "none"
    COARSE = "coarse"  # A position that is not yet, or no longer, good enough to fuse.
    FIX = "fix"


class Reason(str, Enum):
    """Why the status is not `fix`."""

    NO_TIME = "the receiver does not know the time yet"
    TIME_JUMP = "the time tag has jumped"
    FEW_SIGNALS = "too few satellites are tracked"
    FEW_EPHEMERIDES = "waiting for ephemerides"
    INCONSISTENT = "the measurements contradict each other"
    INTERRUPTED = "tracking was interrupted"
    UNCERTAIN = "the position is too uncertain"
    NO_ANCHOR = "there has been no anchor yet"
    NO_EPOCHS = "the receiver is silent"


class Fault(str, Enum):
    """Something systematically wrong with the input: the cause, what is done, and the cure."""

    PHASE_SIGN = (
        "the carrier phase has the wrong sign, and is negated; correct the converter that wrote it"
    )
    DOPPLER_SIGN = (
        "the Doppler has the wrong sign, and is negated; correct the converter that wrote it"
    )
    PHASE_SCALE = (
        "the carrier phase does not follow the code, and is left out; "
        "check that it is in cycles of the band that it is labelled with"
    )
    LOST_SIGNAL_IDS = (
        "signals appear twice under one name, so their bands are inferred from the phase; "
        "have the logger or driver keep RAWX's sigId"
    )
    DUPLICATES = (
        "signals appear twice with different values, and are left out; "
        "check the logger or converter, and that RAWX keeps its sigId"
    )
    NO_LEVER_ARM = (
        "the lever arm is missing, so it is estimated in turns; set antenna_offset_m, "
        "or put the antenna's frame on /tf_static"
    )
    WRONG_LEVER_ARM = (
        "the turns contradict the lever arm, so it is estimated instead; check the signs of "
        "antenna_offset_m or of the antenna's frame: x is forward, and y to the left"
    )
    WHEELS_SLIP = "the wheels slip, and the phase overrules them; if this recurs, check their grip"
    WHEELS_CARRIED = (
        "the robot moves further than its wheels, so it is carried or slides; "
        "the heading returns once it drives"
    )
    WHEELS_JUMPED = (
        "the wheel odometry has jumped or restarted, and the jump is left out; "
        "give an odometry that is smooth, in the odom frame"
    )
    WHEELS_STOPPED = "the wheel odometry has stopped, so there is no heading; check its driver"
    WHEELS_NOT_FINITE = "a pose of the wheels is not finite, and is left out; check their driver"
    WHEELS_BACKWARDS = (
        "the wheels say that the robot mostly reverses, so its heading is uncertain; "
        "if it drives forwards, their sign is reversed"
    )
    WHEELS_MIRRORED = (
        "the wheels' yaw has the wrong sign, so they are not used; make it grow counter-clockwise"
    )
    WHEELS_SIDEWAYS = (
        "the wheels say that the robot mostly moves sideways, so they are not used; "
        "give their yaw from the x axis of their own frame"
    )
    WHEELS_MISFIT = (
        "the wheels keep contradicting the phase, and are not used; "
        "check their grip, their units, the clock of their stamps and the lever arm"
    )
    WHEELS_UNSUPPORTED = "this filter takes no wheels, so they are left out; choose the filter akf"
    STATE_FROM_FUTURE = (
        "the saved state is later than these measurements, so it is set aside; "
        "give a recording a state from before it, or none"
    )
    STATE_FROM_ELSEWHERE = (
        "the saved state is of a place far from here, so it is set aside; anchor the robot anew"
    )
    STATE_OF_OTHER_SETTINGS = (
        "the saved state was made with another filter, static or range_error, so the filter starts "
        "afresh; anchor the robot anew"
    )
    STATIC_MOVED = (
        "the antenna has moved since the state was saved, although static is true, and the fix "
        "follows the satellites; give static: false for an antenna that is moved"
    )
    ANCHOR_CONTRADICTED = (
        "the satellites contradict the last anchor, so the sigma covers both; check that the robot "
        "stood on its dock, and the dock's coordinates, and anchor it anew under open sky"
    )
    HOME_HEADING = (
        "home_heading_deg contradicts the measured heading, whose sigma now covers both; "
        "give it in degrees clockwise from north"
    )
    GIVEN_HEADING = (
        "the heading that was given or saved contradicts the measurements, so it is uncertain "
        "until the robot has driven; check ~/initialpose and home_heading_deg"
    )


class FaultLog:
    """Shows each fault for a while, so that the diagnostics catch one that is over at once."""

    def __init__(self) -> None:
        self.gps_s = -math.inf  # Of the present epoch.
        self._noted_s: dict[Fault, float] = {}

    def note(self, *faults: Fault) -> None:
        self._noted_s |= dict.fromkeys(faults, self.gps_s)

    def recent(self) -> tuple[Fault, ...]:
        noted = self._noted_s.items()
        return tuple(it for it, at_s in noted if abs(self.gps_s - at_s) <= Validation.window_s)


class _Course:
    velocity_enu_mps: Floats
    velocity_covariance_enu_m2ps2: Floats

    @property
    def course_rad(self) -> float:
        """Over ground, counter-clockwise from east."""
        east_mps, north_mps, _ = self.velocity_enu_mps.tolist()
        return math.atan2(north_mps, east_mps)

    @property
    def is_moving(self) -> bool:
        """Otherwise the course is noise."""
        east_mps, north_mps, _ = self.velocity_enu_mps.tolist()
        east_m2ps2, north_m2ps2, _ = self.velocity_covariance_enu_m2ps2.diagonal().tolist()
        return bool(east_mps**2 + north_mps**2 > _MOVING_SIGMAS**2 * (east_m2ps2 + north_m2ps2))


@dataclass(frozen=True, eq=False)
class Estimate(_Course):
    """The antenna's state. Always finite, with positive-definite covariances."""

    ecef_m: Floats
    geodetic: Geodetic
    velocity_enu_mps: Floats
    covariance_enu_m2: Floats
    velocity_covariance_enu_m2ps2: Floats
    clock_offset_s: float  # The receiver's time tag minus GPS time.


@dataclass(frozen=True, eq=False)
class SignalReport:
    """How the filter used each signal it was offered. NaN where there is no value."""

    satellite: Ints
    signal: Ints
    azimuth_rad: Floats
    elevation_rad: Floats
    code_residual_m: Floats  # After the update.
    phase_residual_m: Floats
    code_sigma_m: Floats  # The adaptive R.
    used: Bools
    slipped: Bools
    rejected: Bools  # Its code was screened out.
    precise: Bools  # Orbit and clock came from precise products.


@dataclass(frozen=True, eq=False)
class ContinuousOdometry(_Course):
    """The track that never jumps, in the plane tangent at the first fix or at the datum."""

    position_enu_m: Floats
    velocity_enu_mps: Floats
    covariance_enu_m2: Floats  # Of the drift since the first fix.
    velocity_covariance_enu_m2ps2: Floats

    @property
    def sigma_m(self) -> float:
        """Of the horizontal drift."""
        return math.sqrt(self.covariance_enu_m2[0, 0] + self.covariance_enu_m2[1, 1])


@dataclass(frozen=True, eq=False)
class BaseLink(_Course):
    """The robot's reference point, in the frame of the fix."""

    ecef_m: Floats
    covariance_enu_m2: Floats
    velocity_enu_mps: Floats
    velocity_covariance_enu_m2ps2: Floats


@dataclass(frozen=True, eq=False)
class WheelReport:
    yaw_rad: float | None  # Counter-clockwise from east. None until it has been measured.
    yaw_sigma_rad: float
    yaw_rate_radps: float
    base: BaseLink | None  # Without a position, it goes on for as long as the wheels can tell.
    odom_pose: tuple[complex, float] | None  # The wheels' own x + iy and yaw at this epoch.
    scale: float  # The true distance over the wheels'.
    drift_radps: float
    lag_s: float  # Of their stamps.
    slip_m: float  # By how much they have contradicted the phase, in all.
    _: KW_ONLY
    turn_scale: float = 1.0  # The true turn over the wheels'.
    reckoned_antenna: BaseLink | None = None  # Without a position, or at a roof's edge.
    is_anchored: bool = False  # `base` is in the anchors' frame.
    is_resumed: bool | None = None  # Whether a saved heading was kept. None if there was none.

    @property
    def heading_deg(self) -> float | None:
        """Clockwise from north."""
        return None if self.yaw_rad is None else (90 - math.degrees(self.yaw_rad)) % 360

    @property
    def heading_sigma_deg(self) -> float:
        return math.degrees(self.yaw_sigma_rad)


class AnchorVerdict(NamedTuple):
    accepted: bool
    distance_m: float  # From the track. NaN where the two could not be compared.
    message: str


@dataclass(frozen=True, eq=False)
class AnchorReport:
    accepted: int  # Both counts are since the Navigator was made.
    refused: int
    age_s: float | None  # Of the last accepted anchor.
    frame_offset_enu_m: Floats | None  # The anchors' frame less the satellites'.
    refusal: str | None  # Why the latest anchor was refused, if it was.
    warnings: tuple[str, ...]  # What happened since the epoch before: the cause, then the cure.
    inflation_m2: Floats | None = None  # What refused anchors add to the covariance, in ECEF.
    harm_m: float = 0.0  # How far off earlier anchors have turned out to be.


class CorrectionReport(NamedTuple):
    source: str
    age_s: float  # Of its latest clocks.
    satellites: int  # How many of those used were corrected.
    fits_ephemerides: bool = True


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    time: GpsTime  # The epoch's own time tag.
    leap_s: int
    status: Status
    reason: Reason | None = None  # None with a fix.
    estimate: Estimate | None = None  # None with status `none`.
    satellites: int = 0  # How many were used.
    signals: SignalReport | None = None
    motion_noise: float = 0.0  # The adaptive Q: root of the density that drives the motion.
    restarted: bool = False  # The filter dropped its state at this epoch and began again.
    odometry: ContinuousOdometry | None = None  # At every epoch from the first fix on.
    anchors: AnchorReport | None = None  # From the first anchor on.
    faults: tuple[Fault, ...] = ()  # What is wrong with the input at this epoch.
    repairs: int = 0  # How many cycle slips this epoch repaired as integers.
    repairs_taken_back: int = 0  # How many earlier repairs it contradicted.
    wheels: WheelReport | None = None  # From the first pose of the wheels on.
    corrections: CorrectionReport | None = None  # From the first correction on.
    resumed: str = ""  # What still held of a saved state, at the first position after it.

    @property
    def corrected_satellites(self) -> int:
        return self.corrections.satellites if self.corrections else 0

    @property
    def utc_unix_s(self) -> float | None:
        """The measurement instant as Unix time; None if the time tag is not believed."""
        if self.reason in (Reason.NO_TIME, Reason.TIME_JUMP):
            return None
        offset_s = self.estimate.clock_offset_s if self.estimate else 0.0
        return self.time.gps_s - offset_s - self.leap_s + GPS_EPOCH_UNIX_S

    def __repr__(self) -> str:
        about = self.reason.value if self.reason else ""
        if self.estimate:
            sigma_m = math.sqrt(self.estimate.covariance_enu_m2[:2, :2].trace())
            place = "{:.8f} {:.8f} {:.3f} m".format(*self.estimate.geodetic)
            about = f"{place}, sigma {sigma_m:.3f} m"
        return f"<Solution {self.time.week} {self.time.tow_s:.3f} {self.status.value}: {about}>"
