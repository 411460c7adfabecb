"""Files that cover the same time: one receiver's are joined, and two receivers' are refused."""

from dataclasses import replace

import pytest
from cli.commands import RECEIVER, akf_nav, drive, write_log
from ubx_samples import HIROSHIMA, rtklib

from akf_nav import Epoch, InputError, read_recording
from akf_nav.simulation.trajectories import demo_drive
from akf_nav.ublox.messages import Rawx


def rawx(messages):
    return [message for message in messages if isinstance(message, Rawx)]


def epochs_of(folder, *logs):
    paths = [write_log(folder / str(number), log) for number, log in enumerate(logs)]
    return [item for item in read_recording(paths, warn=lambda _: None) if isinstance(item, Epoch)]


def with_noise_of_its_own(messages):
    """A second receiver on the same antenna."""
    for message in rawx(messages):
        rows = message.measurements.copy()
        rows["code_m"] += 0.1 * (rows["sv_id"] % 7) + 1000
        yield replace(message, measurements=rows)


def test_a_rover_and_its_base_are_refused(faults):
    for command in "solve", "info":
        result = akf_nav(command, *faults.glob("rover-and-base-together/*"))
        assert (result.status, result.rows) == (2, [])
        assert "are from two receivers" in result.err


OTHER_RECEIVERS = {
    "a metre away": lambda: replace(
        RECEIVER, trajectory=lambda elapsed_s: demo_drive(elapsed_s) + 0.6
    ).messages(10),
    "on the same antenna": lambda: with_noise_of_its_own(drive()),
    "started later, and slower": lambda: list(with_noise_of_its_own(drive()))[13::5],
    "never at the same instant": lambda: replace(RECEIVER, start=RECEIVER.start.plus(0.4)).messages(
        9
    ),
}


@pytest.mark.parametrize("name", OTHER_RECEIVERS)
def test_two_logs_of_two_receivers_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="are from two receivers"):
        epochs_of(tmp_path, drive(), OTHER_RECEIVERS[name]())


def test_one_receivers_overlapping_logs_are_joined(tmp_path):
    whole = rawx(drive())
    assert len(epochs_of(tmp_path, whole[:21:5], whole[7:], whole[8:12])) == 5 + 9


def test_two_receivers_may_follow_each_other(tmp_path):
    first, second = rawx(drive())[:15], list(with_noise_of_its_own(drive()))[15:]
    assert len(epochs_of(tmp_path, first, second)) == 30


@pytest.mark.parametrize("options", [[], ["-ro", "-TADJ=1.0"]], ids=["as tagged", "rounded"])
@pytest.mark.parametrize("version", ["2.11", "3.04"])
def test_a_log_and_its_own_conversion_are_one_receiver(data, tmp_path, version, options):
    log, converted = data / HIROSHIMA, tmp_path / "log.obs"
    rtklib("convbin", "-r", "ubx", "-v", version, *options, "-o", converted, log)
    items = read_recording([converted, log], warn=lambda _: None)
    assert sum(isinstance(item, Epoch) for item in items) == 36
