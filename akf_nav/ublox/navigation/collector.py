"""Gathers the parts of each satellite's navigation message until they make an ephemeris."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from akf_nav.gnss.ephemeris import BroadcastData, Ephemeris, Klobuchar, SignalAlert, SignalDelays
from akf_nav.gnss.signals import LAST_PRN, System, satellite_id
from akf_nav.ublox.messages import Sfrbx
from akf_nav.ublox.navigation.beidou import D1, D2, has_d2_timing
from akf_nav.ublox.navigation.galileo import FNAV, INAV
from akf_nav.ublox.navigation.glonass import GLONASS, UNKNOWN_SLOT
from akf_nav.ublox.navigation.lnav import LNAV, is_cnav, klobuchar
from akf_nav.ublox.navigation.parts import Format, Reception, Skip, SkipError, Values
from akf_nav.ublox.navigation.signal_delays import DELAY_READERS, DelayReader, read_cnav
from akf_nav.ublox.signals import BEIDOU_D2_SIG_IDS, CODE_BY_SIG_ID, SYSTEM_BY_GNSS_ID

_FORMAT_BY_CODE = {
    System.GPS: {"1C": LNAV},
    System.QZSS: {"1C": LNAV, "1E": LNAV},
    # Early firmware gives sigId 0, E1-C, which carries no data.
    System.GALILEO: {"1B": INAV, "1C": INAV, "7I": INAV, "5I": FNAV},
    System.BEIDOU: {"2I": D1, "7I": D1, "6I": D1},
    System.GLONASS: {"1C": GLONASS, "2C": GLONASS},
}
_UNKNOWN_SV_ID = 255
_D2_MEMORY_S = 60.0
_REPEAT_DELAYS_S = 3600.0  # Unchanged delays are passed on again, so that they do not expire.

_Source = tuple[str, int]


class Collector:
    """Combines parts from different frames, and from bands that carry the same message."""

    def __init__(self) -> None:
        self._received: dict[_Source, dict[int, tuple[float, Values]]] = defaultdict(dict)
        self._latest: dict[_Source, Ephemeris] = {}
        self._ionosphere: Klobuchar | None = None
        self._delays: dict[tuple[int, tuple[str, ...]], SignalDelays] = {}
        self._alerts: set[tuple[int, str]] = set()  # Satellite and band of each raised alert.
        self._last_d2_s: dict[int, float] = {}  # By BeiDou PRN.

    def add(self, sfrbx: Sfrbx, now_s: float, leap_s: int) -> Iterator[BroadcastData]:
        """The data that this subframe completes or changes. Raises SkipError."""
        system, code, satellite = _identify(sfrbx)
        if read_delays := _delay_reader(system, code, sfrbx):
            yield from self._new_delays(satellite, read_delays(sfrbx.words), now_s)
            return
        message = self._format(system, code, sfrbx, now_s)
        if (part := message.read(sfrbx.words)) is None:
            return
        number, values = part
        if "alert" in values:
            yield from self._new_alert(satellite, code[0], bool(values["alert"]), now_s)
        if number in message.needed:
            reception = Reception(satellite, sfrbx.freq_id, now_s, leap_s)
            yield from self._new_ephemeris(message, number, values, reception)
        else:
            yield from self._new_ionosphere(klobuchar(values, now_s))

    def _format(self, system: System, code: str, sfrbx: Sfrbx, now_s: float) -> Format:
        """Goes by the signal, since several kinds of message have the same length."""
        if (message := _FORMAT_BY_CODE[system].get(code)) is None:
            raise SkipError(Skip.UNUSED_MESSAGE)
        if len(sfrbx.words) not in message.word_counts:
            raise SkipError(Skip.DAMAGED)
        if message is not D1:
            return message
        # Firmware that gives no sigId shows a geostationary satellite only by its timing.
        if sfrbx.sig_id in BEIDOU_D2_SIG_IDS or has_d2_timing(sfrbx.words):
            self._last_d2_s[sfrbx.sv_id] = now_s
        return D2 if abs(now_s - self._last_d2_s.get(sfrbx.sv_id, math.inf)) < _D2_MEMORY_S else D1

    def _new_ephemeris(
        self, message: Format, number: int, values: Values, reception: Reception
    ) -> Iterator[Ephemeris]:
        satellite, now_s = reception.satellite, reception.now_s
        # A GLONASS satellite has its channel from the start, and its slot only after string 4.
        source = (message.name, reception.freq_id if message is GLONASS else satellite)
        parts = self._store(source, number, values, now_s, message.lifetime_s)
        orbit = message.assemble(parts, reception) if parts.keys() == message.needed else None
        latest = self._latest.get((message.name, orbit.satellite if orbit else satellite))
        if orbit is None and latest and values.get("health"):
            # Report bad health at once, before the rest of its ephemeris arrives.
            orbit = replace(latest, health=int(values["health"]), transmitted_s=now_s)
        if orbit and not (latest and replace(orbit, transmitted_s=latest.transmitted_s) == latest):
            self._latest[message.name, orbit.satellite] = orbit
            yield orbit

    def _store(
        self, source: _Source, number: int, values: Values, now_s: float, lifetime_s: float
    ) -> dict[int, Values]:
        received = self._received[source]
        received.pop(number, None)  # Keeps the parts in order of reception.
        received[number] = (now_s, values)
        return {
            key: part for key, (at_s, part) in received.items() if abs(now_s - at_s) < lifetime_s
        }

    def _new_ionosphere(self, model: Klobuchar | None) -> Iterator[Klobuchar]:
        known = self._ionosphere
        if model and not (known and (known.alpha, known.beta) == (model.alpha, model.beta)):
            self._ionosphere = model
            yield model

    def _new_delays(
        self, satellite: int, delays_s: dict[str, float], now_s: float
    ) -> Iterator[SignalDelays]:
        new = SignalDelays(satellite, now_s, tuple(delays_s), tuple(delays_s.values()))
        known = self._delays.get((satellite, new.codes))
        is_recent = known and abs(now_s - known.transmitted_s) < _REPEAT_DELAYS_S
        if delays_s and not (known and is_recent and known.delays_s == new.delays_s):
            self._delays[satellite, new.codes] = new
            yield new

    def _new_alert(
        self, satellite: int, band: str, raised: bool, now_s: float
    ) -> Iterator[SignalAlert]:
        if raised != ((satellite, band) in self._alerts):
            self._alerts ^= {(satellite, band)}
            yield SignalAlert(satellite, now_s, band, raised)


def _identify(sfrbx: Sfrbx) -> tuple[System, str, int]:
    """The system, the RINEX code of the signal, and the satellite."""
    system = SYSTEM_BY_GNSS_ID.get(sfrbx.gnss_id)
    if system is None or (code := CODE_BY_SIG_ID[system].get(sfrbx.sig_id)) is None:
        raise SkipError(Skip.UNUSED_MESSAGE)
    if system is System.GLONASS and sfrbx.sv_id == _UNKNOWN_SV_ID:
        return system, code, UNKNOWN_SLOT
    if not 1 <= sfrbx.sv_id <= LAST_PRN[system]:
        raise SkipError(Skip.UNUSED_MESSAGE)
    return system, code, satellite_id(system, sfrbx.sv_id)


def _delay_reader(system: System, code: str, sfrbx: Sfrbx) -> DelayReader | None:
    """Firmware that gives no sigId reports CNAV as if it came on L1 C/A."""
    if _FORMAT_BY_CODE[system].get(code) is LNAV and is_cnav(sfrbx.words):
        return read_cnav
    return DELAY_READERS.get((system, code[0]))
