"""Puts the corrections' code biases in the place of the broadcast group delays.

Only the sum of a clock and a bias has a meaning, and providers split it in their own ways, metres
apart. So they are split anew, as near as can be to the broadcast values that the filter began with.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints, median
from akf_nav.gnss.group_delays import DelaySource
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS, SIGNALS, System, signal_id, system_of
from akf_nav.gnss.ssr import Correction

_SIGNALS_OF = {
    system: [(at, signal) for at, signal in enumerate(SIGNALS) if signal.band.system is system]
    for system in System
}
_USUAL_PAIRS = {
    system: [signal_id(system, "1C"), signal_id(system, code)]
    for system, code in ((System.GPS, "2L"), (System.GALILEO, "7Q"))
}


class CodeBiases:
    """Writes into the tables that it is given, which are [satellite, signal].

    A bias changes slowly, so it outlasts its correction.
    """

    def __init__(self, delay_m: Floats, delay_source: Ints) -> None:
        self._delay_m, self._delay_source = delay_m, delay_source
        self.in_clock_m = np.zeros(len(delay_m))  # The delay that each broadcast clock has lost.
        self.for_clock_m: dict[int, float] = {}  # What each corrected clock is to lose as well.
        self._source = ""
        self._biases_m: dict[int, Mapping[str, float]] = {}
        self._zero_m = np.full(len(BANDS), np.nan)  # What all satellites share in a band.

    def apply(
        self, source: str, corrections: Mapping[int, Correction], refitted: Collection[int]
    ) -> None:
        """The `refitted` satellites have just been given their broadcast delays."""
        if source != self._source:
            self._source, self._biases_m, self.for_clock_m, self._zero_m[:] = source, {}, {}, np.nan
        changed = {
            satellite: it.code_biases_m
            for satellite, it in corrections.items()
            if it.code_biases_m and it.code_biases_m != self._biases_m.get(satellite)
        }
        self._biases_m |= changed
        if satellites := [it for it in self._biases_m if it in changed or it in refitted]:
            self._write(satellites)
        for satellite in corrections:  # Biases that come later must not move the clock.
            self.for_clock_m.setdefault(satellite, 0.0)

    def _write(self, satellites: list[int]) -> None:
        old_m = self._delay_m[satellites]
        change_m = np.array(list(map(self._delays_m, satellites))) - old_m
        is_given = np.isfinite(change_m)
        for band in set(BAND_OF_SIGNAL[is_given.any(axis=0)].tolist()):
            if np.isnan(self._zero_m[band]):
                self._zero_m[band] = median(change_m[:, band == BAND_OF_SIGNAL])
        change_m -= self._zero_m[BAND_OF_SIGNAL]
        for satellite, own_m in zip(satellites, change_m, strict=True):
            shared_m = median(own_m[_USUAL_PAIRS[system_of(satellite)]])
            own_m -= self.for_clock_m.setdefault(satellite, shared_m)
        self._delay_m[satellites] += np.where(is_given, change_m, 0.0)

    def _delays_m(self, satellite: int) -> Floats:
        """Of each signal: by its own bias, or else another's in its band, or else NaN."""
        biases_m, delay_m = self._biases_m[satellite], np.full(len(SIGNALS), np.nan)
        by_band_m = {code[0]: bias_m for code, bias_m in sorted(biases_m.items(), reverse=True)}
        for at, (band, code) in _SIGNALS_OF[system_of(satellite)]:
            delay_m[at] = -biases_m.get(code, by_band_m.get(band.digit, np.nan))
            if code in biases_m:
                self._delay_source[satellite, at] = DelaySource.CORRECTION
        delay_m -= self.in_clock_m[satellite]
        return delay_m
