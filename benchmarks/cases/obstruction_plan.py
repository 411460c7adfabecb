"""When a case takes the sky away from a real recording."""

from __future__ import annotations

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from akf_nav import Epoch
from akf_nav.estimation.navigator import Input
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.simulation.obstructions import Obstructions, Roof, Slips
from akf_nav.simulation.roof_edges import EdgedRoof, EdgedRoofs, Edges

from .lines_of_sight import lines_of_sight

_RETURN_S = 10.0  # After a roof, the epochs count again from this long on.


@dataclass(frozen=True)
class ObstructionPlan:
    kind: Literal["roof", "silence", "slips", "canopy"]
    first_s: float
    every_s: float
    for_s: float = 0.0
    glimpse_s: float = math.inf  # As a Roof's.
    edges: Mapping[str, float] | None = None  # A roof has edges; these differ from the usual.
    seeds: Sequence[int] = (0,)  # A case is run with each.

    def is_settled(self, since_start_s: Floats) -> Bools:
        since_s = np.round(since_start_s, 1) - self.first_s
        is_hidden = (since_s >= 0) & (since_s % self.every_s < self.for_s + _RETURN_S)
        return ~(is_hidden & self._hides_all)

    def counts(self, since_start_s: Floats) -> Bools:
        """With roofs, only what follows one."""
        return self.is_settled(since_start_s) & ~((since_start_s < self.first_s) & self._hides_all)

    def applied(self, items: Sequence[Input], track_m: Floats) -> list[Input]:
        """With the first of the seeds. The true track says where the sky is seen from."""
        epochs = [item for item in items if isinstance(item, Epoch)]
        start_s = epochs[0].time.gps_s - 0.01  # Time tags stray by a few ms.
        events, seed = self._events(epochs, start_s + self.first_s), self.seeds[0]
        if self.edges is None:
            sky = Obstructions(events, seed)
        else:
            roofs = [EdgedRoof(it.start_s, it.length_s, Edges(**self.edges)) for it in events]
            sky = EdgedRoofs(roofs, lines_of_sight(items, track_m), seed)
        if self.kind == "silence":
            since_s = np.array([epoch.time.gps_s for epoch in epochs]) - start_s - self.first_s
            is_lost = (since_s >= 0) & (since_s % self.every_s < self.for_s)
            lost = {epoch.time for epoch, one in zip(epochs, is_lost, strict=True) if one}
            items = [it for it in items if not (isinstance(it, Epoch) and it.time in lost)]
        return [sky.obstructed(item) if isinstance(item, Epoch) else item for item in items]

    @property
    def _hides_all(self) -> bool:
        return self.kind in ("roof", "silence")

    def _events(self, epochs: Sequence[Epoch], first_s: float) -> list[Roof | Slips]:
        last_s, dice = epochs[-1].time.gps_s, random.Random(0)
        if self.kind == "canopy":
            satellites = sorted({it for epoch in epochs for it in epoch.satellite.tolist()})
            count = round((last_s - first_s) / self.every_s)
            return [
                Roof(dice.uniform(first_s, last_s), self.for_s, it) for it in satellites * count
            ]
        starts_s = np.arange(first_s, last_s, self.every_s).tolist()
        if self.kind == "roof":
            return [Roof(start_s, self.for_s, glimpse_s=self.glimpse_s) for start_s in starts_s]
        return [Slips(start_s, 200 if self.kind == "silence" else 2) for start_s in starts_s]
