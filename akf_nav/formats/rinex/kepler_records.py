"""Keplerian ephemerides from RINEX records. A file has thousands, so they are read by column."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import repeat

import numpy as np

from akf_nav.formats.rinex.navigation_records import Record, transmitted_s
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.beidou import GEOSTATIONARY_BELOW_RAD
from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage
from akf_nav.gnss.signals import System, system_of
from akf_nav.gnss.time import BEIDOU_LAG_S, WEEK_S, nearest_instant_s

_FNAV_SOURCE, _INAV_CLOCK = 0x102, 0x200  # Bits of Galileo's data sources.
_LAG_S = {NavMessage.D1: BEIDOU_LAG_S, NavMessage.D2: BEIDOU_LAG_S}
_WITH_SECOND_DELAY = NavMessage.INAV, NavMessage.D1, NavMessage.D2
_SENT_WITHIN_S = 4 * 3600  # Of toe.


def kepler_ephemerides(records: list[Record], fields: Floats) -> Iterator[KeplerEphemeris | None]:
    """`fields` is [record, field]. A damaged record gives None."""
    (
        _, af0, af1, af2,
        issue, crs, delta_n, m0,
        cuc, eccentricity, cus, sqrt_a,
        toe_of_week_s, cic, omega0, cis,
        i0, crc, perigee, omega_dot,
        i_dot, sources, _, _,
        accuracy_m, health, delay_s, second_delay_s,
        sent_of_week_s, _, _, _,
    ) = np.where(np.isfinite(fields), fields, 0.0).T.tolist()  # fmt: skip
    satellite = [record.satellite for record in records]
    message = list(map(_message, satellite, sources, i0))
    has_second_delay = np.array([one in _WITH_SECOND_DELAY for one in message], bool)
    delays_s = zip(delay_s, np.where(has_second_delay, second_delay_s, 0.0).tolist(), strict=True)
    lag_s = [_LAG_S.get(one, 0) for one in message]
    toc_s = np.add([record.time.gps_s for record in records], lag_s).tolist()
    # Writers disagree on the week field, so the week is taken from the date.
    phase_s = np.add(toe_of_week_s, lag_s).tolist()
    toe_s = list(map(nearest_instant_s, phase_s, repeat(WEEK_S), toc_s))
    sent_s = map(
        transmitted_s, sent_of_week_s, lag_s, repeat(WEEK_S), toe_s, repeat(_SENT_WITHIN_S)
    )
    orbits = _instances(
        satellite=satellite, message=message, issue=map(int, issue), toe_s=toe_s, toc_s=toc_s,
        transmitted_s=sent_s, health=map(int, health), accuracy_m=accuracy_m,
        af0_s=af0, af1_sps=af1, af2_sps2=af2,
        group_delays_s=delays_s, sqrt_a_sqrtm=sqrt_a, eccentricity=eccentricity,
        m0_rad=m0, delta_n_radps=delta_n, perigee_rad=perigee, i0_rad=i0, i_dot_radps=i_dot,
        omega0_rad=omega0, omega_dot_radps=omega_dot,
        cuc_rad=cuc, cus_rad=cus, crc_m=crc, crs_m=crs, cic_rad=cic, cis_rad=cis,
    )  # fmt: skip
    for orbit, is_whole in zip(orbits, _is_whole(fields, has_second_delay).tolist(), strict=True):
        is_orbit = 4000 < orbit.sqrt_a_sqrtm < 7500 and 0 <= orbit.eccentricity < 0.5
        yield orbit if is_whole and is_orbit else None


def _message(satellite: int, sources: float, inclination_rad: float) -> NavMessage:
    system = system_of(satellite)
    if system is System.GALILEO:
        bits = int(sources)
        is_fnav = bits & _FNAV_SOURCE and not bits & _INAV_CLOCK
        return NavMessage.FNAV if is_fnav else NavMessage.INAV
    if system is System.BEIDOU:
        return NavMessage.D2 if abs(inclination_rad) < GEOSTATIONARY_BELOW_RAD else NavMessage.D1
    return NavMessage.LNAV


def _is_whole(fields: Floats, has_second_delay: Bools) -> Bools:
    """The clock and orbit must be there. Accuracy, health and delays may be blank, not damaged."""
    is_damaged = np.isinf(fields[:, 24:28])
    is_damaged[:, -1] &= has_second_delay
    return np.asarray(np.isfinite(fields[:, 1:21]).all(axis=1) & ~is_damaged.any(axis=1))


def _instances(**columns: Iterable[object]) -> Iterator[KeplerEphemeris]:
    """One for each row. The constructor sets frozen fields one by one, and takes twice as long."""
    for row in zip(*columns.values(), strict=True):
        orbit = object.__new__(KeplerEphemeris)
        vars(orbit).update(zip(columns, row, strict=True))
        yield orbit
