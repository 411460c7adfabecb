"""Broadcast navigation data. Every instant is in GPS seconds, whatever the system."""

from dataclasses import dataclass
from enum import Enum


class NavMessage(str, Enum):
    LNAV = "LNAV"  # GPS and QZSS
    INAV = "INAV"  # Galileo; the clock refers to E1/E5b
    FNAV = "FNAV"  # Galileo; the clock refers to E1/E5a
    D1 = "D1"  # BeiDou; the clock refers to B3I
    D2 = "D2"  # BeiDou's geostationary satellites


@dataclass(frozen=True)
class KeplerEphemeris:
    """Orbit and clock in the terms of IS-GPS-200, tables 20-I and 20-III."""

    satellite: int
    message: NavMessage
    issue: int  # IODE, IODnav or AODE
    toe_s: float
    toc_s: float
    transmitted_s: float | None  # When it was first received, if known.
    health: int  # The bits as RINEX lays them out.
    accuracy_m: float  # URA or SISA; negative where the satellite makes no prediction.
    af0_s: float
    af1_sps: float
    af2_sps2: float
    # LNAV: (TGD, 0). Galileo: (BGD E1/E5a, BGD E1/E5b), the second 0 in F/NAV. BeiDou: TGD1, TGD2.
    group_delays_s: tuple[float, float]
    sqrt_a_sqrtm: float
    eccentricity: float
    m0_rad: float
    delta_n_radps: float
    perigee_rad: float
    i0_rad: float
    i_dot_radps: float
    omega0_rad: float
    omega_dot_radps: float
    cuc_rad: float
    cus_rad: float
    crc_m: float
    crs_m: float
    cic_rad: float
    cis_rad: float


@dataclass(frozen=True)
class GlonassEphemeris:
    """The PZ-90 state vector and clock of the GLONASS ICD, section 4.4."""

    satellite: int
    channel: int  # k, from -7 to 6
    toe_s: float
    transmitted_s: float | None
    health: int  # 0 when usable
    clock_bias_s: float  # Minus tau_n, as in RINEX.
    clock_rate_sps: float  # gamma_n
    position_m: tuple[float, float, float]
    velocity_mps: tuple[float, float, float]
    acceleration_mps2: tuple[float, float, float]  # Of the Sun and Moon alone.
    group_delay_s: float = 0.0  # Delta tau_n, G2 minus G1; 0 if not given.


@dataclass(frozen=True)
class Klobuchar:
    """GPS's broadcast ionosphere (IS-GPS-200, 20.3.3.5.1.7), in seconds and semicircles."""

    alpha: tuple[float, float, float, float]
    beta: tuple[float, float, float, float]
    valid_from_s: float | None = None


@dataclass(frozen=True)
class SignalDelays:
    """The group delays of single signals, from CNAV or B-CNAV.

    Each says how much later its code leaves than L1 P(Y) on GPS, L1 C/A on QZSS or B3I on BeiDou.
    """

    satellite: int
    transmitted_s: float
    codes: tuple[str, ...]  # As in RINEX, such as "5Q".
    delays_s: tuple[float, ...]


@dataclass(frozen=True)
class SignalAlert:
    """A warning outside the ephemeris begins or ends: LNAV's alert flag, Galileo's dummy pages."""

    satellite: int
    transmitted_s: float
    band: str  # The RINEX digit of the band that carried it.
    raised: bool


Ephemeris = KeplerEphemeris | GlonassEphemeris
BroadcastData = KeplerEphemeris | GlonassEphemeris | Klobuchar | SignalDelays | SignalAlert
