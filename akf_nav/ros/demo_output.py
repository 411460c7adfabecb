"""The demo's table and plot."""

from __future__ import annotations

import csv
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sensor_msgs.msg import NavSatFix, NavSatStatus

from akf_nav.estimation.solution import Status
from akf_nav.formats.extras import require
from akf_nav.formats.output import atomic_write
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic


class Row(NamedTuple):
    stamp_s: float
    status: str
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    height_m: float | None = None
    horizontal_sigma_m: float | None = None

    @classmethod
    def of(cls, fix: NavSatFix) -> Row:
        stamp_s = fix.header.stamp.sec + fix.header.stamp.nanosec / 1e9
        if fix.position_covariance_type == NavSatFix.COVARIANCE_TYPE_UNKNOWN:
            return cls(stamp_s, Status.NONE.value)
        status = Status.FIX if fix.status.status == NavSatStatus.STATUS_FIX else Status.COARSE
        sigma_m = math.sqrt(fix.position_covariance[0] + fix.position_covariance[4])
        return cls(stamp_s, status.value, fix.latitude, fix.longitude, fix.altitude, sigma_m)

    def ecef_m(self) -> Floats:
        """NaN without a fix."""
        if self.status != Status.FIX:
            return np.full(3, np.nan)
        return Geodetic(*np.array(self[2:5]).tolist()).ecef_m()


class Outage(NamedTuple):
    """The horizontal errors of a drive that loses its RTK, at each epoch."""

    elapsed_s: Floats
    rtk_until_s: float
    anchored_m: Floats
    alone_m: Floats

    def summary(self) -> str:
        anchored_m, alone_m = (
            math.sqrt(np.nanmean(errors_m[self.elapsed_s >= self.rtk_until_s] ** 2))
            for errors_m in (self.anchored_m, self.alone_m)
        )
        return (
            f"Horizontal RMS error after RTK is lost: {anchored_m:.3f} m with anchors, "
            f"{alone_m:.3f} m without"
        )


def write_table(path: Path, rows: list[Row], label: str) -> None:
    with atomic_write(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*Row._fields, "input"])
        writer.writerows([*row, label] for row in rows)


def write_plot(path: Path, fixes: list[Row], label: str, outage: Outage | None) -> None:
    make_figure = require("matplotlib.figure", "The demo's plot").Figure
    figure = make_figure((11, 4.5) if outage else None, layout="constrained")
    figure.suptitle(label.replace("$", r"\$"))
    _draw_track(figure.add_subplot(1, 2 if outage else 1, 1), fixes)
    if outage:
        _draw_errors(figure.add_subplot(1, 2, 2), outage)
    for axes in figure.axes:
        axes.grid()
        axes.legend()
    figure.savefig(path, dpi=120)


def _draw_track(axes: Any, fixes: list[Row]) -> None:
    ecef_m = np.array([row.ecef_m() for row in fixes])
    first = Geodetic.from_ecef(ecef_m[0])
    east_m, north_m, _ = first.enu_axes() @ (ecef_m - ecef_m[0]).T
    axes.plot(east_m, north_m, ".-", label="fixes")
    axes.plot(0, 0, "o", label="first: {:.6f}°, {:.6f}°".format(*first))
    axes.set(xlabel="east (m)", ylabel="north (m)")
    axes.axis("equal")


def _draw_errors(axes: Any, outage: Outage) -> None:
    axes.axvspan(0, outage.rtk_until_s, color="0.9", label="RTK")
    axes.plot(outage.elapsed_s, outage.anchored_m, label="with anchors")
    axes.plot(outage.elapsed_s, outage.alone_m, label="without")
    axes.set(xlabel="time (s)", ylabel="horizontal error (m)")
    axes.set_ylim(bottom=0)
