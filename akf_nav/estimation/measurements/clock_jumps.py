"""Receivers keep their clock near GPS time by stepping it in whole milliseconds."""

from akf_nav.gnss.constants import LIGHT_MPS

MILLISECOND_M = LIGHT_MPS / 1000


def whole_milliseconds_m(offset_m: float) -> float:
    return round(offset_m / MILLISECOND_M) * MILLISECOND_M
