"""Simulated drives, and what tests measure on them."""

import numpy as np

from akf_nav import Epoch
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.decoder import Decoder


def simulate(duration_s, **scene):
    receiver = SimulatedReceiver(**{"satellites": 18, "head_start_s": 40, **scene})
    decoder = Decoder()
    return receiver, [item for one in receiver.messages(duration_s) for item in decoder.decode(one)]


def errors_m(receiver, solutions):
    return np.array([one.estimate.ecef_m - receiver.truth(one.time).ecef_m for one in solutions])


def each_epoch(items, change):
    return [change(item) if isinstance(item, Epoch) else item for item in items]


def largest_step_m(error_m):
    return np.linalg.norm(np.diff(error_m, axis=0), axis=1).max()


def in_tunnel(receiver, items, start_s, end_s):
    """The epochs of that span stay, with no signal in them."""

    def change(epoch):
        is_inside = start_s <= round(epoch.time.since(receiver.start), 1) < end_s
        return epoch.only(epoch.satellite < 0) if is_inside else epoch

    return each_epoch(items, change)
