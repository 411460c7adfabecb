"""The state file survives damage and kills, and `--state` uses it."""

import csv
import io
import json
import os
import random
import signal
import socket
import subprocess
import sys
import time
import zlib
from itertools import count

import numpy as np
import pytest
from cli.commands import akf_nav, write_log
from estimation.test_saved_state import saved_after_40_s

from akf_nav import InputError, Settings
from akf_nav.estimation import saved_state
from akf_nav.formats.bags.writer import write_bag
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.state.state_file import (
    SavedHome,
    StateFile,
    decode_state,
    encode_state,
    read_state,
    write_state,
)
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.ublox.messages import Rawx

HOME = SavedHome((47.0, 8.0, 500.0), 212.0, ())


@pytest.fixture(scope="module")
def data():
    return encode_state(StateFile(saved_after_40_s(), HOME))


def test_it_reads_back_to_the_same_bytes(data):
    assert encode_state(decode_state(data)) == data
    assert decode_state(data).home == HOME


def test_the_format_has_a_key_for_every_model_setting(data):
    """Or a state made with another value of a new one would pass for one with its default."""
    stored = decode_state(data).state
    assert len(json.loads(zlib.decompress(data.partition(b"\n")[2]))["model"]) == len(stored.model)


def test_a_new_model_setting_does_not_drop_the_tracking_of_an_old_file(data, monkeypatch):
    monkeypatch.setattr(saved_state, "MODEL_SETTINGS", (*saved_state.MODEL_SETTINGS, "adaptive_q"))
    model = decode_state(data).state.model
    assert (model, model["adaptive_q"]) == (saved_state.model_of(Settings()), True)


def test_no_cut_and_no_changed_byte_is_misread(data):
    dice = random.Random(0)
    for at in [*range(60), *dice.sample(range(len(data)), 100)]:
        for damaged in data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]:
            with pytest.raises(InputError):
                decode_state(damaged)


def sealed(body):
    body = zlib.compress(body)
    return b"akf_nav state, version 1, crc32 %08x\n%s" % (zlib.crc32(body), body)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data[:5000], "is damaged"),
        (lambda data: b"", "is damaged"),
        (lambda data: sealed(b"[1]"), "is damaged"),
        (lambda data: data.replace(b"version 1", b"version 2"), "of a later version"),
    ],
)
def test_one_that_cannot_be_read_is_set_aside_and_not_lost(data, tmp_path, change, cause):
    path, warnings = tmp_path / "state", []
    for _ in range(2):
        path.write_bytes(change(data))
        assert read_state(path, warnings.append) is None
    assert [cause in it for it in warnings] == [True, True]
    assert {it.name: it.read_bytes() for it in tmp_path.iterdir()} == dict.fromkeys(
        ["state.aside", "state.aside1"], change(data)
    )


@pytest.mark.filterwarnings("ignore:.*fork")
def test_killed_at_a_hundred_moments_of_a_write_it_leaves_a_whole_state(data, tmp_path):
    path, dice, content = tmp_path / "state", random.Random(0), decode_state(data)
    contents = content, content._replace(home=None)
    began_s = time.monotonic()
    write_state(path, content)
    write_s, whole, seen = time.monotonic() - began_s, set(map(encode_state, contents)), set()
    for trial in range(100):
        ours, theirs = socket.socketpair()
        if not (child := os.fork()):
            try:
                for turn in count(trial):
                    write_state(path, contents[turn % 2])
                    theirs.send(b"x")
            finally:
                os._exit(1)
        with ours, theirs:
            ours.settimeout(60)
            ours.recv(1)  # A busy computer may not have run the child at all.
            time.sleep(dice.uniform(0, 2 * write_s))
            os.kill(child, signal.SIGKILL)
            assert os.waitpid(child, 0)[1] == signal.SIGKILL
        seen.add(encode_state(read_state(path, pytest.fail)))
    assert seen == whole
    assert len(list(tmp_path.iterdir())) <= 2


@pytest.fixture(scope="module")
def halves():
    """An anchored log, and one that begins 10 s after its end."""
    receiver = SimulatedReceiver(satellites=14, head_start_s=40, rtk_until_s=15)
    messages = list(receiver.messages(50))
    at = [at for at, it in enumerate(messages) if isinstance(it, Rawx)]
    return receiver, messages[: at[25]], messages[at[35] :]


def last_error_m(receiver, result):
    assert (result.status, result.err) == (0, "")
    *_, row = csv.DictReader(io.StringIO(result.out))
    true_m = receiver.truth(receiver.start._replace(tow_s=float(row["gps_tow_s"]))).ecef_m
    return np.linalg.norm(np.array([row[f"{it}_m"] for it in "xyz"], float) - true_m)


@pytest.mark.parametrize("flags", [(), ("--smooth",)])
def test_solve_goes_on_from_one_log_to_the_next(halves, tmp_path, flags):
    receiver, first, second = halves
    state = "--state", tmp_path / "state", *flags
    akf_nav("solve", write_log(tmp_path / "first", first), "--anchors", "receiver", *state)
    result = akf_nav("solve", write_log(tmp_path / "second", second), *state)
    assert last_error_m(receiver, result) < 0.06
    assert "is later than these" in akf_nav("solve", tmp_path / "first", *state).err


def test_a_bag_starts_from_its_state_even_if_that_was_recorded_late(halves, tmp_path):
    receiver, first, second = halves
    state, bag = tmp_path / "state", tmp_path / "bag"
    akf_nav(
        "solve", write_log(tmp_path / "first", first), "--anchors", "receiver", "--state", state
    )
    write_bag(bag, [*second[:40], StartingState(state.read_bytes()), *second[40:]], "sqlite3")
    expected = akf_nav("solve", write_log(tmp_path / "second", second), "--state", state)
    assert akf_nav("solve", bag).out == expected.out
    assert last_error_m(receiver, expected) < 0.06
    assert akf_nav("solve", bag, "--state", "none").out != expected.out


@pytest.mark.parametrize(
    ("command", "name"),
    [("solve", "a.csv"), ("solve --smooth", "a.csv"), ("solve", "a.gpx"), ("solve --smooth", None),
     ("report", "a.html")],
)  # fmt: skip
def test_a_state_that_cannot_be_written_is_an_error_that_costs_no_output(tmp_path, command, name):
    log, state = write_log(tmp_path / "log"), tmp_path / "state"

    def run():
        output = ("-o", tmp_path / name) if name else ()
        result = akf_nav(*command.split(), log, *output, "--state", state)
        return result, (tmp_path / name).read_text() if name else result.out

    (obstacle := tmp_path / ".state.part").mkdir()  # Permissions would not stop root.
    failed, kept = run()
    assert (failed.status, f"cannot write {state}" in failed.err) == (2, True)
    assert not state.exists()
    obstacle.rmdir()
    passed, whole = run()
    assert (passed.status, state.exists()) == (0, True)
    assert kept.count("\n") == whole.count("\n") >= 30
    assert kept == whole or command == "report"


def test_an_input_is_not_taken_for_the_state(halves, tmp_path):
    log = write_log(tmp_path / "log", halves[1])
    result = akf_nav("solve", log, "--state", log)
    assert (result.status, "is an input" in result.err, log.exists()) == (2, True, True)


def test_sigterm_leaves_no_draft(tmp_path):
    log = write_log(tmp_path / "log", SimulatedReceiver(head_start_s=40, rate_hz=20).messages(100))
    command = [sys.executable, "-m", "akf_nav.cli", "solve", log, "-o", tmp_path / "out.csv"]
    with subprocess.Popen(command) as process:
        while not any(it.stat().st_size for it in tmp_path.glob(".*.part")):
            assert process.poll() is None
            time.sleep(0.01)
        process.terminate()
    assert (process.returncode, [it.name for it in tmp_path.iterdir()]) == (143, ["log"])
