"""An RTCM file among the inputs."""

import gzip
from dataclasses import replace
from itertools import pairwise

import pytest
from cli.commands import EPOCHS, RECEIVER, akf_nav

from akf_nav import solve
from akf_nav.formats.recording.reader import read_recording
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.ssr import Corrections
from akf_nav.gnss.time import DAY_S, WEEK_S, GpsTime
from akf_nav.rtcm.frames import encode
from akf_nav.simulation.corrections import SimulatedStream, packed
from akf_nav.ublox import messages

LATER = replace(RECEIVER, start=RECEIVER.start.plus(120))  # Clear of a change of ephemerides.
STREAM, LOG = SimulatedStream(LATER), b"".join(map(messages.encode, LATER.messages(EPOCHS)))
FRAMES = [encode(it) for at_s in range(0, EPOCHS, 5) for it in STREAM.messages(at_s)]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "drive.ubx").write_bytes(LOG)

    def run(command, frames, *flags):
        (tmp_path / "drive.rtcm3").write_bytes(b"".join(frames))
        return akf_nav(command, tmp_path / "drive.rtcm3", tmp_path / "drive.ubx", *flags)

    return run


def counts(result):
    return [int(row["corrected_satellites"]) for row in result.rows]


@pytest.mark.parametrize("flags", [(), ("--smooth",)])
def test_a_message_counts_from_5_s_after_its_epoch(run, flags):
    result = run("solve", FRAMES, *flags)
    assert (result.status, result.err) == (0, "")
    assert counts(result)[:5] == [0] * 5
    assert min(counts(result)[5:]) >= 8
    assert len(result.rows) == EPOCHS


def test_the_file_is_read_as_the_epochs_come(run, tmp_path):
    STREAM.write_log(tmp_path / "hour.rtcm3", 300)
    items = list(read_recording([tmp_path / "hour.rtcm3", tmp_path / "drive.ubx"]))
    for item, later in pairwise(items):
        if isinstance(item, Corrections) and isinstance(later, Epoch):
            assert later.time.gps_s - max(it.epoch_s for it in item.by_satellite.values()) < 6
    assert sum(isinstance(it, Corrections) for it in items) == 3 * EPOCHS / 5


def test_use_corrections_false_gives_the_run_without_them(run, tmp_path):
    (tmp_path / "off.yaml").write_text("use_corrections: false")
    result = run("solve", FRAMES, "--config", tmp_path / "off.yaml")
    assert result == akf_nav("solve", tmp_path / "drive.ubx")


def test_a_filter_that_cannot_use_them_says_so(run, tmp_path):
    (tmp_path / "paper.yaml").write_text("filter: paper")
    assert "choose the filter akf" in run("solve", FRAMES, "--config", tmp_path / "paper.yaml").err


def test_one_wrong_time_tag_does_not_use_up_the_file(run, tmp_path):
    sent = list(LATER.messages(EPOCHS))
    at = [at for at, it in enumerate(sent) if isinstance(it, messages.Rawx)][7]
    sent[at] = replace(sent[at], tow_s=sent[at].tow_s + 3600)
    (tmp_path / "drive.ubx").write_bytes(b"".join(map(messages.encode, sent)))
    STREAM.write_log(tmp_path / "drive.rtcm3", EPOCHS)
    assert list(solve(tmp_path.glob("drive.*"), warn=len))[-1].corrections.age_s < 15


def test_they_go_on_into_the_next_week(tmp_path):
    receiver = replace(RECEIVER, start=GpsTime(RECEIVER.start.week, WEEK_S - 10.0))
    (tmp_path / "drive.ubx").write_bytes(b"".join(map(messages.encode, receiver.messages(25))))
    SimulatedStream(receiver).write_log(tmp_path / "drive.rtcm3", 25)
    solutions = list(solve(tmp_path.glob("drive.*"), warn=pytest.fail))
    assert solutions[-1].time.week == receiver.start.week + 1
    assert all(it.corrected_satellites >= 8 and it.corrections.age_s < 15 for it in solutions[1:])


def test_damage_and_other_data_are_skipped_and_counted(run):
    spoilt = FRAMES[1][:40] + b"\0" + FRAMES[1][41:]
    future, short = encode(next(STREAM.messages(DAY_S))), encode(FRAMES[1][3:20])
    extras = [spoilt, b"$GNTXT,1*4E\r\n", future, FRAMES[3][:99], encode(b""), short]
    result = run(
        "solve", [gzip.compress(b"".join([*FRAMES[:6], *extras, *FRAMES[6:], spoilt[:9]]))]
    )
    assert result.out == run("solve", FRAMES).out
    assert "skipped 3 damaged RTCM frames; skipped the last 9 bytes" in result.err


def test_corrections_between_a_receivers_frames_are_used(run, tmp_path):
    log = tmp_path / "mixed.ubx"
    log.write_bytes(b"".join([*FRAMES, LOG]))
    assert akf_nav("solve", log).out == run("solve", FRAMES).out


@pytest.mark.parametrize(
    ("later_s", "cause"),
    [(DAY_S, "of another day"), (-DAY_S, "of another day"), (WEEK_S, "match none of the eph")],
)
def test_corrections_of_another_day_are_not_used(run, tmp_path, later_s, cause):
    result = run("solve", [STREAM.frames(later_s + at_s) for at_s in range(0, EPOCHS, 5)])
    assert result.out == akf_nav("solve", tmp_path / "drive.ubx").out
    assert cause in result.err


@pytest.mark.parametrize(("number", "cure"), [(4076, "ends in 0"), (1077, "RTK base")])
def test_a_stream_without_usable_ssr_is_refused_with_the_cure(run, number, cure):
    result = run("solve", [encode(packed([(12, number), (100, 0)]))])
    assert result.status == 2
    assert cure in result.err


def test_info_report_and_check_take_them(run, tmp_path):
    out = run("info", FRAMES).out
    assert "drive.rtcm3: RTCM 3 corrections" in out
    assert "by RTCM provider 0/0, 68 satellites" in out

    page, accepted = tmp_path / "report.html", tmp_path / "drive.ubx.accepted.csv"
    assert akf_nav("check", tmp_path, "--accept").status == 0
    assert accepted.read_text() == run("solve", FRAMES).out
    assert akf_nav("report", accepted, "-o", page).status == 0
    median = sorted(counts(run("solve", FRAMES)))[EPOCHS // 2]
    assert f"Median corrected</dt><dd>{median}<" in page.read_text()
    assert "Corrected satellites" in page.read_text()
