"""At 20 Hz the Doppler averages so well that a bias of 1 mm/s drags the track by decimetres."""

import numpy as np
from estimation.scenes import simulate

from akf_nav.api import navigate
from akf_nav.estimation.akf.measurement_noise import MeasurementNoise
from akf_nav.estimation.measurements.observations import DOPPLER
from akf_nav.gnss.signals import System
from akf_nav.simulation import channels
from akf_nav.simulation.trajectories import standing_still


def test_a_noiseless_doppler_is_modelled_with_the_rates_of_the_atmosphere(monkeypatch):
    for name in "_RATE_NOISE_MPS", "DOPPLER_STDEV_HZ":  # Both, to keep the stated sigma.
        monkeypatch.setattr(channels, name, 1e-4 * getattr(channels, name))
    # With one system, the low satellites' Dopplers are used too.
    _, items = simulate(120, trajectory=standing_still, systems=(System.GALILEO,))
    residuals_mps = []
    adapt = MeasurementNoise.adapt

    def note(noise, fit, *rest):
        residuals_mps.append(np.nansum(fit.residuals[DOPPLER], axis=1))
        adapt(noise, fit, *rest)

    monkeypatch.setattr(MeasurementNoise, "adapt", note)
    list(navigate(items))
    assert abs(np.mean(residuals_mps[-60:], axis=0)).max() < 0.0005
