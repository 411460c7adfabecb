"""From an epoch to the signals and satellites that a filter is given, with their geometry."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.measurements.carrier_check import CarrierCheck
from akf_nav.estimation.measurements.duplicate_signals import DuplicateSignals
from akf_nav.estimation.measurements.linearisation import Linearisation, linearise
from akf_nav.estimation.measurements.observations import Observations, tabulate
from akf_nav.estimation.measurements.receiver_biases import ReceiverBiases
from akf_nav.estimation.measurements.signal_in_space import range_error_model
from akf_nav.estimation.measurements.signal_selection import Candidates, SignalSelector
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Fault, Reason
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import SATELLITE_SLOTS


class Tuning:
    in_use_merit = 1.5  # Favours a satellite already in use, since its states have converged.


class Selection(NamedTuple):
    observations: Observations
    linearisation: Linearisation


class Selector:
    def __init__(self, settings: Settings, orbits: Orbits) -> None:
        self._orbits = orbits
        self._lowest_sine = math.sin(math.radians(settings.elevation_mask_deg))
        self._duplicates, self._carrier_check = DuplicateSignals(), CarrierCheck()
        self._receiver_biases = ReceiverBiases()
        self._signal_selector = SignalSelector(settings)
        self._most_satellites = settings.max_satellites
        self._in_use = np.zeros(SATELLITE_SLOTS, bool)
        self.most_lack_ephemerides = False

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self._duplicates.faults + self._carrier_check.faults

    @property
    def needs_restart(self) -> bool:
        """Whether the filter has had measurements with a fault that is now corrected."""
        return self._carrier_check.needs_restart or self._receiver_biases.needs_restart

    def restart(self) -> None:
        self._carrier_check.restart()
        self._receiver_biases.restart()

    def check_carriers_again(self) -> None:
        self._carrier_check.restart()

    def select(self, epoch: Epoch, expected_m: Floats | None) -> Selection | Reason:
        """Or why there are too few. `expected_m` is the filter's prediction, if there is one."""
        epoch = self._carrier_check.corrected(self._duplicates.resolved(epoch))
        tracked = self._signal_selector.choose(epoch, self._orbits)
        if len(tracked.satellite) < FEWEST_SATELLITES:
            return Reason.FEW_SIGNALS
        orbits = self._orbits
        has_orbit = orbits.prepare(epoch.time, tracked.satellite)
        known = tracked.only(has_orbit.nonzero()[0]).healthy(epoch, orbits.unhealthy)
        self.most_lack_ephemerides = 2 * len(known.satellite) < len(tracked.satellite)
        if len(known.satellite) < FEWEST_SATELLITES:
            return Reason.FEW_EPHEMERIDES

        epoch, known = self._receiver_biases.remove(epoch, known, orbits)
        satellites, code_m = known.satellite, epoch.code_m[known.first_places]
        states = orbits.at_transmission(epoch.time, satellites, code_m)
        linearisation = linearise(states, code_m, None if self.needs_restart else expected_m)
        if isinstance(linearisation, Reason):
            return linearisation
        plausible, sine = linearisation.plausible, linearisation.los.sin_elevation
        if 2 * np.count_nonzero(plausible) <= len(satellites):
            return Reason.INCONSISTENT

        rows = self._best(epoch, known, sine, plausible & (sine >= self._lowest_sine))
        if len(rows) < FEWEST_SATELLITES:
            return Reason.FEW_EPHEMERIDES if self.most_lack_ephemerides else Reason.FEW_SIGNALS
        return Selection(tabulate(epoch, known.only(rows), orbits), linearisation.only(rows))

    def _best(self, epoch: Epoch, known: Candidates, sine: Floats, eligible: Bools) -> Ints:
        """The rows to use, in order. Prefers good orbits, tracked phases and high elevation."""
        if np.count_nonzero(eligible) <= self._most_satellites:
            return eligible.nonzero()[0]
        range_error_m = np.sqrt(range_error_model(self._orbits, known.satellite)[:, 0])
        range_error_m[self._orbits.corrected_s[known.satellite] > 0] = 0.0
        merit = eligible * (0.5 + known.phases(epoch)) * (1 + sine) / (1 + range_error_m)
        merit[self._in_use[known.satellite]] *= Tuning.in_use_merit
        rows: Ints = np.sort(merit.argsort(kind="stable")[-self._most_satellites :])
        self._in_use.fill(False)
        self._in_use[known.satellite[rows]] = True
        return rows
