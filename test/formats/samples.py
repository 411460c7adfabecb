"""Small files in each format, with invented values."""

from dataclasses import astuple

import numpy as np

from akf_nav.formats.recording.reader import read_recording


def head(content, label):
    return f"{content:60}{label}\n"


def fields(*values):
    """Observations: a number, None for a blank, or a number and its loss-of-lock indicator."""
    pairs = [value if isinstance(value, tuple) else (value, " ") for value in values]
    return (
        "".join(" " * 16 if v is None else f"{v:14.3f}{lli} " for v, lli in pairs).rstrip() + "\n"
    )


def numbers(*values):
    return "".join(f"{value:19.12E}".replace("E", "D") for value in values) + "\n"


def rinex(version, kind, *lines):
    first = head(f"{version:9.2f}{'':11}{kind:20}M", "RINEX VERSION / TYPE")
    return first + head("made by hand", "COMMENT") + "".join(lines) + head("", "END OF HEADER")


def epoch_line(second, count, flag=0):
    return f"> 2021 03 04 05 06{second:11.7f}  {flag}{count:3}\n"


GPS_TYPES = head("G    6 C1C L1C D1C S1C C2L L2L", "SYS / # / OBS TYPES")
OBSERVATIONS_3 = rinex(3.04, "O", GPS_TYPES) + "".join(
    epoch_line(second, 2)
    + ("G07" + fields(2.1e7 + second, 1.1e8 + second, -512.25, 44.0, 2.1e7 + 3, 8.6e7))
    + ("G12" + fields(2.3e7 + second, 1.2e8 + second, 7.5, 38.0))
    for second in range(3)
)

TYPES_2 = head("     7    C1    P1    L1    P2    C2    L2    S1", "# / TYPES OF OBSERV")
OBSERVATIONS_2 = rinex(2.11, "O", TYPES_2) + "".join(
    f" 21  3  4  5  6{second:11.7f}  0  3G07 12R03\n"
    + (fields(21.0, 22.0, 23.0, 24.0, 25.0) + fields(26.0, 27.0))
    + (fields(None, 32.0, 33.0, None, 35.0) + fields(36.0))
    + (fields(41.0, None, 43.0) + fields(None, 47.0))
    for second in range(3)
)


def kepler(name, *, date="2021 03 06 23 00 00", toe=601200.0, sources=0.0, sent=595000.0):
    lines = [
        (17.0, -40.0, 4.3e-9, 0.63), (-2.1e-6, 0.01, 1.9e-6, 5153.7), (toe, -1.5e-7, 2.57, 1.3e-7),
        (0.98, 354.0, 0.79, -8.3e-9), (-5.7e-11, sources, 2147.0, 0.0), (2.0, 0.0, 5.1e-9, 6.2e-9),
        (sent,),
    ]  # fmt: skip
    return f"{name} {date}" + "    ".join(numbers(*n) for n in [(1.6e-5, 7e-12, 0.0), *lines])


GLONASS = "R03 2021 03 06 23 15 00" + "    ".join(
    numbers(*line)
    for line in [
        (6.3e-5, 0.0, 601200.0),
        (10908.9, 1.4, -1.8e-9, 0.0),
        (-2885.7, 2.7, 0.0, -4.0),
        (22883.5, -0.3, -2.7e-9, 0.0),
    ]
)
NAVIGATION = (
    rinex(
        3.04,
        "N",
        head("GPSA   4.6566e-09  1.4901e-08 -5.9605e-08 -1.1921E-07", "IONOSPHERIC CORR"),
        head("GPSB   8.1920e+04  9.8304e+04 -6.5536e+04 -5.2429E+05", "IONOSPHERIC CORR"),
    )
    + kepler("G07")
    + GLONASS
    + kepler("E11", sources=517.0)
)

SP3 = """\
#cP2021  3  4  0  0  0.00000000       2 ORBIT IGS14 HLM  XXX
%c M  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
/* made by hand
*  2021  3  4  0  0  0.00000000
PG07  10000.000001 -20000.000002  14000.000003     49.000001
PE11      0.000000      0.000000      0.000000     -7.500000
*  2021  3  4  0 15  0.00000000
PG07  11000.000000 -19000.000000  15000.000000 999999.999999
PE11 -21000.000000  13000.000000  -5000.000000     -7.600000
EOF
"""

CLOCKS = rinex(3.0, "C") + (
    "AR ABCD 2021  3  4  0  0  0.000000  1    0.500000000000E-06\n"
    "AS G07  2021  3  4  0  0  0.000000  2   -0.125000000000E-03  0.300000000000E-10\n"
    "AS E11  2021  3  4  0  0 30.000000  1    0.250000000000D-03\n"
)

ANTEX = "".join(
    head(*line)
    for line in [
        ("     1.4            M", "ANTEX VERSION / SYST"),
        ("made by hand", "COMMENT"),
        ("", "END OF HEADER"),
        ("", "START OF ANTENNA"),
        ("BLOCK IIF           G07                 G099      2010-001A", "TYPE / SERIAL NO"),
        ("  2010     1     3     0     0    0.0000000", "VALID FROM"),
        ("   G01", "START OF FREQUENCY"),
        ("    394.00     -1.00   1500.00", "NORTH / EAST / UP"),
        ("   G01", "END OF FREQUENCY"),
        ("   G01", "START OF FREQ RMS"),
        ("      9.00      9.00      9.00", "NORTH / EAST / UP"),
        ("   G01", "END OF FREQ RMS"),
        ("", "END OF ANTENNA"),
    ]
)

ALL = {
    "observations 2": OBSERVATIONS_2,
    "observations 3": OBSERVATIONS_3,
    "navigation": NAVIGATION,
    "sp3": SP3,
    "clocks": CLOCKS,
    "antex": ANTEX,
}


def read(folder, content):
    """The items in a file with this content, and the warnings."""
    path = folder / "sample"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    warnings = []
    return list(read_recording(path, warn=warnings.append)), warnings


def assert_same(items, expected):
    np.testing.assert_equal([astuple(item) for item in items], [astuple(e) for e in expected])
