"""The outer code of Galileo HAS: Reed-Solomon (255, 32) over GF(256) (HAS SIS ICD, 6.2 and 6.4)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import numpy as np

from akf_nav.gnss.arrays import Ints

PAGES, MESSAGE_PAGES = 255, 32
_POLYNOMIAL = 0x11D


@cache
def _field() -> tuple[Ints, Ints]:
    """The powers of the primitive element, and the table of all products."""
    values = [1]
    while len(values) < PAGES:
        values.append(values[-1] << 1 ^ _POLYNOMIAL * (values[-1] >> 7))
    powers, products = np.array(values), np.zeros((256, 256), int)
    exponents = np.arange(PAGES)
    products[powers[:, None], powers] = powers[(exponents[:, None] + exponents) % PAGES]
    return powers, products


@cache
def generator_matrix() -> Ints:
    """As [encoded page, message page]. The first 32 encoded pages are the message itself."""
    powers, products = _field()
    divisor = np.array([1])  # The generator polynomial, from the highest power down.
    for root in powers[1 : PAGES - MESSAGE_PAGES + 1]:
        divisor = np.append(divisor, 0) ^ np.append(0, products[root, divisor])
    remainders = [divisor[1:]]  # Of each message page's power of x, from the last page up.
    while len(remainders) < MESSAGE_PAGES:
        last = remainders[-1]
        remainders.append(np.append(last[1:], 0) ^ products[last[0], divisor[1:]])
    return np.vstack([np.eye(MESSAGE_PAGES, dtype=int), np.array(remainders[::-1]).T])


def recover(pages: Mapping[int, bytes]) -> bytes:
    """The message of as many pages as are given, by their IDs from 1. By Gaussian elimination.

    The IDs after the message's size and up to 32 hold nothing, and must not be among them.
    """
    _, products = _field()
    size = len(pages)
    coefficients = generator_matrix()[np.array(list(pages)) - 1, :size]
    rows = np.hstack([coefficients, np.array([list(page) for page in pages.values()])])
    for at in range(size):
        pivot = at + int(rows[at:, at].argmax())
        rows[[at, pivot]] = rows[[pivot, at]]
        unit = products[(products[rows[at, at]] == 1).argmax(), rows[at]]
        rows ^= products[rows[:, at, None], unit]
        rows[at] = unit
    return rows[:, size:].astype(np.uint8).tobytes()
