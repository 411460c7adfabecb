"""A simulated mower that can be steered, with its receiver, in the garden of garden.py.

It starts on its dock, with its nose to the shed's back wall. Its receiver knows the time, but sends
an ephemeris only once it has tracked that satellite for long enough, as after a night in the shed.
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.simulation.drive_train import DriveTrain
from akf_nav.simulation.garden import Shade, garden_shade
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.messages import Rawx, UbxMessage

ANTENNA_OFFSET_M = 0.2, 0.0, 0.4
DOCK_YAW_RAD = math.pi
_CONTACT_M, _CONTACT_RAD = 0.06, 0.2  # Within these, the charging contacts touch.
_UNPOWERED_DB = 100.0


class SimulatedMower:
    def __init__(self, rate_hz: float = 5.0, seed: int = 0) -> None:
        self.drive = DriveTrain(DOCK_YAW_RAD, seed)
        self.is_plugged_in = True  # Unplugged, the receiver is silent and loses every lock.
        self.receiver = SimulatedReceiver(
            self._antenna_m, rate_hz, seed=seed, scenery=self._shade, block_epochs=1
        )
        self._messages, self._epochs = self.receiver.messages(), 0

    @property
    def is_docked(self) -> bool:
        place_m, yaw_rad, *_ = self.drive.truth
        askew_rad = math.remainder(yaw_rad - DOCK_YAW_RAD, math.tau)
        return abs(place_m) < _CONTACT_M and abs(askew_rad) < _CONTACT_RAD

    def advance(self, until_s: float) -> list[UbxMessage]:
        """Returns what the receiver sends on the way."""
        sent = []
        while (epoch_s := self._epochs / self.receiver.rate_hz) <= until_s:
            self.drive.advance(epoch_s)
            for message in self._messages:
                sent.append(message)
                if isinstance(message, Rawx):
                    break
            self._epochs += 1
        self.drive.advance(until_s)
        return sent if self.is_plugged_in else []

    def _antenna_m(self, elapsed_s: Floats) -> Floats:
        """The receiver asks only for instants within milliseconds of the present."""
        x_m, y_m, up_m = ANTENNA_OFFSET_M
        poses = map(self.drive.truth.after, (elapsed_s - self.drive.elapsed_s).tolist())
        places_m = [it.place_m + complex(x_m, y_m) * cmath.rect(1, it.yaw_rad) for it in poses]
        return np.array([[it.real, it.imag, up_m] for it in places_m])

    def _shade(self, antenna_m: Floats, directions: Floats) -> Shade:
        shade = garden_shade(antenna_m, directions)
        return shade._replace(fade_db=shade.fade_db + _UNPOWERED_DB * (not self.is_plugged_in))
