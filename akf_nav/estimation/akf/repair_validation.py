"""Decides which whole cycles can be believed. A float answer is better than a wrong integer."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf.integer_search import Factor, decorrelated, safe_count, search, without
from akf_nav.estimation.kalman import add_to_diagonal, whitener
from akf_nav.gnss.arrays import Floats, column_squares

_MOST_SEARCHES = 8
_MOST_CANDIDATES = 10
_FIT_SIGMAS = 3.1  # p = 0.001
_HYSTERESIS = 1.1  # Or a repair at the limit would come and go.


class Tuning:
    least_factor = 0.1  # Measured: under open sky, a slip's sigma can be three times its error.
    prior_rows = 4  # The weight of the filter's own variance, beside the integers' fit.
    success_to_search = 0.999  # Bootstrapped, with the least factor;
    success_to_accept = 0.9  # and with the one that fits.
    margin = 20.0  # In chi-square, with the factor that fits. A nearer candidate is a rival,
    least_margin = 10.0  # as is one within this with no factor.
    lone_margin = 25.0  # For a candidate that differs in one signal alone: 5 sigma.
    floor_cycles = 0.02  # Multipath, and a tracking loop that is still pulling in.
    fraction_sigmas = 2.5  # Setting a sound slip aside costs little.
    certain_cycles = 0.07  # With this sigma, half a cycle is 7 sigma, and needs no validation.


class FloatSlips(NamedTuple):
    cycles: Floats
    covariance: Floats

    @classmethod
    def with_floor(cls, cycles: Floats, covariance: Floats) -> FloatSlips:
        return cls(cycles, add_to_diagonal(covariance, Tuning.floor_cycles**2))

    def misfit(self, integers: Floats) -> tuple[Floats, Floats]:
        """The whitened combinations, and by how many sigmas the floats miss their values."""
        rows = integers[:, :-1]
        whiten = whitener(rows @ self.covariance @ rows.T)
        return whiten @ rows, whiten @ (rows @ self.cycles - integers[:, -1])

    def given(self, integers: Floats) -> FloatSlips:
        if not len(integers):
            return self
        rows, misses = self.misfit(integers)
        gain_root = rows @ self.covariance
        covariance = self.covariance - gain_root.T @ gain_root
        return FloatSlips.with_floor(self.cycles - misses @ gain_root, covariance)


class Finding(NamedTuple):
    integers: Floats  # Those that can be believed; often none.
    fractions: list[int]  # The slips that are no whole number of cycles.


def find_integers(slips: FloatSlips, basis: Floats, factor: Factor) -> Finding:
    """The combinations on which all plausible candidates agree, if their success rate is enough."""
    count = safe_count(Tuning.least_factor * factor.variance, Tuning.success_to_search)
    rows, factor, fractions = basis[:count], factor.first(count), []
    scale = 0.0  # Dropping the combinations that fit badly must not make the rest look better.
    padded = np.zeros((basis.shape[1] + 1,) * 2)  # So that the column of values is carried along.
    padded[:-1, :-1] = slips.covariance
    for _ in range(_MOST_SEARCHES):
        if not len(rows):
            break
        reach = partial(_reach, len(rows), scale)
        found = search(rows @ slips.cycles, factor, _MOST_CANDIDATES, reach)
        if not found:
            rows = rows[: len(rows) * 3 // 4]
            factor = factor.first(len(rows))
            continue
        best, *rivals = found
        integers = np.column_stack([rows, best.integers])
        scale = max(scale, _variance_factor(len(rows), best.square))
        fraction = _worst_fraction(slips, integers, best.square)
        if fraction is None and not _fits(best.square, len(rows)):
            break  # The floats are off as a whole. Dropping slips would only uncover a wrong fit.
        if fraction is not None:
            fractions.append(fraction)
            integers, scale = without(integers, fraction), 0.0
        elif rivals:
            integers = _agreed(integers, np.subtract([it.integers for it in rivals], best.integers))
        if len(integers) < len(rows):
            if not len(integers):
                break
            integers, factor = decorrelated(integers, padded, rounds=2)
        rows = integers[:, :-1]
        if fraction is None and len(found) < _MOST_CANDIDATES:  # No rival is left unseen.
            count = safe_count(scale * factor.variance, Tuning.success_to_accept)
            return Finding(_without_lone_rivals(slips, integers[:count]), fractions)
    return Finding(np.empty((0, basis.shape[1] + 1)), fractions)


def _worst_fraction(slips: FloatSlips, integers: Floats, square: float) -> int | None:
    """By Baarda's w-test, if it finds one."""
    if square < Tuning.fraction_sigmas**2:
        return None
    rows, misses = slips.misfit(integers)
    w_test = abs(misses @ rows) / np.sqrt(column_squares(rows) + 1e-12)
    return int(w_test.argmax()) if w_test.max() >= Tuning.fraction_sigmas else None


def _without_lone_rivals(slips: FloatSlips, integers: Floats) -> Floats:
    """One satellite's clock can drift by several sigmas, so one signal needs a wider margin."""
    if not len(integers):
        return integers
    rows, misses = slips.misfit(integers)
    margin = column_squares(rows) - 2 * abs(misses @ rows)  # To that signal being a cycle off.
    for slip in np.flatnonzero(margin < Tuning.lone_margin).tolist():
        integers = without(integers, slip)
    return integers


def _variance_factor(count: int, square: float) -> float:
    """Only many integers that fit well show that the filter's sigmas are too large."""
    factor = (square + Tuning.prior_rows) / (count + Tuning.prior_rows)
    return max(factor, Tuning.least_factor)


def _reach(count: int, least_factor: float, best_square: float) -> float:
    """A candidate any further off is no rival of the best."""
    margin = Tuning.margin * max(_variance_factor(count, best_square), least_factor)
    return best_square + max(margin, Tuning.least_margin)


def _agreed(rows: Floats, differences: Floats) -> Floats:
    """The combinations of the rows in which these differences between candidates cancel."""
    table = np.column_stack([differences.T, rows])
    for column in range(len(differences)):
        table = without(table, column)
    return table[:, len(differences) :]


def certain_part(slips: FloatSlips, integers: Floats) -> Floats:
    """The leading integers whose floats are precise enough to need no validation window."""
    if not len(integers):
        return integers
    variance = Factor.of(integers[:, :-1] @ slips.covariance @ integers[:, :-1].T).variance
    return integers[: np.append(variance > Tuning.certain_cycles**2, True).argmax()]


def is_contradicted(slips: FloatSlips, integers: Floats, newer: Floats) -> bool:
    """By the floats, or by integers that have been found since."""
    misses = slips.given(newer).misfit(integers)[1] / _HYSTERESIS
    return not _fits(misses.dot(misses), len(misses))


def _fits(square: float, count: int) -> bool:
    """The chi-square test, in Fisher's approximation."""
    return math.sqrt(2 * square) < math.sqrt(2 * count - 1) + _FIT_SIGMAS
