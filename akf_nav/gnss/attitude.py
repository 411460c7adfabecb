"""Satellite attitude and carrier-phase wind-up."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats

_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


def body_axes(satellites_m: Floats, sun_m: Floats) -> Floats:
    """Nominal yaw steering as [satellite, axis, 3]: z to the Earth, x on the Sun's side."""
    z = _unit(-satellites_m)
    y = _unit(_cross(z, sun_m - satellites_m))
    return np.stack([_cross(y, z), y, z], axis=1)


def wind_up_cycles(axes: Floats, direction: Floats, enu_axes: Floats) -> Floats:
    """Phase wind-up within half a cycle (Wu et al. 1993), for a level antenna that faces north.

    `direction` holds the unit vectors from the receiver to the satellites.
    """
    down = -direction
    north, west = enu_axes[1:2], -enu_axes[0:1]
    sent = axes[:, 0] - down * _dot(down, axes[:, 0]) - _cross(down, axes[:, 1])
    received = north - down * _dot(down, north) + _cross(down, west)
    angle_rad: Floats = np.arctan2(_dot(down, _cross(sent, received)), _dot(sent, received))
    return angle_rad[:, 0] / (2 * math.pi)


def _cross(a: Floats, b: Floats) -> Floats:  # np.cross takes three times as long.
    return a[:, _NEXT] * b[:, _LAST] - a[:, _LAST] * b[:, _NEXT]


def _dot(a: Floats, b: Floats) -> Floats:
    product: Floats = (a * b).sum(axis=1, keepdims=True)
    return product


def _unit(vectors: Floats) -> Floats:
    return vectors / np.sqrt(_dot(vectors, vectors))
