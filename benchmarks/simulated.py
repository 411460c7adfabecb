"""The simulated F9P, decoded and ready for a Navigator. Import it before numpy."""

import os
from collections.abc import Iterator

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from akf_nav import Epoch, Navigator
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.trajectories import long_drive
from akf_nav.ublox.decoder import Decoder


def drive(rate_hz: float) -> SimulatedReceiver:
    """Thirty satellites on two bands, over laps of 10 km."""
    return SimulatedReceiver(long_drive, rate_hz, satellites=30, head_start_s=40)


def epochs(receiver: SimulatedReceiver, duration_s: float, navigator: Navigator) -> Iterator[Epoch]:
    """The navigator is given each ephemeris as it arrives."""
    decoder = Decoder()
    for message in receiver.messages(duration_s):
        for item in decoder.decode(message):
            if isinstance(item, Epoch):
                yield item
            else:
                navigator.add(item)
