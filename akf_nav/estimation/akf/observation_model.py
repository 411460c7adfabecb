"""akf's observation model: a row for each code, each phase and each satellite's Doppler."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from akf_nav.estimation.akf import state_layout as layout
from akf_nav.estimation.measurements.observations import RATE, Observations, slots
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true, row_dots
from akf_nav.gnss.constants import LIGHT_MPS

_Table = TypeVar("_Table", Floats, Bools)

_MOST_RATES = 16  # They determine only four unknowns.
# The elements of the head that rows depend on. The bands' biases follow them.
_ELEMENTS = np.r_[
    layout.POSITION, layout.TIME_TAG_OFFSET, layout.WET_DELAY, layout.SHELL,
    layout.VELOCITY, layout.DRIFT, layout.CLOCK, layout.DIVERGENCE, layout.WIND_UP,
]  # fmt: skip
# Their columns. Those of the geometry change at every epoch.
_GEOMETRY, _TIME_TAG_OFFSET, _SHELL = slice(11), 3, slice(5, 8)
_VELOCITY, _DRIFT, _CLOCK, _DIVERGENCE, _WIND_UP = slice(8, 11), 11, 12, 13, 14
# The rows of two codes and two phases, over a satellite's block.
_BLOCK = np.eye(4, layout.WIDTH, layout.CODE_BIAS)
_BLOCK[:, layout.RANGE_ERROR] = 1


def shell_design(measured: Measurements) -> Floats:
    """Each satellite's slant delay per unit of the three SHELL elements."""
    return np.array(_shell_columns(measured)).T


def _shell_columns(measured: Measurements) -> list[Floats]:
    slant, direction_enu = measured.ionosphere_slant, measured.los.direction_enu
    reach = slant * slant / 3  # With the pierce point's distance, which is about 1 at 10 degrees.
    return [slant, direction_enu[:, 0] * reach, direction_enu[:, 1] * reach]


class RangeRows:
    """The code and phase rows, as far as they depend only on which signals are tracked.

    A row's *cell* is its flat index in a table of [CODE, PHASE or RATE, satellite, band].
    """

    def __init__(
        self, observations: Observations, present: Bools, blocks: Ints, bands: Ints, size: int
    ) -> None:
        """`present` is [code or phase, satellite, band]. `bands` are those with a bias state."""
        start = self.blocks_start = layout.FIXED + len(bands)
        self.present, self.cells = present, present.ravel().nonzero()[0]
        is_phase, satellite, band = present.nonzero()
        codes, ranges = int(is_phase.searchsorted(1)), len(is_phase)
        self.code, self.phase = slice(codes), slice(codes, ranges)
        self.satellite = satellite  # Its place in the observations.
        self.phase_owners = np.eye(len(blocks)).take(satellite[self.phase], 0)
        signal, kind, first = 2 * satellite + band, 2 * is_phase + band, blocks[satellite]
        own = first + kind + layout.CODE_BIAS  # Its code bias or its ambiguity.
        self.ambiguities = own[self.phase]
        ionosphere = observations.ionosphere_factor.take(signal)
        ionosphere[self.phase] *= -1  # It delays code and advances phase.
        self.code_slots = slots(observations.satellite).take(signal[self.code])

        # H over the blocks, by row.
        one = np.ones(ranges)
        self.block_entries = np.array([one, ionosphere, one]).T.copy()
        self.block_elements = np.array(
            [first + layout.RANGE_ERROR, first + layout.IONOSPHERE, own]
        ).T.copy()
        # The same entries as four rows for each block, and which of those each row is.
        self.by_block = _BLOCK[None].repeat((size - start) // layout.WIDTH, 0)
        self.block_row = (first - start) // layout.WIDTH * len(_BLOCK) + kind
        self.by_block.put(self.block_row * layout.WIDTH + layout.IONOSPHERE, ionosphere)

        code_bands = observations.band.take(signal[self.code])
        self.elements = np.concatenate([_ELEMENTS, np.arange(layout.FIXED, start)])
        # With room for the rate rows. The geometry's columns hold what it is multiplied by.
        head = self.head = np.zeros((ranges + _MOST_RATES, len(self.elements)), order="F")
        head[:ranges, : _SHELL.start] = head[:ranges, _CLOCK] = 1
        head[ranges:, _VELOCITY] = -1
        head[:ranges, _TIME_TAG_OFFSET] = 0.001
        head[:ranges, _SHELL] = ionosphere[:, None]
        head[self.code, _DIVERGENCE] = head[ranges:, _DRIFT] = 1
        head[self.code, len(_ELEMENTS) :] = code_bands[:, None] == bands
        head[self.phase, _WIND_UP] = LIGHT_MPS / observations.frequency_hz.take(signal[self.phase])


class ObservationModel(NamedTuple):
    """The code rows come first, then the phase rows, then the rate rows.

    The filter never forms H, which is dense over part of the head and has three entries in a block.
    """

    ranges: RangeRows
    cells: Ints
    head: Floats  # H over `ranges.elements`.
    block_row: Ints  # Each row's place in `ranges.by_block`.
    code: slice
    phase: slice
    rate: slice

    @classmethod
    def of(cls, measured: Measurements, ranges: RangeRows) -> ObservationModel:
        los, count = measured.los, len(ranges.cells)
        moving, band = _best_rates(measured)
        cells = np.concatenate([ranges.cells, ranges.present.size + 2 * moving + band])
        others = [los.rate_mps, los.wet_mapping, *_shell_columns(measured)]
        geometry = np.concatenate([los.gradient.T, others, los.direction.T])
        head = ranges.head[: len(cells)].copy("F")
        head.T[_GEOMETRY] *= geometry.take(np.concatenate([ranges.satellite, moving]), 1)
        rate = slice(count, None)
        return cls(ranges, cells, head, ranges.block_row, ranges.code, ranges.phase, rate)

    @property
    def kinds(self) -> Ints:
        """By row: CODE, PHASE or RATE."""
        return self.cells // (self.ranges.present.size // 2)

    def code_alone(self) -> ObservationModel:
        none = slice(self.code.stop, self.code.stop)
        return self._only(self.code, self.code, none, none)

    def without_code(self) -> ObservationModel:
        phases = self.phase.stop - self.phase.start
        rows = slice(self.phase.start, None)
        return self._only(rows, slice(0, 0), slice(0, phases), slice(phases, None))

    def _only(self, rows: slice, *kinds: slice) -> ObservationModel:
        return ObservationModel(
            self.ranges, self.cells[rows], self.head[rows], self.block_row[rows], *kinds
        )

    def by_signal(self, values: _Table, absent: float) -> _Table:
        """From a value for each row to the table that `cells` index."""
        tables = np.empty((3, *self.ranges.present.shape[1:]), values.dtype)
        tables.fill(absent)
        tables.put(self.cells, values)
        return tables

    def predicted(self, mean: Floats) -> Floats:
        """H @ mean."""
        ranges = self.ranges
        values: Floats = self.head.dot(mean[ranges.elements])
        values[: self.phase.stop] += row_dots(mean[ranges.block_elements], ranges.block_entries)
        return values

    def times(self, matrix: Floats) -> Floats:
        """H @ matrix."""
        ranges, columns = self.ranges, matrix.shape[1]
        product: Floats = self.head.dot(matrix.take(ranges.elements, 0))
        blocks = matrix[ranges.blocks_start :].reshape(-1, layout.WIDTH, columns)
        by_block = ranges.by_block @ blocks
        product[: self.phase.stop] += by_block.reshape(-1, columns).take(self.block_row, 0)
        return product

    def dense(self) -> Floats:
        """H itself."""
        ranges = self.ranges
        return self.times(np.eye(ranges.blocks_start + layout.WIDTH * len(ranges.by_block)))


def _best_rates(measured: Measurements) -> tuple[Ints, Ints]:
    """The satellites and bands whose Doppler is used.

    Both bands see the same motion and their errors are alike, so only the better is used.
    """
    rate_m2ps2 = measured.prior[RATE].copy()
    rate_m2ps2[np.isnan(measured.residuals[RATE])] = np.inf
    best_m2ps2 = np.minimum(rate_m2ps2[:, 0], rate_m2ps2[:, 1])
    count = min(count_true(np.isfinite(best_m2ps2)), _MOST_RATES)
    moving = best_m2ps2.argsort(kind="stable")[:count]
    return moving, rate_m2ps2.argmin(1)[moving]
