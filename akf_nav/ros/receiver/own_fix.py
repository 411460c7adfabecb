"""The receiver's own position as a NavSatFix, with the statuses that RTK drivers give."""

from __future__ import annotations

import numpy as np
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import Header

from akf_nav.ublox.messages import NavPvt

_NO_POSITION_M2 = 1e14
_DIFFERENTIAL = 2  # In flags.


def nav_sat_fix(header: Header, pvt: NavPvt) -> NavSatFix:
    fix = NavSatFix(header=header)
    fix.status.status, fix.status.service = NavSatStatus.STATUS_NO_FIX, NavSatStatus.SERVICE_GPS
    fix.position_covariance = _NO_POSITION_M2 * np.eye(3).ravel()
    if place := pvt.position:
        fix.status.status = _status(pvt)
        fix.latitude, fix.longitude, fix.altitude = place
        fix.position_covariance = np.diag(np.square(pvt.sigmas_m)).ravel()
        fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
    return fix


def _status(pvt: NavPvt) -> int:
    if pvt.carrier_solution == 2:
        return int(NavSatStatus.STATUS_GBAS_FIX)
    is_corrected = pvt.carrier_solution or pvt.flags & _DIFFERENTIAL
    return int(NavSatStatus.STATUS_SBAS_FIX if is_corrected else NavSatStatus.STATUS_FIX)
