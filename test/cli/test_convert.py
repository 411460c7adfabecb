from dataclasses import replace

import numpy as np
import pytest
import yaml
from ubx_samples import COLD_START, OXFORD, logged, wire

from akf_nav.cli.main import main
from akf_nav.formats.bags.reader import read_bag
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.messages import Rawx, encode

rosbag2 = pytest.importorskip("rosbags.rosbag2")

each_storage = pytest.mark.parametrize("storage", ["sqlite3", "mcap"])


def convert(source, bag, *flags):
    return main(["convert", str(source), "-o", str(bag), *flags])


def stamps_s(bag, topic=None):
    with rosbag2.Reader(bag) as reader:
        return np.array(
            [ns / 1e9 for link, ns, _ in reader.messages() if topic in (None, link.topic)]
        )


@pytest.fixture
def log(tmp_path):
    SimulatedReceiver().write_log(tmp_path / "log.ubx", 10)
    return tmp_path / "log.ubx"


@each_storage
def test_a_log_and_its_bag_give_the_same_csv(data, tmp_path, capsys, storage):
    assert convert(data / OXFORD, tmp_path / "bag", "--storage", storage) == 0
    assert "114 on /rxmraw" in capsys.readouterr().out
    for source, name in (data / OXFORD, "log.csv"), (tmp_path / "bag", "bag.csv"):
        assert main(["solve", str(source), "-o", str(tmp_path / name)]) == 0
    assert (tmp_path / "log.csv").read_text().count(",fix,") > 50
    assert (tmp_path / "log.csv").read_bytes() == (tmp_path / "bag.csv").read_bytes()


@each_storage
def test_the_metadata_is_that_of_humble(log, tmp_path, storage):
    convert(log, tmp_path / "bag", "--storage", storage)
    (metadata,) = yaml.safe_load((tmp_path / "bag/metadata.yaml").read_text()).values()
    assert (metadata["version"], metadata["storage_identifier"]) == (5, storage)
    assert metadata["topics_with_message_count"][0]["topic_metadata"] == {
        "name": "/rxmraw",
        "type": "ublox_msgs/msg/RxmRAWX",
        "serialization_format": "cdr",
        "offered_qos_profiles": "",  # A list here is what Humble cannot parse.
    }


def test_epochs_are_stamped_with_their_utc(log, tmp_path):
    convert(log, tmp_path / "bag")
    start_unix_s = 1_749_031_200 - 18  # 2025-06-04 10:00:00 GPS time
    assert stamps_s(tmp_path / "bag", "/rxmraw") - start_unix_s == pytest.approx(range(10))


def test_a_cold_start_does_not_begin_in_1980(data, tmp_path):
    (tmp_path / "log").write_bytes(b"".join(map(encode, logged(data / COLD_START)[:300])))
    convert(tmp_path / "log", tmp_path / "bag")
    assert np.ptp(stamps_s(tmp_path / "bag")) < 300


@each_storage
def test_the_order_is_kept_whatever_the_time_does(log, tmp_path, storage):
    clean = logged(log)
    rawx = next(message for message in clean if isinstance(message, Rawx))
    odd = [replace(rawx, week=week) for week in (0, 65535, 1, rawx.week + 1)]
    messages = [*odd, *clean, rawx, *odd, *clean]
    log.write_bytes(b"".join(map(encode, messages)))
    convert(log, tmp_path / "bag", "--storage", storage)
    assert wire(read_bag(tmp_path / "bag", pytest.fail)) == wire(messages)
    assert np.ptp(stamps_s(tmp_path / "bag")) < 30


def test_nothing_is_overwritten_and_a_failure_leaves_nothing(log, tmp_path, capsys):
    before = log.read_bytes()
    assert convert(log, log) == convert(log, tmp_path) == 2
    assert capsys.readouterr().err.count("exists already") == 2
    assert convert(log, tmp_path / "absent/bag") == convert(log, tmp_path / "what?") == 2
    assert convert(tmp_path / "absent.ubx", tmp_path / "bag") == 2
    assert [(path, path.read_bytes()) for path in tmp_path.iterdir()] == [(log, before)]
