"""Satellite states for an epoch, from the best source that each satellite has.

Every source is refitted as a short polynomial, so that an epoch costs a few array operations
however many satellites and kinds of orbit there are.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.beidou import beidou_kind
from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.code_biases import CodeBiases
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.correction_store import CorrectionStore
from akf_nav.gnss.ephemeris import (
    BroadcastData,
    Ephemeris,
    GlonassEphemeris,
    KeplerEphemeris,
    Klobuchar,
)
from akf_nav.gnss.ephemeris_store import EphemerisStore
from akf_nav.gnss.group_delays import DelaySource, group_delay_s, signal_delay_s
from akf_nav.gnss.health import is_healthy, is_signal_healthy
from akf_nav.gnss.precise import CLOCK_BANDS, PreciseProducts, ionosphere_free_weights
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.signals import BANDS, SATELLITE_SLOTS, SIGNALS, System, system_of
from akf_nav.gnss.ssr import Correction, Corrections, clocks_to_correct_m, offsets_m, track_axes
from akf_nav.gnss.time import WEEK_S, GpsTime

_ARC_S = 900.0  # Seven terms follow an orbit to 0.1 mm over this span.
_DEGREES = np.arange(7)
_NODES = -np.cos((_DEGREES + 0.5) * np.pi / len(_DEGREES))  # Chebyshev's
_AT_NODES = _NODES[:, None] ** _DEGREES
_FIT = np.linalg.inv(_AT_NODES)
_DERIVATIVE = np.diag(_DEGREES[1:] / (_ARC_S / 2), 1)
_RATES_AT_NODES = _AT_NODES @ _DERIVATIVE @ _FIT
_SYSTEM_BANDS = [[band for band in BANDS if band.system is system] for system in System]
_FIRST_SIGNALS = np.searchsorted([it.band.system for it in SIGNALS], range(len(System) + 1))
_SYSTEM_SIGNALS = [slice(*ends) for ends in pairwise(_FIRST_SIGNALS.tolist())]  # In SIGNALS.


class SatelliteStates(NamedTuple):
    """At transmit time, in the ECEF frame of that instant."""

    position_m: Floats
    velocity_mps: Floats
    clock_m: Floats
    drift_mps: Floats


class Orbits:
    """Its public arrays are indexed by satellite, and are current after `prepare`."""

    def __init__(self) -> None:
        self.broadcast = EphemerisStore()
        self.precise = np.zeros(SATELLITE_SLOTS, bool)
        self.channel = np.zeros(SATELLITE_SLOTS, int)
        self.beidou_kind = np.zeros(SATELLITE_SLOTS, int)
        self.has_group_delays = np.zeros(SATELLITE_SLOTS, bool)  # Only an ephemeris gives them.
        # These three are [satellite, signal].
        self.group_delay_m = np.zeros((SATELLITE_SLOTS, len(SIGNALS)))
        self.delay_source = np.full((SATELLITE_SLOTS, len(SIGNALS)), int(DelaySource.NONE))
        self.unhealthy = np.zeros((SATELLITE_SLOTS, len(SIGNALS)), bool)
        self.corrected_s = np.full(SATELLITE_SLOTS, np.nan)  # The epoch of the correction in use.
        self.corrected: set[int] = set()  # Those that have one.
        self.products, self.corrections = PreciseProducts(), CorrectionStore()
        self._usable = np.zeros(SATELLITE_SLOTS, bool)
        self._stale = np.ones(SATELLITE_SLOTS, bool)
        self._centre_s = np.zeros(SATELLITE_SLOTS)
        self._arcs = np.zeros((SATELLITE_SLOTS, len(_DEGREES), 8))  # x, y, z, clock and their rates
        self._plain_arcs = self._arcs.copy()  # Without the corrections.
        self._axes = np.zeros((SATELLITE_SLOTS, len(_NODES), 3, 3))  # Theirs, at each node.
        self._named: dict[int, KeplerEphemeris] = {}  # By satellite: what its correction names.
        self._unmatched = np.zeros(SATELLITE_SLOTS, bool)  # Its correction may have changed.
        self._code_biases = CodeBiases(self.group_delay_m, self.delay_source)
        self._steps_m = np.zeros((SATELLITE_SLOTS, 4))
        self._covered = np.zeros(SATELLITE_SLOTS, bool)
        self._has_products = False
        self._last_healthy: dict[int, Ephemeris] = {}

    def add(self, data: NavigationData | Corrections) -> None:
        if isinstance(data, BroadcastData):
            self.broadcast.add(data)
            if not isinstance(data, Klobuchar):
                self._stale[data.satellite] = True
        elif isinstance(data, Corrections):
            self.corrections.add(data)
        else:
            self.products.add(data)
            self._has_products = True
            self._stale[:] = True

    def prepare(self, time: GpsTime, satellites: Ints) -> Bools:
        """Choose each satellite's source for this epoch, and say which have a healthy one."""
        centre_s = (time.gps_s // _ARC_S + 0.5) * _ARC_S
        outdated = self._stale[satellites] | (self._centre_s[satellites] != centre_s)
        if self._has_products:
            covered = np.isfinite(self.products.clocks(satellites, time.gps_s)[0])
            covered &= self.products.covers(time.gps_s)
            outdated |= covered != self._covered[satellites]
            self._covered[satellites] = covered
        if self.corrections.advance(time.gps_s):
            self._unmatched[:] = True
        if np.count_nonzero(outdated | self._unmatched[satellites]):
            was_usable, old_m = self._usable[satellites], self._evaluate(time, satellites, 0.0)
            had_delays = self.has_group_delays[satellites]
            self._renew(time.gps_s, centre_s, satellites, outdated)
            # The first group delays move a precise clock by metres, which is no range error.
            was_usable &= had_delays == self.has_group_delays[satellites]
            step_m = self._evaluate(time, satellites, 0.0) - old_m
            self._steps_m[satellites] += np.where(was_usable[:, None], step_m[:, :4], np.nan)
        return self._usable[satellites]

    def take_steps_m(self, satellites: Ints) -> Floats:
        """How far changes of source have moved x, y, z and the clock, since each was last taken.

        NaN for a satellite that was without a usable source in between.
        """
        steps_m: Floats = self._steps_m.take(satellites, 0)
        self._steps_m[satellites] = 0.0
        return steps_m

    def modelled_m(self, time: GpsTime, satellites: Ints) -> Floats:
        """x, y, z and the clock, without the steps that have not been taken."""
        modelled_m: Floats = (
            self._evaluate(time, satellites, 0.0)[:, :4] - self._steps_m[satellites]
        )
        return modelled_m

    def resume(self, time: GpsTime, satellites: Ints, modelled_m: Floats) -> None:
        """Goes on from another run's `modelled_m`, whatever sources that had."""
        is_usable = self.prepare(time, satellites)
        step_m = self._evaluate(time, satellites, 0.0)[:, :4] - modelled_m
        self._steps_m[satellites] = np.where(is_usable[:, None], step_m, np.nan)

    def at_transmission(self, time: GpsTime, satellites: Ints, code_m: Floats) -> SatelliteStates:
        states = self._evaluate(time, satellites, code_m / LIGHT_MPS)
        velocity_mps, clock_m = states[:, 4:7].copy(), states[:, 3]
        # The code gives the transmit time by the satellite's clock, which is up to 1 ms off.
        position_m = states[:, :3] - velocity_mps * (clock_m / LIGHT_MPS)[:, None]
        return SatelliteStates(position_m, velocity_mps, clock_m, states[:, 7])

    def _evaluate(self, time: GpsTime, satellites: Ints, earlier_s: Floats | float) -> Floats:
        since_s = time.week * WEEK_S - self._centre_s[satellites] + time.tow_s - earlier_s
        powers = (since_s / (_ARC_S / 2))[:, None, None].repeat(len(_DEGREES), 2)
        powers[:, :, 0] = 1.0
        states: Floats = (powers.cumprod(2) @ self._arcs.take(satellites, 0))[:, 0]
        if self._has_products:
            offset_m, rate_mps = self.products.clocks(satellites, time.gps_s)
            precise = self.precise[satellites]
            states[:, 3] += np.where(precise, offset_m - rate_mps * earlier_s, 0.0)
            states[:, 7] += np.where(precise, rate_mps, 0.0)
        return states

    def _renew(self, gps_s: float, centre_s: float, satellites: Ints, outdated: Bools) -> None:
        """Refits the outdated, and those whose correction names another ephemeris. Corrects all."""
        uncovered = satellites[~self._covered[satellites]].tolist()
        matched = self.corrections.matched(uncovered, gps_s, self.broadcast)
        for row, satellite in enumerate(satellites.tolist()):
            before = self._named.pop(satellite, None)
            if satellite in matched:
                self._named[satellite] = matched[satellite][1]
            outdated[row] |= self._named.get(satellite) is not before
        if np.count_nonzero(outdated):
            self._fit(gps_s, centre_s, satellites[outdated])
        self._unmatched[satellites], self.corrected_s[satellites] = False, np.nan
        if source := self.corrections.source:
            usable = {it: found[0] for it, found in matched.items() if self._usable[it]}
            self._code_biases.apply(source, usable, satellites[outdated].tolist())
            if usable:
                self._correct(centre_s, usable)
            self.corrected = self.corrected.difference(satellites.tolist()).union(usable)

    def _correct(self, centre_s: float, corrections: dict[int, Correction]) -> None:
        satellites, values = np.array(list(corrections)), list(corrections.values())
        nodes_m = offsets_m(values, self._axes[satellites], centre_s + _NODES * (_ARC_S / 2))
        common_m, bias_m = self.corrections.common_clock_m(), self._code_biases.for_clock_m
        nodes_m[:, :, 3] -= [[common_m[system_of(it)] + bias_m[it]] for it in corrections]
        self._arcs[satellites] = self._plain_arcs[satellites] + _arcs_through(nodes_m)
        self.corrected_s[satellites] = [it.epoch_s for it in values]

    def _fit(self, gps_s: float, centre_s: float, satellites: Ints) -> None:
        typical_s = max(gps_s, centre_s)  # A file also holds what is sent during the arc.
        orbits = [self.broadcast.current(one, typical_s) for one in satellites.tolist()]
        offsets_s = _NODES * (_ARC_S / 2)
        nodes_m = np.full((len(satellites), len(_NODES), 4), np.nan)
        if (covered := self._covered[satellites]).any():
            from_now_s = offsets_s + (centre_s - gps_s)
            nodes_m[covered] = self.products.states(satellites[covered], gps_s, from_now_s)
        precise = np.isfinite(nodes_m).all(axis=(1, 2))
        self.precise[satellites] = precise
        healthy = {row: orbit for row, orbit in enumerate(orbits) if orbit and is_healthy(orbit)}
        named = {row: self._named.get(orbit.satellite, orbit) for row, orbit in healthy.items()}
        if fallback := {row: orbit for row, orbit in named.items() if not precise[row]}:
            centre = GpsTime.from_seconds(centre_s)
            nodes_m[list(fallback)] = broadcast_states(list(fallback.values()), centre, offsets_s)
        if rows := [row for row, orbit in fallback.items() if orbit.satellite in self._named]:
            motion = nodes_m[rows, :, :3], _RATES_AT_NODES @ nodes_m[rows, :, :3]
            to_correct = [self._named[it] for it in satellites[rows].tolist()]
            nodes_m[rows, :, 3] = clocks_to_correct_m(to_correct, centre_s + offsets_s, *motion)
            self._axes[satellites[rows]] = track_axes(*motion)

        for row, (satellite, orbit) in enumerate(zip(satellites.tolist(), orbits, strict=True)):
            self._store_health(satellite, orbit.health if orbit else 0, gps_s)
            if row in healthy:
                self._last_healthy[satellite] = named[row]
            if orbit and row not in healthy:
                nodes_m[row] = np.nan
            elif satellite in self._last_healthy:  # Delays and channel outlast their ephemeris.
                nodes_m[row, :, 3] -= self._store_delays(self._last_healthy[satellite], gps_s)
            elif system_of(satellite) is System.GLONASS:  # Its channel is unknown.
                nodes_m[row] = np.nan
        radius_m = np.linalg.norm(nodes_m[:, :, :3], axis=2)
        usable = ((radius_m > 2e7) & (radius_m < 5e7) & (abs(nodes_m[:, :, 3]) < 3e7)).all(axis=1)
        arcs = _arcs_through(np.where(usable[:, None, None], nodes_m, 0.0))
        self._arcs[satellites] = self._plain_arcs[satellites] = arcs
        self._usable[satellites] = usable
        self._centre_s[satellites] = centre_s
        self._stale[satellites] = False

    def _store_health(self, satellite: int, health: int, gps_s: float) -> None:
        alerted = self.broadcast.alerted_bands(satellite, gps_s)
        self.unhealthy[satellite] = False
        if health or alerted:
            signals = _SYSTEM_SIGNALS[system_of(satellite)]
            self.unhealthy[satellite, signals] = [
                not is_signal_healthy(signal, health, alerted) for signal in SIGNALS[signals]
            ]

    def _store_delays(self, orbit: Ephemeris, gps_s: float) -> float:
        """Store what the ephemeris says of the signals. Returns the delay to take off the clock.

        Referring the clock to the first band makes it the same from every kind of message.
        """
        satellite, system = orbit.satellite, system_of(orbit.satellite)
        signals, bands = _SYSTEM_SIGNALS[system], _SYSTEM_BANDS[system]
        by_band_s = {band.digit: group_delay_s(orbit, band) for band in bands}
        delays_s = [by_band_s[signal.band.digit] for signal in SIGNALS[signals]]
        first_s = delays_s[0]
        self.delay_source[satellite, signals] = DelaySource.EPHEMERIS.value
        if by_code_s := self.broadcast.signal_delays_s(satellite, gps_s):
            for at, signal in enumerate(SIGNALS[signals]):
                if (own_s := signal_delay_s(orbit, signal, by_code_s)) is not None:
                    delays_s[at] = own_s
                    self.delay_source[satellite, signals.start + at] = DelaySource.SIGNAL
        self.group_delay_m[satellite, signals] = [LIGHT_MPS * (it - first_s) for it in delays_s]
        self.has_group_delays[satellite] = True
        self.beidou_kind[satellite] = beidou_kind(orbit)
        if isinstance(orbit, GlonassEphemeris):
            self.channel[satellite] = orbit.channel
        if self.precise[satellite]:
            pair_s = [by_band_s[band.digit] for band in CLOCK_BANDS[system]]
            first_s -= float(ionosphere_free_weights(system) @ pair_s)
        self._code_biases.in_clock_m[satellite] = LIGHT_MPS * first_s
        return LIGHT_MPS * first_s


def _arcs_through(nodes_m: Floats) -> Floats:
    """The polynomials of x, y, z and the clock, and those of their rates."""
    arcs = _FIT @ nodes_m
    return np.concatenate([arcs, _DERIVATIVE @ arcs], axis=2)
