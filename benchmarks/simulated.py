"""The simulated F9P, decoded and ready for a Navigator. Import it before numpy."""

import os
from collections.abc import Iterator

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from akf_nav import Epoch
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.ssr import Corrections
from akf_nav.rtcm.ssr import SsrDecoder
from akf_nav.simulation.corrections import INTERVAL_S, SimulatedStream
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.trajectories import long_drive
from akf_nav.ublox.decoder import Decoder


def drive(rate_hz: float) -> SimulatedReceiver:
    """Thirty satellites on two bands, over laps of 10 km."""
    return SimulatedReceiver(long_drive, rate_hz, satellites=30, head_start_s=40)


def decoded(receiver: SimulatedReceiver, duration_s: float) -> Iterator[Epoch | NavigationData]:
    decoder = Decoder()
    for message in receiver.messages(duration_s):
        yield from decoder.decode(message)


def corrected(
    receiver: SimulatedReceiver, duration_s: float
) -> Iterator[Epoch | NavigationData | Corrections]:
    """With a simulated stream, whose messages come one interval after their epoch."""
    stream, decoder, next_s = SimulatedStream(receiver), SsrDecoder(), 0
    for item in decoded(receiver, duration_s):
        if isinstance(item, Epoch) and item.time.since(receiver.start) >= next_s:
            for message in stream.messages(next_s - INTERVAL_S):
                yield from decoder.decode(message, item.time.gps_s)
            next_s += INTERVAL_S
        yield item
