"""Gathers the parts of each satellite's navigation message until they make an ephemeris."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from akf_nav.gnss.ephemeris import BroadcastData, Ephemeris, Klobuchar
from akf_nav.gnss.signals import LAST_PRN, System, is_beidou_geostationary, satellite_id
from akf_nav.ublox.messages import Sfrbx
from akf_nav.ublox.navigation.beidou import D1, D2
from akf_nav.ublox.navigation.galileo import FNAV, INAV
from akf_nav.ublox.navigation.glonass import GLONASS, UNKNOWN_SLOT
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
_UNKNOWN_SV_ID = 255

_Source = tuple[str, int]


class Collector:
    """Combines parts from different frames, and from bands that carry the same message."""

    def __init__(self) -> None:
        self._received: dict[_Source, dict[int, tuple[float, Values]]] = defaultdict(dict)
        self._latest: dict[_Source, Ephemeris] = {}
        self._ionosphere: Klobuchar | None = None

    def add(self, sfrbx: Sfrbx, now_s: float, leap_s: int) -> BroadcastData | None:
        """The data that this subframe completes, unless it is unchanged. Raises SkipError."""
        message, satellite = _identify(sfrbx)
        if (part := message.read(sfrbx.words)) is None:
            return None
        number, values = part
        if number not in message.needed:
            return self._new_ionosphere(klobuchar(values, now_s))
        # A GLONASS satellite has its channel from the start, and its slot only after string 4.
        source = (message.name, sfrbx.freq_id if message is GLONASS else satellite)
        parts = self._store(source, number, values, now_s, message.lifetime_s)
        reception = Reception(satellite, sfrbx.freq_id, now_s, leap_s)
        orbit = message.assemble(parts, reception) if parts.keys() == message.needed else None
        latest = self._latest.get((message.name, satellite))
        if orbit is None and latest and values.get("health"):
            # Report bad health at once, before the rest of its ephemeris arrives.
            orbit = replace(latest, health=int(values["health"]), transmitted_s=now_s)
        return self._new_ephemeris(message, orbit) if orbit else None

    def _store(
        self, source: _Source, number: int, values: Values, now_s: float, lifetime_s: float
    ) -> dict[int, Values]:
        received = self._received[source]
        received.pop(number, None)  # Keeps the parts in order of reception.
        received[number] = (now_s, values)
        return {
            key: part for key, (at_s, part) in received.items() if abs(now_s - at_s) < lifetime_s
        }

    def _new_ephemeris(self, message: Format, orbit: Ephemeris) -> Ephemeris | None:
        latest = self._latest.get((message.name, orbit.satellite))
        if latest and replace(orbit, transmitted_s=latest.transmitted_s) == latest:
            return None
        self._latest[message.name, orbit.satellite] = orbit
        return orbit

    def _new_ionosphere(self, model: Klobuchar | None) -> Klobuchar | None:
        known = self._ionosphere
        if model is None or (known and (known.alpha, known.beta) == (model.alpha, model.beta)):
            return None
        self._ionosphere = model
        return model


def _identify(sfrbx: Sfrbx) -> tuple[Format, int]:
    """Identifies the message by its signal, since several kinds have the same length."""
    system = SYSTEM_BY_GNSS_ID.get(sfrbx.gnss_id)
    if system is None:
        raise SkipError(Skip.UNUSED_MESSAGE)
    message = _FORMAT_BY_CODE[system].get(CODE_BY_SIG_ID[system].get(sfrbx.sig_id, ""))
    slot_unknown = message is GLONASS and sfrbx.sv_id == _UNKNOWN_SV_ID
    if message is None or not (slot_unknown or 1 <= sfrbx.sv_id <= LAST_PRN[system]):
        raise SkipError(Skip.UNUSED_MESSAGE)
    if len(sfrbx.words) not in message.word_counts:
        raise SkipError(Skip.DAMAGED)
    satellite = UNKNOWN_SLOT if slot_unknown else satellite_id(system, sfrbx.sv_id)
    return D2 if is_beidou_geostationary(satellite) else message, satellite
