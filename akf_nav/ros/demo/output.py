"""The demo's table and plot."""

from __future__ import annotations

import csv
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sensor_msgs.msg import NavSatFix, NavSatStatus

from akf_nav.estimation.solution import Status
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.output import atomic_write
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.demo.mower import ROOF_CORNERS_M, Mower, Places

_ROOF = {"color": "0.88", "label": "roof"}
_COLOURS = "#ea8a0c", "#94a3b8", "#2563eb"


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
        return Geodetic(*np.array(self[2:5]).tolist()).ecef_m()


class Curve(NamedTuple):
    label: str
    elapsed_s: Floats
    places_m: Places
    true_m: Places

    @property
    def error_m(self) -> Floats:
        error_m: Floats = np.abs(self.places_m - self.true_m)
        return error_m

    @property
    def rms_m(self) -> float:
        return math.sqrt(np.mean(self.error_m**2))


def write_table(path: Path, rows: list[Row], label: str) -> None:
    with atomic_write(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*Row._fields, "input"])
        writer.writerows([*row, label] for row in rows)


def plot_fixes(path: Path, fixes: list[Row], label: str) -> None:
    figure = _figure(label.replace("$", r"\$"), width_in=6.4)
    axes, ecef_m = figure.subplots(), np.array([row.ecef_m() for row in fixes])
    first = Geodetic.from_ecef(ecef_m[0])
    east_m, north_m, _ = first.enu_axes() @ (ecef_m - ecef_m[0]).T
    axes.plot(east_m, north_m, ".-", label="fixes")
    axes.plot(0, 0, "o", label="first: {:.6f}°, {:.6f}°".format(*first))
    axes.set(xlabel="east (m)", ylabel="north (m)")
    axes.axis("equal")
    axes.legend()
    figure.savefig(path, dpi=120)


def plot_mower(path: Path, mower: Mower, curves: list[Curve]) -> None:
    figure = _figure("A simulated mower, with a simulated receiver and wheels", width_in=12)
    garden, errors = figure.subplots(1, 2)
    corner_m, opposite_m = ROOF_CORNERS_M
    garden.fill_between([corner_m.real, opposite_m.real], corner_m.imag, opposite_m.imag, **_ROOF)
    errors.axvspan(mower.roof.start_s, mower.roof.end_s, **_ROOF)
    true_m = curves[0].true_m
    garden.plot(true_m.real, true_m.imag, color="#bbf7d0", linewidth=9, label="true path")
    garden.plot(0, 0, "ks", label="dock", zorder=3)
    for curve, colour in zip(curves, _COLOURS, strict=True):
        label = f"{curve.label}: {100 * curve.rms_m:.0f} cm RMS"
        errors.plot(curve.elapsed_s, curve.error_m, color=colour, label=label)
    for at in 0, -1:  # The other is the antenna's.
        garden.plot(curves[at].places_m.real, curves[at].places_m.imag, color=_COLOURS[at])
    garden.set(xlabel="east (m)", ylabel="north (m)")
    garden.axis("equal")
    garden.legend(loc="lower right", ncol=3, frameon=False)
    errors.set(xlabel="time (s)", ylabel="horizontal error (m)")
    errors.set_ylim(0, 1.35 * errors.get_ylim()[1])
    errors.legend(loc="upper left", frameon=False)
    figure.savefig(path, dpi=120)


def _figure(title: str, width_in: float) -> Any:
    figure = require("matplotlib.figure", "The demo's plot").Figure(
        (width_in, 4.8), layout="constrained"
    )
    figure.suptitle(title)
    return figure
