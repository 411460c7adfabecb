"""The check bits of each navigation message. Errors are detected, not corrected."""


def _mask(numbers: str, length: int) -> int:
    """The bits so numbered, counting from 1 at the top of `length` bits."""
    return sum(1 << length - int(number) for number in numbers.split())


# IS-GPS-200, table 20-XIV: the data bits in each parity bit, and whether D29* or D30* joins them.
_LNAV_PARITY = (
    1 << 25 | _mask("1 2 3 5 6 10 11 12 13 14 17 18 20 23", 24),
    1 << 24 | _mask("2 3 4 6 7 11 12 13 14 15 18 19 21 24", 24),
    1 << 25 | _mask("1 3 4 5 7 8 12 13 14 15 16 19 20 22", 24),
    1 << 24 | _mask("2 4 5 6 8 9 13 14 15 16 17 20 21 23", 24),
    1 << 24 | _mask("1 3 5 6 7 9 10 14 15 16 17 18 21 22 24", 24),
    1 << 25 | _mask("3 5 6 8 9 10 11 13 15 19 22 23 24", 24),
)


def lnav_parity(bits: int) -> int:
    """The six parity bits for D29*, D30* and 24 data bits, not inverted."""
    parity = 0
    for mask in _LNAV_PARITY:
        parity = parity << 1 | (bits & mask).bit_count() & 1
    return parity


def _remainder(value: int, generator: int) -> int:
    """Of polynomial division modulo 2."""
    while (excess := value.bit_length() - generator.bit_length()) >= 0:
        value ^= generator << excess
    return value


_CRC24Q_TABLE = [_remainder(byte << 24, 0x1864CFB) for byte in range(256)]


def crc24q(data: int) -> int:
    """Galileo OS SIS ICD, 5.1.9.4. Leading zeros do not change it, so it needs no length."""
    crc = 0
    for byte in data.to_bytes((data.bit_length() + 7) // 8, "big"):
        crc = (crc & 0xFFFF) << 8 ^ _CRC24Q_TABLE[crc >> 16 ^ byte]
    return crc


def bch_parity(data: int) -> int:
    """The four BCH(15,11) check bits for eleven data bits (BeiDou B1I ICD, 5.1.3)."""
    return _remainder(data << 4, 0b10011)


def _hamming_masks() -> list[int]:
    """Data bits 9 to 85 take the code positions that are no power of two, in rising order."""
    positions = [position for position in range(1, 85) if position.bit_count() > 1]
    return [
        sum(1 << bit for bit, position in enumerate(positions) if position >> check & 1)
        for check in range(7)
    ]


_HAMMING_MASKS = _hamming_masks()


def glonass_hamming(data: int) -> int:
    """The eight check bits for the 77 data bits of a string (GLONASS ICD 5.1, 4.7)."""
    checks = sum(((data & mask).bit_count() & 1) << at for at, mask in enumerate(_HAMMING_MASKS))
    return checks | (data.bit_count() + checks.bit_count() & 1) << 7
