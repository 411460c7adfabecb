"""u-blox's numbers for systems and signals."""

from akf_nav.gnss.signals import System

SYSTEM_BY_GNSS_ID = {
    0: System.GPS,
    2: System.GALILEO,
    3: System.BEIDOU,
    5: System.QZSS,
    6: System.GLONASS,
}
GNSS_ID_BY_SYSTEM = {system: gnss_id for gnss_id, system in SYSTEM_BY_GNSS_ID.items()}

# The RINEX code of each sigId. Those left out (QZSS L1S, Galileo E6) have no use here.
CODE_BY_SIG_ID = {
    System.GPS: {0: "1C", 3: "2L", 4: "2S", 6: "5I", 7: "5Q"},
    System.GALILEO: {0: "1C", 1: "1B", 3: "5I", 4: "5Q", 5: "7I", 6: "7Q"},
    System.BEIDOU: {
        0: "2I", 1: "2I", 2: "7I", 3: "7I", 4: "6I", 10: "6I", 5: "1P", 6: "1D", 7: "5P", 8: "5D",
    },
    System.QZSS: {0: "1C", 12: "1E", 4: "2S", 5: "2L", 8: "5I", 9: "5Q"},
    System.GLONASS: {0: "1C", 2: "2C"},
}  # fmt: skip
BEIDOU_D2_SIG_IDS = (1, 3, 10)
