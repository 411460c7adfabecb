"""Bit fields of navigation messages. The same table decodes and encodes a part."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

_SEMICIRCLE_RAD = 3.1415926535898  # Pi as the ICDs fix it.


class Field(NamedTuple):
    name: str
    bits: int
    scale: float = 1.0
    signed: bool = False  # Two's complement.
    low_bits: int = 0  # How many lower bits lie elsewhere. Fields of one name add up.


def unsigned(name: str, bits: int, power: int = 0, low_bits: int = 0) -> Field:
    return Field(name, bits, 2.0**power, False, low_bits)


def signed(name: str, bits: int, power: int, low_bits: int = 0) -> Field:
    return Field(name, bits, 2.0**power, True, low_bits)


def semicircles(name: str, bits: int, power: int, low_bits: int = 0) -> Field:
    return Field(name, bits, 2.0**power * _SEMICIRCLE_RAD, True, low_bits)


def rest_of(high: Field) -> Field:
    return Field(high.name, high.low_bits, high.scale)


def spare(bits: int) -> Field:
    return Field("", bits)


Layout = tuple[Field, ...]


def unpack(layout: Layout, data: int, length: int) -> dict[str, float]:
    """Reads from the top of the `length` bits in `data`."""
    values: dict[str, float] = {}
    for name, bits, scale, is_signed, low_bits in layout:
        length -= bits
        if name:
            raw = data >> length & (1 << bits) - 1
            if is_signed and raw >> bits - 1:
                raw -= 1 << bits
            values[name] = values.get(name, 0) + (raw << low_bits) * scale
    return values


def pack(layout: Layout, values: Mapping[str, float], length: int) -> int:
    """The inverse of `unpack`. A field without a value is zero."""
    data = 0
    for name, bits, scale, _, low_bits in layout:
        length -= bits
        raw = round(values.get(name, 0) / scale) >> low_bits
        data |= (raw & (1 << bits) - 1) << length
    return data


def take(data: int, length: int, start: int, bits: int) -> int:
    """`bits` bits, from `start` bits below the top."""
    return data >> length - start - bits & (1 << bits) - 1


def join(words: Iterable[int], bits: int) -> int:
    """The low `bits` of each word in a row, the first word on top."""
    data, mask = 0, (1 << bits) - 1
    for word in words:
        data = data << bits | word & mask
    return data


def split(data: int, count: int, bits: int) -> list[int]:
    """The inverse of `join`."""
    return [data >> at * bits & (1 << bits) - 1 for at in reversed(range(count))]


class BitReader:
    """For a message whose layout depends on its content. Raises ValueError past its end."""

    def __init__(self, message: bytes) -> None:
        self._data, self._left = int.from_bytes(message, "big"), 8 * len(message)

    def unsigned(self, bits: int) -> int:
        self._left -= bits
        return self._data >> self._left & (1 << bits) - 1  # A negative shift raises.

    def signed(self, bits: int) -> int:
        raw = self.unsigned(bits)
        return raw - (raw >> bits - 1 << bits)

    def mask(self, bits: int) -> list[int]:
        """The places of the bits that are set, counting from 0 at the top."""
        raw = self.unsigned(bits)
        return [at for at in range(bits) if raw >> bits - 1 - at & 1]
