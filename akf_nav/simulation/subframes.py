"""Which part of its navigation message each satellite sends when."""

from __future__ import annotations

from collections.abc import Iterator

from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage
from akf_nav.gnss.signals import SYSTEM_STRIDE, system_of
from akf_nav.gnss.time import BEIDOU_LAG_S, WEEK_S
from akf_nav.simulation.encoders import Words, beidou_subframe, inav_page, lnav_subframe
from akf_nav.simulation.propagation import BROADCAST_IONOSPHERE
from akf_nav.simulation.sky import Sky
from akf_nav.ublox.messages import Sfrbx
from akf_nav.ublox.navigation import beidou
from akf_nav.ublox.signals import GNSS_ID_BY_SYSTEM

_FRAME_S = 30
_SUBFRAME_S = 6
_PAGE_S = 2
# The I/NAV words of a frame by sigId (Galileo OS SIS ICD, 4.3.3). E1-B starts on odd seconds.
_E1B, _E5B = 1, 5
_INAV_ORDER = {
    _E1B: (2, 4, 6, 7, 8, 0, 0, 0, 0, 0, 1, 3, 5, 0, 0),
    _E5B: (1, 3, 5, 7, 8, 0, 0, 0, 0, 0, 2, 4, 6, 0, 0),
}
_B1I, _B2I = 0, 2


def subframes_ending(
    sky: Sky, orbit: KeplerEphemeris, end_s: int, locked_s: float
) -> Iterator[Sfrbx]:
    """The parts that a satellite finishes sending at `end_s`, if it was tracked throughout."""
    if orbit.message is NavMessage.INAV:
        if locked_s >= _PAGE_S:
            start_s = end_s - _PAGE_S
            sig_id = _E1B if start_s % 2 else _E5B
            number = _INAV_ORDER[sig_id][start_s % _FRAME_S // _PAGE_S]
            yield _sfrbx(orbit, sig_id, inav_page(number, sky.ephemeris(orbit, start_s), start_s))
        return
    start_s = end_s - _SUBFRAME_S
    lag_s = BEIDOU_LAG_S if orbit.message is NavMessage.D1 else 0
    frame, in_frame_s = divmod((start_s - lag_s) % WEEK_S, _FRAME_S)
    if in_frame_s % _SUBFRAME_S or locked_s < _SUBFRAME_S:
        return
    number, ephemeris = in_frame_s // _SUBFRAME_S + 1, sky.ephemeris(orbit, start_s)
    if orbit.message is NavMessage.LNAV:
        ionosphere = BROADCAST_IONOSPHERE if frame % 25 + 1 == 18 else None
        yield _sfrbx(orbit, 0, lnav_subframe(number, ephemeris, start_s, ionosphere))
    else:
        layout = beidou.D1_SUBFRAMES.get(number, beidou.HEAD)
        words = beidou_subframe(layout, number, ephemeris, start_s)
        yield from (_sfrbx(orbit, sig_id, words) for sig_id in (_B1I, _B2I))


def _sfrbx(orbit: KeplerEphemeris, sig_id: int, words: Words) -> Sfrbx:
    gnss_id = GNSS_ID_BY_SYSTEM[system_of(orbit.satellite)]
    return Sfrbx(gnss_id, orbit.satellite % SYSTEM_STRIDE, sig_id, 0, 0, 2, words)
