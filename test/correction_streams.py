"""The real correction streams, decoded as they would be live."""

import gzip

from real_data import required

from akf_nav.gnss.time import WEEK_S
from akf_nav.rtcm.frames import FrameReader, message_number
from akf_nav.rtcm.ssr import MESSAGES, SsrDecoder, epoch_s
from akf_nav.ublox.navigation.bits import split
from akf_nav.ublox.navigation.has import HasDecoder

IGS, HAS_INTERNET, HAS_PAGES = "igs02-20260522", "has-internet-20230817", "has-e6-20230708"


def path_of(data, name):
    return required(data / "correction-streams" / name)


def rtcm_bytes(data, name):
    return gzip.decompress(path_of(data, f"{name}.rtcm3.gz").read_bytes())


def ssr_messages(stream):
    return [it for it in FrameReader().feed(stream) if message_number(it) in MESSAGES]


def from_rtcm(messages, near_s):
    decoder = SsrDecoder()
    return [it for one in messages for it in decoder.decode(one, epoch_s(one, near_s) + 5)]


def has_pages(data):
    """The words of each page as an SFRBX has them, and its time."""
    with gzip.open(path_of(data, f"{HAS_PAGES}.txt.gz"), "rt") as lines:
        rows = list(map(str.split, lines))
    return [(split(int(it[5], 16), 16, 32), int(it[0]) * WEEK_S + int(it[1])) for it in rows]


def from_pages(pages):
    decoder = HasDecoder()
    return [it for page in pages for it in decoder.add(*page)]
