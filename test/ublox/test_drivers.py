from dataclasses import replace

import pytest
from ubx_samples import BOULDER, logged, wire

from akf_nav.ublox.drivers import (
    TYPE_NAMES,
    UBLOX_MSGS,
    UBLOX_UBX_MSGS,
    from_driver,
    rawx_from_cdr,
    rawx_to_cdr,
    sfrbx_from_cdr,
    to_driver,
)
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx

pytest.importorskip("rosbags")

from akf_nav.formats.bags.storage import own_types
from akf_nav.formats.bags.writer import make


def sent(message, package):
    name = TYPE_NAMES[package][type(message)]
    data = own_types().serialize_cdr(to_driver(message, package, make), name)
    return own_types().deserialize_cdr(data, name)


@pytest.fixture(scope="module")
def messages(data):
    return logged(data / BOULDER)[:400]


@pytest.fixture
def rawx(messages):
    first = next(message for message in messages if isinstance(message, Rawx))
    return replace(first, measurements=first.measurements.copy())


def without_reserved(message):
    if isinstance(message, NavPvt):
        valid, flags2 = message.valid & 0x0F, message.flags2 & 0xE0
        return replace(message, reserved1=bytes(6), valid=valid, flags2=flags2)
    return message


@pytest.mark.parametrize("package", TYPE_NAMES)
def test_real_messages_cross_each_driver_unchanged(messages, package):
    back = [from_driver(sent(message, package)) for message in messages]
    assert wire(map(without_reserved, back)) == wire(map(without_reserved, messages))


def test_serialized_rawx_is_read_in_place(rawx):
    name, msg = TYPE_NAMES[UBLOX_MSGS][Rawx], to_driver(rawx, UBLOX_MSGS, make)
    little, big = (
        bytes(own_types().serialize_cdr(msg, name, little_endian=x)) for x in (True, False)
    )
    assert rawx_from_cdr(little).payload() == rawx.payload()
    assert rawx_from_cdr(big) is None
    assert rawx_from_cdr(little[:-1]) is None


def test_serialized_sfrbx_is_read_in_place(messages):
    subframes = [it for it in messages if isinstance(it, Sfrbx)]
    assert subframes
    for sfrbx in subframes:
        name, msg = TYPE_NAMES[UBLOX_MSGS][Sfrbx], to_driver(sfrbx, UBLOX_MSGS, make)
        little, big = (
            bytes(own_types().serialize_cdr(msg, name, little_endian=x)) for x in (True, False)
        )
        assert sfrbx_from_cdr(little) == sfrbx_from_cdr(little + bytes(4)) == sfrbx
        assert sfrbx_from_cdr(big) is sfrbx_from_cdr(little[:-1]) is None


@pytest.mark.parametrize("count", [0, 1, 30])
def test_rawx_is_serialized_as_rosbags_does_it(rawx, count):
    rawx, name = replace(rawx, measurements=rawx.measurements[:count]), TYPE_NAMES[UBLOX_MSGS][Rawx]
    assert rawx_to_cdr(rawx) == own_types().serialize_cdr(to_driver(rawx, UBLOX_MSGS, make), name)


def test_the_bits_get_their_dgnss_names(rawx):
    rawx.measurements["tracking"][0] = 0b1001
    msg = sent(replace(rawx, status=2), UBLOX_UBX_MSGS)
    bits = msg.rawx_data[0].trk_stat
    assert (bits.pr_valid, bits.cp_valid, bits.half_cyc, bits.sub_half_cyc) == (1, 0, 0, 1)
    assert (msg.rec_stat.leap_sec, msg.rec_stat.clk_reset) == (0, 1)
    pvt = sent(NavPvt(flags=0x81, fix_type=3, heading=7, h_msl=9), UBLOX_UBX_MSGS)
    assert (pvt.gnss_fix_ok, pvt.carr_soln.status, pvt.gps_fix.fix_type) == (1, 2, 3)
    assert (pvt.head_mot, pvt.hmsl) == (7, 9)


@pytest.mark.parametrize("package", TYPE_NAMES)
def test_the_array_counts_and_not_num_meas(rawx, package):
    rawx.measurements["cn0_dbhz"][0] = 200  # Negative in ublox_msgs.
    msg = sent(rawx, package)
    msg.num_meas = 3
    assert wire([from_driver(msg)]) == wire([rawx])
