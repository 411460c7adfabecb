"""The akf filter as a FilterState, and back. Elements go by name, so their keys are free to change.

The names here are stored in state files, and must stay as they are whatever the code calls things.
Provisional updates are left out unless they are `given`, and so is what a few epochs teach again.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.error_model import ErrorModel
from akf_nav.estimation.akf.measurement_noise import MeasurementNoise
from akf_nav.estimation.filter_interface import FilterState
from akf_nav.estimation.kalman import Process, PseudoMeasurement, State
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.gnss.signals import BANDS, SIGNALS, satellite_name

_RECEIVER = {
    "position": states.POSITION,
    "velocity": states.VELOCITY,
    "frame offset": states.FRAME_OFFSET,
    "clock": states.CLOCK,
    "drift": states.DRIFT,
    "time tag offset": states.TIME_TAG_OFFSET,
    "wind-up": states.WIND_UP,
    "divergence": states.DIVERGENCE,
    "wet delay": states.WET_DELAY,
    "shell": states.SHELL,
}
# By stored name: the attribute of MeasurementNoise.
_LEARNT = {
    "white_share": "white_share",
    "samples": "white_samples",
    "code_factor": "code_factor",
    "phase_factor": "phase_factor",
    "age_s": "age_s",
}


def saved(
    state: State, given: list[PseudoMeasurement], model: ErrorModel, noise: MeasurementNoise
) -> FilterState:
    satellites = np.flatnonzero(state.index[states.SATELLITE_KEYS[:, states.RANGE_ERROR]] >= 0)
    signals = {it: model.signal[it].tolist() for it in satellites.tolist()}
    keys = {name: key for name, key in _names(signals) if state.index[key] >= 0}
    mean, covariance = state.given(given, of := np.array(list(keys.values())))
    return FilterState(
        names=list(keys),
        mean=mean,
        covariance=covariance,
        processes=np.column_stack([model.density[of], model.decay_per_s[of], model.observed_s[of]]),
        signals=signals,
        learnt={name: getattr(noise, attribute) for name, attribute in _LEARNT.items()},
    )


def restore(model: ErrorModel, noise: MeasurementNoise, saved: FilterState) -> Process:
    """Fills new models, and returns the state's prior, without any element of an unknown name."""
    key_of = dict(_names(saved.signals))
    rows = [row for row, name in enumerate(saved.names) if name in key_of]
    keys = np.array([key_of[saved.names[row]] for row in rows])
    prior = Process(keys, 0.0, saved.covariance[np.ix_(rows, rows)], saved.mean[rows])
    of_satellite = keys >= states.SATELLITE_KEYS.min()
    keys, processes = keys[of_satellite], saved.processes[rows][of_satellite]
    model.density[keys], model.decay_per_s[keys], model.observed_s[keys] = processes.T
    model.in_view_s[keys] = model.sky_s
    for satellite, signals in saved.signals.items():
        model.signal[satellite] = signals
    for name in saved.learnt.keys() & _LEARNT:
        setattr(noise, _LEARNT[name], saved.learnt[name])
    return prior


def _names(signals: dict[int, list[int]]) -> Iterator[tuple[str, int]]:
    for name, elements in _RECEIVER.items():
        keys = np.r_[elements].tolist()
        yield from ((f"{name} {at}" if keys[1:] else name, key) for at, key in enumerate(keys))
    for band, key in zip(BANDS, states.BAND_BIAS_KEYS.tolist(), strict=True):
        yield f"{band.system.name} {band.name} bias", key
    for satellite, pair in signals.items():
        name, keys = satellite_name(satellite), states.SATELLITE_KEYS[satellite].tolist()
        yield f"{name} range error", keys[states.RANGE_ERROR]
        yield f"{name} ionosphere", keys[states.IONOSPHERE]
        for column, signal in enumerate(pair):
            if signal != NO_SIGNAL:
                yield f"{name} {SIGNALS[signal].code} code bias", keys[states.CODE_BIAS][column]
                yield f"{name} {SIGNALS[signal].code} ambiguity", keys[states.AMBIGUITY][column]
