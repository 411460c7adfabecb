"""Gathers the parts of each satellite's navigation message until they make an ephemeris."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from akf_nav.gnss.ephemeris import BroadcastData, Ephemeris, Klobuchar
from akf_nav.gnss.signals import LAST_PRN, System, is_beidou_geostationary, satellite_id
from akf_nav.ublox.messages import Sfrbx
from akf_nav.ublox.navigation.beidou import D1, D2
from akf_nav.ublox.navigation.galileo import FNAV, INAV
from akf_nav.ublox.navigation.glonass import GLONASS, UNNAMED
from akf_nav.ublox.navigation.lnav import LNAV, klobuchar
from akf_nav.ublox.navigation.parts import Format, Reception, Skip, SkipError, Values
from akf_nav.ublox.signals import CODE_BY_SIG_ID, SYSTEM_BY_GNSS_ID

_FORMAT_BY_CODE = {
    System.GPS: {"1C": LNAV},
    System.QZSS: {"1C": LNAV, "1E": LNAV},
    # Early firmware gives sigId 0, E1-C, which carries no data.
    System.GALILEO: {"1B": INAV, "1C": INAV, "7I": INAV, "5I": FNAV},
    System.BEIDOU: {"2I": D1, "7I": D1, "6I": D1},
    System.GLONASS: {"1C": GLONASS, "2C": GLONASS},
}
_UNKNOWN_SLOT = 255

_Sender = tuple[str, int]


class Collector:
    """Bands that carry the same message share their parts, and parts outlive their frame."""

    def __init__(self) -> None:
        self._heard: dict[_Sender, dict[int, tuple[float, Values]]] = defaultdict(dict)
        self._latest: dict[_Sender, Ephemeris] = {}
        self._ionosphere: Klobuchar | None = None

    def add(self, sfrbx: Sfrbx, now_s: float, leap_s: int) -> BroadcastData | None:
        """What this subframe completes, if that is news. Raises SkipError."""
        form, satellite = _identify(sfrbx)
        if (part := form.read(sfrbx.words)) is None:
            return None
        number, values = part
        if number not in form.needed:
            return self._new_ionosphere(klobuchar(values, now_s))
        # A GLONASS satellite has its channel from the start, and its slot only after string 4.
        sender = (form.name, sfrbx.freq_id if form is GLONASS else satellite)
        parts = self._remember(sender, number, values, now_s, form.lifetime_s)
        reception = Reception(satellite, sfrbx.freq_id, now_s, leap_s)
        orbit = form.assemble(parts, reception) if parts.keys() == form.needed else None
        latest = self._latest.get((form.name, satellite))
        if orbit is None and latest and values.get("health"):
            # Bad health does not wait for the rest of the ephemeris that it came with.
            orbit = replace(latest, health=int(values["health"]), transmitted_s=now_s)
        return self._new_ephemeris(form, orbit) if orbit else None

    def _remember(
        self, sender: _Sender, number: int, values: Values, now_s: float, lifetime_s: float
    ) -> dict[int, Values]:
        heard = self._heard[sender]
        heard.pop(number, None)  # So that the order is that of the last hearing.
        heard[number] = (now_s, values)
        return {key: part for key, (at_s, part) in heard.items() if abs(now_s - at_s) < lifetime_s}

    def _new_ephemeris(self, form: Format, orbit: Ephemeris) -> Ephemeris | None:
        latest = self._latest.get((form.name, orbit.satellite))
        if latest and replace(orbit, transmitted_s=latest.transmitted_s) == latest:
            return None
        self._latest[form.name, orbit.satellite] = orbit
        return orbit

    def _new_ionosphere(self, model: Klobuchar | None) -> Klobuchar | None:
        known = self._ionosphere
        if model is None or (known and (known.alpha, known.beta) == (model.alpha, model.beta)):
            return None
        self._ionosphere = model
        return model


def _identify(sfrbx: Sfrbx) -> tuple[Format, int]:
    """Goes by the signal, since messages of different kinds can have the same length."""
    system = SYSTEM_BY_GNSS_ID.get(sfrbx.gnss_id)
    if system is None:
        raise SkipError(Skip.UNUSED_MESSAGE)
    form = _FORMAT_BY_CODE[system].get(CODE_BY_SIG_ID[system].get(sfrbx.sig_id, ""))
    unnamed = form is GLONASS and sfrbx.sv_id == _UNKNOWN_SLOT
    if form is None or not (unnamed or 1 <= sfrbx.sv_id <= LAST_PRN[system]):
        raise SkipError(Skip.UNUSED_MESSAGE)
    if len(sfrbx.words) not in form.word_counts:
        raise SkipError(Skip.DAMAGED)
    satellite = UNNAMED if unnamed else satellite_id(system, sfrbx.sv_id)
    return D2 if is_beidou_geostationary(satellite) else form, satellite
