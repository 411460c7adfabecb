"""Driving in under a roof, whose edge fades and lengthens the signals one after another."""

from dataclasses import replace

import numpy as np
from estimation.rides import Ride

from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.signals import SIGNALS
from akf_nav.simulation.robot import Stage

STAGES = Stage(8), Stage(22, 0.5), Stage(4)


def test_base_link_is_not_dragged_with_the_fix():
    open_sky = Ride(STAGES)
    signals = open_sky.solutions[-1].signals
    # The sky closes from the front, in 2.4 s.
    ahead = np.cos(signals.elevation_rad) * np.sin(signals.azimuth_rad + 1.0)
    closing_s = dict(zip(signals.satellite.tolist(), 26 - 1.2 * ahead, strict=True))

    def under_the_edge(epoch):
        now_s = epoch.time.since(open_sky.receiver.start)
        since_s = now_s - np.array([closing_s.get(it, 26) for it in epoch.satellite.tolist()])
        covered = np.clip(since_s / 1.2, 0, 1)
        frequency_hz = np.array([SIGNALS[it].band.centre_hz for it in epoch.signal.tolist()])
        detour_cycles = 0.04 * covered**2 * frequency_hz / LIGHT_MPS
        faded = replace(
            epoch,
            phase_cycles=epoch.phase_cycles + detour_cycles,
            cn0_dbhz=epoch.cn0_dbhz - 15 * covered,
        )
        return faded.only(covered < 1)

    ride = Ride(STAGES, change=under_the_edge)
    ride.assert_honest()
    assert not ride.faults
    assert np.nanmax(ride.fix_m[ride.during(26)]) > 0.06
    assert ride.base_m[ride.during(11)].max() < 0.04
    assert ride.base_sigma_m[ride.during(11)].max() < 0.07
