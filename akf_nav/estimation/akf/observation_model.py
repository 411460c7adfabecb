"""akf's observation model: a row for each code, each phase and each satellite's Doppler."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf import state_layout as layout
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS

_MOST_RATES = 16  # They determine only four unknowns.
_SIGNS = np.array([1, 1, -1, -1])  # The ionosphere delays code and advances phase.
# The rows of two codes and two phases, over a satellite's block.
_BLOCK = np.eye(4, layout.WIDTH, layout.CODE_BIAS)
_BLOCK[:, layout.RANGE_ERROR] = 1


def shell_design(measured: Measurements) -> Floats:
    """Each satellite's slant delay per unit of the three SHELL elements."""
    slant = measured.ionosphere_slant
    east, north, _ = measured.los.direction_enu.T
    reach = slant * slant / 3  # With the pierce point's distance, which is about 1 at 10 degrees.
    return np.array([slant, east * reach, north * reach]).T


class ObservationModel:
    """The code rows come first, then the phase rows, then the rate rows.

    The filter never forms H, which is dense over the head and has three entries in a block.
    """

    def __init__(self, measured: Measurements, blocks: Ints, size: int) -> None:
        observations, los = measured.observations, measured.los
        ranges_m = np.concatenate([measured.code_m.T, measured.phase_m.T])
        kind, satellite = np.nonzero(~np.isnan(ranges_m))
        codes, ranges = int(kind.searchsorted(2)), len(kind)
        self.code, self.phase, self.rate = slice(codes), slice(codes, ranges), slice(ranges, None)
        self.code_cells = satellite[self.code], kind[self.code]
        self.phase_cells = satellite[self.phase], kind[self.phase] - 2
        self.satellite = satellite  # Of each code and phase row, as its place in `measured`.

        # Both bands see the same motion and their errors are alike, so only the better is used.
        rate_m2ps2 = np.where(np.isnan(measured.rate_mps), np.inf, measured.prior.rate_m2ps2)
        best_m2ps2 = np.minimum(rate_m2ps2[:, 0], rate_m2ps2[:, 1])
        moving = best_m2ps2.argsort(kind="stable")[:_MOST_RATES]
        moving = moving[best_m2ps2[moving] < np.inf]
        self.rate_cells = moving, rate_m2ps2[moving].argmin(axis=1)
        self.observed = np.concatenate(
            [ranges_m[kind, satellite], measured.rate_mps[self.rate_cells]]
        )

        self.own = blocks[satellite] + (layout.CODE_BIAS + kind)  # Its code bias or its ambiguity.
        ionosphere = _SIGNS[kind] * observations.ionosphere_factor[satellite, kind & 1]
        self._places = (blocks[satellite] - layout.HEAD) // layout.WIDTH, kind
        self._blocks = np.repeat(_BLOCK[None], (size - layout.HEAD) // layout.WIDTH, axis=0)
        self._blocks[:, :, layout.IONOSPHERE][self._places] = ionosphere

        shared = np.zeros((len(blocks), layout.HEAD))
        shared[:, layout.POSITION] = los.gradient
        shared[:, layout.CLOCK] = 1
        shared[:, layout.TIME_TAG_OFFSET] = los.rate_mps / 1000
        shared[:, layout.WET_DELAY] = los.wet_mapping
        shared[:, layout.SHELL] = shell_design(measured)
        head = self._head = np.zeros((len(self.observed), layout.HEAD))
        head[:ranges] = shared[satellite]
        head[:ranges, layout.SHELL] *= ionosphere[:, None]
        head[self.code, layout.DIVERGENCE] = 1
        head[np.arange(codes), layout.BAND_BIAS + observations.band[self.code_cells]] = 1
        head[self.phase, layout.WIND_UP] = LIGHT_MPS / observations.frequency_hz[self.phase_cells]
        head[self.rate, layout.VELOCITY] = -los.direction[moving]
        head[self.rate, layout.DRIFT] = 1

    def times(self, matrix: Floats) -> Floats:
        """H @ matrix."""
        product = self._head @ matrix[: layout.HEAD]
        by_block = matrix[layout.HEAD :].reshape(len(self._blocks), layout.WIDTH, -1)
        product[: self.phase.stop] += (self._blocks @ by_block)[self._places]
        return product

    def dense(self) -> Floats:
        """H itself."""
        places, _ = self._places
        design = np.zeros((len(self.observed), layout.HEAD + layout.WIDTH * len(self._blocks)))
        design[:, : layout.HEAD] = self._head
        columns = layout.HEAD + layout.WIDTH * places[:, None] + np.arange(layout.WIDTH)
        design[np.arange(len(places))[:, None], columns] = self._blocks[self._places]
        return design
