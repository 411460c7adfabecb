import gzip
import shutil
import sqlite3
from array import array
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
import yaml
from ubx_samples import wire

from akf_nav.errors import InputError
from akf_nav.formats.bags.files import METADATA, METADATA_KEY, zstd
from akf_nav.formats.bags.reader import is_bag, read_bag
from akf_nav.formats.solutions.anchor_reader import read_anchors
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.definitions import DEFINITIONS
from akf_nav.ublox.drivers import TYPE_NAMES, UBLOX_MSGS, UBLOX_UBX_MSGS, to_driver
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx, encode

pytest.importorskip("rosbags")

from rosbags import rosbag1
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from akf_nav.formats.bags.storage import own_types
from akf_nav.formats.bags.writer import make

MESSAGES = [*SimulatedReceiver().messages(40), NavPvt(lat=5)]
OTHERS = [*SimulatedReceiver(seed=1).messages(5), NavPvt(lat=6)]
NAMES = {Rawx: "raw", Sfrbx: "subframes", NavPvt: "ublox_gps_node/navpvt"}
PLUGINS = list(StoragePlugin)


def stream(messages=MESSAGES, prefix="/", package=UBLOX_MSGS):
    """Topic, type and object of each message."""
    return [
        (prefix + NAMES[type(m)], TYPE_NAMES[package][type(m)], to_driver(m, package, make))
        for m in messages
    ]


def record(path, items, plugin=StoragePlugin.SQLITE3, mode=CompressionMode.NONE):
    writer, links = Writer(path, version=9, storage_plugin=plugin), {}
    writer.set_compression(mode, CompressionFormat.ZSTD)
    with writer:
        for stamp, (topic, name, msg) in enumerate(items, start=1):
            if topic not in links:
                links[topic] = writer.add_connection(topic, name, typestore=own_types())
            writer.write(links[topic], stamp, own_types().serialize_cdr(msg, name))
    return path


def ros1_definition(name):
    """With the camel-case fields and the underscore in the type that ROS 1 has."""

    def fields(name):
        for kind, field in map(str.split, DEFINITIONS[name].splitlines()):
            first, *rest = field.split("_")
            yield f"{kind.replace('RAWXMeas', 'RAWX_Meas')} {first}{''.join(rest).upper()}\n"

    inner = ["=" * 80, "\nMSG: ublox_msgs/RxmRAWX_Meas\n", *fields("ublox_msgs/msg/RxmRAWXMeas")]
    return "".join([*fields(name), *(inner if name.endswith("RAWX") else [])])


def record_ros1(path, compression=None):
    writer, links = rosbag1.Writer(path), {}
    writer.chunk_threshold = 8192
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        for stamp, (topic, name, msg) in enumerate(stream(), start=1):
            if topic not in links:
                text = ros1_definition(name)
                links[topic] = writer.add_connection(topic, name, msgdef=text, md5sum="0" * 32)
            writer.write(links[topic], stamp, own_types().serialize_ros1(msg, name))
    return path


def storage_file(bag):
    return next(path for path in bag.iterdir() if path.name != METADATA)


def read(path, namespace=None):
    warnings = []
    assert is_bag(path)
    return wire(read_bag(path, warnings.append, namespace)), warnings


@pytest.mark.parametrize("package", TYPE_NAMES)
@pytest.mark.parametrize(
    ("plugin", "mode"),
    [
        (plugin, mode)
        for plugin in PLUGINS
        for mode in CompressionMode
        if plugin is StoragePlugin.MCAP or mode is not CompressionMode.STORAGE
    ],
)
def test_each_storage_compression_and_driver_gives_the_same(tmp_path, plugin, mode, package):
    bag = record(tmp_path / "bag", stream(prefix="/robot/gps/", package=package), plugin, mode)
    assert read(bag) == (wire(MESSAGES), [])


def test_a_receivers_bytes_in_pieces_as_ublox_gps_publishes_them(tmp_path):
    kind, data = "std_msgs/msg/UInt8MultiArray", b"".join(map(encode, MESSAGES))
    layout = make("std_msgs/msg/MultiArrayLayout", dim=[], data_offset=0)
    pieces = (array("B", data[at : at + 777]) for at in range(0, len(data), 777))
    items = [("/raw_data_stream", kind, make(kind, layout=layout, data=it)) for it in pieces]
    assert read(record(tmp_path / "bag", items)) == (wire(MESSAGES), [])


def fixes(topic, statuses, latitude_deg=51.0):
    """A NavSatFix each second from 2025-06-04 10:00:00 UTC, with a sigma of 0.02 m."""
    for second, status in enumerate(statuses):
        stamp = make("builtin_interfaces/msg/Time", sec=1_749_031_200 + second, nanosec=0)
        yield (
            topic,
            "sensor_msgs/msg/NavSatFix",
            make(
                "sensor_msgs/msg/NavSatFix",
                header=make("std_msgs/msg/Header", stamp=stamp, frame_id="gps"),
                status=make("sensor_msgs/msg/NavSatStatus", status=status, service=1),
                latitude=latitude_deg,
                longitude=-1.0,
                altitude=100.0,
                position_covariance=0.0004 * np.eye(3).ravel(),
                position_covariance_type=2,
            ),
        )


def test_a_nav_sat_fix_topic_gives_anchors_at_its_rtk_fixes(tmp_path):
    items = [*fixes("/rtk/fix", [2, 0, -1, 2]), *fixes("/akf_nav/fix", [0] * 4, 52.0)]
    warnings = []
    anchors = list(read_anchors(record(tmp_path / "bag", items), warnings.append, 0.0))
    assert [tuple(it.time) for it in anchors] == [(2369, 295_218.0), (2369, 295_221.0)]
    assert anchors[0].ecef_m == pytest.approx(Geodetic(51, -1, 100).ecef_m(), abs=1e-6)
    assert anchors[0].covariance_enu_m2 == pytest.approx(0.0004 * np.eye(3))
    assert "left out 2 of its 4 epochs" in warnings[0]


def test_one_of_two_nav_sat_fix_topics_is_chosen_by_name(tmp_path):
    bag = record(tmp_path / "bag", [*fixes("/a/fix", [0]), *fixes("/b/fix", [0, 0])])
    with pytest.raises(InputError, match=r"bag:/a/fix or .*bag:/b/fix"):
        read_track(bag, pytest.fail)
    assert len(read_track(tmp_path / "bag:/b/fix", pytest.fail).gps_s) == 2


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_a_ros_1_bag(tmp_path, compression):
    assert read(record_ros1(tmp_path / "drive.bag", compression)) == (wire(MESSAGES), [])


@pytest.mark.parametrize("package", TYPE_NAMES)
def test_a_bag_of_humble_which_has_no_definitions(tmp_path, package):
    bag = record(tmp_path / "bag", stream(package=package))
    with closing(sqlite3.connect(storage_file(bag))) as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version=3")
    assert read(bag) == (wire(MESSAGES), [])


@pytest.mark.parametrize("plugin", PLUGINS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress, zstd().compress])
def test_one_storage_file_under_any_name(tmp_path, plugin, pack):
    content = storage_file(record(tmp_path / "bag", stream(), plugin)).read_bytes()
    (tmp_path / "drive #2?.DAT").write_bytes(pack(content))
    assert read(tmp_path / "drive #2?.DAT") == (wire(MESSAGES), [])


def test_the_metadata_file_stands_for_its_bag(tmp_path):
    assert read(record(tmp_path / "bag", stream()) / METADATA) == (wire(MESSAGES), [])


def test_a_split_bag_is_read_in_the_order_of_its_numbers(tmp_path):
    bag, items = tmp_path / "bag", stream()
    bag.mkdir()
    names = [f"bag_{number}.db3" for number in range(12)]
    for number, name in enumerate(names):
        piece = items[len(items) * number // 12 : len(items) * (number + 1) // 12]
        shutil.move(storage_file(record(tmp_path / name, piece)), bag / name)
    (bag / METADATA).write_text(yaml.safe_dump({METADATA_KEY: {"relative_file_paths": names}}))
    assert read(bag) == (wire(MESSAGES), [])
    (bag / names[3]).unlink()
    assert "1 of its 12 files are missing" in read(bag)[1][0]


@pytest.mark.parametrize("plugin", PLUGINS)
@pytest.mark.parametrize("metadata", [None, "", "rosbag2_bagfile_information:\n  vers", "{["])
def test_a_bag_without_usable_metadata(tmp_path, plugin, metadata):
    bag = record(tmp_path / "bag", stream(), plugin)
    (bag / METADATA).unlink() if metadata is None else (bag / METADATA).write_text(metadata)
    messages, (warning,) = read(bag)
    assert messages == wire(MESSAGES)
    assert METADATA in warning
    assert f"read {len(MESSAGES)} messages" in warning


def assert_cut_yields_its_start(bag, file):
    content = file.read_bytes()
    file.write_bytes(content[: len(content) * 4 // 5])
    messages, (warning,) = read(bag)
    assert 0.65 < len(messages) / len(MESSAGES) < 1
    assert messages == wire(MESSAGES)[: len(messages)]
    assert "cut short" in warning
    assert f"read {len(messages)} messages" in warning


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_bag_whose_recorder_died_in_mid_write(tmp_path, plugin):
    bag = record(tmp_path / "bag", stream(), plugin)
    (bag / METADATA).unlink()
    assert_cut_yields_its_start(bag, storage_file(bag))


@pytest.mark.parametrize("compression", [None, "LZ4"])
def test_a_ros_1_bag_that_is_cut_short(tmp_path, compression):
    bag = record_ros1(tmp_path / "drive.bag.active", compression)
    assert_cut_yields_its_start(bag, bag)


def test_a_compressed_mcap_without_its_index(tmp_path):
    bag = record(tmp_path / "bag", stream(), StoragePlugin.MCAP, CompressionMode.STORAGE)
    storage_file(bag).write_bytes(storage_file(bag).read_bytes()[:-500])
    messages, (warning,) = read(bag)
    assert messages == wire(MESSAGES)
    assert "cut short" in warning


def test_messages_still_in_the_write_ahead_log_are_read_and_the_bag_is_left_alone(tmp_path):
    file = storage_file(record(tmp_path / "bag", stream()))
    with closing(sqlite3.connect(file)) as recorder:
        rows = recorder.execute("SELECT * FROM messages WHERE id > 100").fetchall()
        recorder.executescript("DELETE FROM messages WHERE id > 100; PRAGMA journal_mode=WAL")
        recorder.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        recorder.commit()
        died = shutil.copytree(file.parent, tmp_path / "died")
    before = {path: path.read_bytes() for path in died.iterdir()}
    assert read(died) == (wire(MESSAGES), [])
    assert {path: path.read_bytes() for path in died.iterdir()} == before


def test_an_unreadable_message_is_counted_and_skipped(tmp_path):
    bag = record(tmp_path / "bag", stream())
    with closing(sqlite3.connect(storage_file(bag))) as database:
        database.executescript("UPDATE messages SET data = x'00010000ff' WHERE id = 1")
    messages, (warning,) = read(bag)
    assert messages == wire(MESSAGES[1:])
    assert "skipped 1 unreadable" in warning


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_file_cut_anywhere_yields_a_start_or_a_plain_error(tmp_path, plugin):
    file = storage_file(record(tmp_path / "bag", stream(OTHERS), plugin))
    content, counts = file.read_bytes(), []
    for size in range(0, len(content), 997):
        file.write_bytes(content[:size])
        try:
            messages, _ = read(file.parent)
        except InputError:
            messages = []
        assert messages == wire(OTHERS)[: len(messages)]
        counts.append(len(messages))
    assert counts == sorted(counts)
    assert counts[-1] > counts[0]


@pytest.mark.parametrize(
    ("first", "second", "package", "flags"),
    [
        ("/front/", "/rear/", UBLOX_MSGS, ("/front", "/rear")),
        ("/", "/base/", UBLOX_MSGS, ("/", "/base")),
        ("/gps/", "/gps/ubx_", UBLOX_UBX_MSGS, ("/gps/raw", "/gps/ubx_raw")),
        ("/left_", "/right_", UBLOX_MSGS, ("/left_raw", "/right_raw")),
    ],
)
def test_two_receivers_are_listed_and_can_be_chosen(tmp_path, first, second, package, flags):
    bag = record(tmp_path / "bag", stream(prefix=first) + stream(OTHERS, second, package))
    with pytest.raises(InputError, match="2 receivers") as error:
        read(bag)
    for flag, expected in zip(flags, (MESSAGES, OTHERS), strict=True):
        assert f"--namespace {flag}" in str(error.value)
        assert read(bag, flag) == read(bag, flag.strip("/")) == (wire(expected), [])
    with pytest.raises(InputError, match="no receiver in /roof; choose with --namespace"):
        read(bag, "roof")


def test_the_fix_of_another_receiver_is_not_taken(tmp_path):
    items = stream(MESSAGES[:-1], "/rover/") + stream([replace(MESSAGES[-1], lat=9)], "/base/")
    assert read(record(tmp_path / "bag", items)) == (wire(MESSAGES[:-1]), [])


def test_a_bag_of_other_topics_says_what_to_record(tmp_path):
    text = "std_msgs/msg/String"
    bag = record(tmp_path / "bag", [("/chatter", text, make(text, data="hello"))])
    with pytest.raises(InputError, match=r"no RxmRAWX.*only those of std_msgs; record"):
        read(bag)


def test_a_bag_of_gnss_comm_is_named(tmp_path):
    with rosbag1.Writer(tmp_path / "gvins.bag") as writer:
        name, kind = "/ublox_driver/range_meas", "gnss_comm/msg/GnssMeasMsg"
        writer.write(writer.add_connection(name, kind, msgdef="uint8 a", md5sum="0"), 1, b"a")
    with pytest.raises(InputError, match=r"holds gnss_comm messages.*RINEX"):
        read(tmp_path / "gvins.bag")


def test_other_files_and_folders_are_no_bags(tmp_path):
    (tmp_path / "log.bag").write_bytes(b"\xb5\x62")
    (tmp_path / "log.zstd").write_bytes(zstd().compress(b"\xb5\x62"))
    assert not any(map(is_bag, [tmp_path, *tmp_path.iterdir(), tmp_path / "absent"]))
