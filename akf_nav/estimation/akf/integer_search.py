"""Integer least squares by the LAMBDA method (Teunissen, Journal of Geodesy 70, 1995).

The float values are so correlated that none can be rounded. An integer change of basis makes
them nearly independent, and the search then visits few candidates.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats

_MOST_NODES = 1500  # Of one search.
_WORTH_A_SWAP = 0.8  # A later value moves forward if that lowers the variance to this share.


class Factor(NamedTuple):
    """A covariance as L D Lᵀ."""

    lower: Floats  # With a unit diagonal.
    variance: Floats  # Of each value, given those before it.

    @classmethod
    def of(cls, covariance: Floats) -> Factor:
        root = np.linalg.cholesky(covariance)
        sigma = root.diagonal()
        if not math.isfinite(sigma.sum()):
            raise np.linalg.LinAlgError("the covariance is not finite")
        return cls(root / sigma, np.square(sigma, dtype=float))

    def first(self, count: int) -> Factor:
        return Factor(self.lower[:count, :count], self.variance[:count])


class Candidate(NamedTuple):
    square: float  # Its distance from the float values, in sigmas squared.
    integers: list[float]


def decorrelated(basis: Floats, covariance: Floats, rounds: int = 8) -> tuple[Floats, Factor]:
    """A better basis, and the factor of its covariance. The best-known combinations come first.

    The rows of a basis are integer combinations of the values, and its determinant is ±1. The work
    is bounded, and another call can go on from the result.
    """
    factor = Factor.of(basis @ covariance @ basis.T)
    for _ in range(rounds):
        basis, factor = _reduced(basis, factor)
        # Row i, column j: the variance that value i would have in place j; 0 for a later place.
        moved = (factor.lower**2 * factor.variance)[:, ::-1].cumsum(1)[:, ::-1]
        if not ((moved < _WORTH_A_SWAP * factor.variance) & (moved > 0)).any():
            break
        order = _least_variance_first((factor.lower * factor.variance) @ factor.lower.T)
        basis = basis[order]
        factor = Factor.of(basis @ covariance @ basis.T)
    return basis, factor


def _reduced(basis: Floats, factor: Factor) -> tuple[Floats, Factor]:
    """Integer Gauss transformations, which leave no element of L over a half."""
    size = len(factor.variance)
    both = np.hstack([factor.lower, basis])
    for column in range(size - 2, -1, -1):
        multiples = both[column + 1 :, column].round()
        if np.count_nonzero(multiples):
            both[column + 1 :] -= multiples[:, None] * both[column]
    return both[:, size:], factor._replace(lower=both[:, :size])


def _least_variance_first(covariance: Floats) -> list[int]:
    """The order of a Cholesky factorisation that always takes the smallest pivot."""
    left, root, order = covariance.diagonal().copy(), np.zeros(covariance.shape), []
    for place in range(len(left)):
        order.append(at := int(left.argmin()))
        column = covariance[at] - root[:place, at].dot(root[:place])
        root[place] = column = column / math.sqrt(max(left[at], 1e-12))
        left -= column * column
        left[at] = math.inf
    return order


def safe_count(variance: Floats, least_success: float) -> int:
    """How many leading values reach this bootstrapped success rate (Teunissen, 1998)."""
    success = 1.0
    for count, one in enumerate(variance.tolist()):
        success *= math.erf(1 / math.sqrt(8 * one))
        if success < least_success:
            return count
    return len(variance)


def search(
    floats: Floats, factor: Factor, count: int, reach: Callable[[float], float]
) -> list[Candidate]:
    """Up to `count` of the nearest integers, in order. Empty if that would take too long.

    `reach` gives the largest square of interest, from that of the best. The search is depth first,
    and takes each value's integers nearest first.
    """
    last, precision = len(floats) - 1, (1 / factor.variance).tolist()
    lower = list(factor.lower - np.eye(last + 1))
    values, misses = floats.tolist(), np.zeros(last + 1)
    centre, integer, step = ([0.0] * (last + 1) for _ in range(3))
    above = [0.0] * (last + 2)  # The sum of the squares before each level.
    found: list[Candidate] = []
    level, is_new, limit = 0, True, math.inf
    for _ in range(_MOST_NODES):
        if is_new:
            centre[level] = values[level] - float(lower[level].dot(misses))
            integer[level] = round(centre[level])
            step[level] = math.copysign(1.0, centre[level] - integer[level])
        else:
            integer[level] += step[level]
            step[level] = -step[level] - math.copysign(1.0, step[level])
        misses[level] = miss = centre[level] - integer[level]
        square = above[level + 1] = above[level] + miss * miss * precision[level]
        is_new = square < limit and level < last
        if is_new:
            level += 1
        elif square < limit:
            found = sorted([*found, Candidate(square, integer.copy())])[:count]
            limit = min(reach(found[0].square), found[-1].square if len(found) == count else limit)
        elif level:
            level -= 1
        else:
            return [one for one in found if one.square <= limit]
    return []


def without(rows: Floats, column: int) -> Floats:
    """All integer combinations of these rows in which the column is zero, as a basis.

    Euclid's algorithm gathers the column into one row, which then goes.
    """
    rows = rows.copy()
    while len(having := rows[:, column].nonzero()[0]) > 1:
        pivot = having[::-1][abs(rows[having[::-1], column]).argmin()]
        multiples = (rows[:, column] / rows[pivot, column]).round()
        multiples[pivot] = 0
        rows -= multiples[:, None] * rows[pivot]
    kept: Floats = rows[rows[:, column] == 0]
    return kept
