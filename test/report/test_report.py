import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pytest
from ubx_samples import OXFORD

from akf_nav.api import solve
from akf_nav.cli.main import main
from akf_nav.estimation.solution import Status
from akf_nav.report.summary import MAX_SAMPLES, RunSummary, Thinned
from akf_nav.simulation.receiver import SimulatedReceiver

pytest.importorskip("matplotlib")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.html = path.read_text(encoding="utf-8")
        self.tags, self.links, self.texts = [], [], []
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, text):
        self.texts += filter(None, [text.strip()])

    def figure(self, name):
        return self.texts[self.texts.index(name) + 1]


@pytest.fixture
def report(tmp_path):
    def report(*arguments):
        assert main(["report", *map(str, arguments), "-o", str(tmp_path / "report.html")]) == 0
        return Page(tmp_path / "report.html")

    return report


@pytest.fixture
def log(tmp_path):
    SimulatedReceiver(head_start_s=40).write_log(tmp_path / "drive.ubx", 8)
    return tmp_path / "drive.ubx"


def test_a_real_log_gets_every_chart_on_one_offline_page(data, report):
    page = report(data / OXFORD)
    solutions = list(solve(data / OXFORD))
    assert page.tags.count("svg") == 9
    assert {"receiver's own fix", "ours minus theirs (m)", "Adaptive R", "Sky"} <= {*page.texts}
    assert "simulated data" not in page.texts
    assert page.figure("Epochs") == "114"
    assert page.figure("Slips") == str(sum(s.signals.slipped.sum() for s in solutions if s.signals))
    assert page.figure("Repairs") == str(sum(s.repairs for s in solutions)) != "0"
    assert page.figure("Taken back") == str(sum(s.repairs_taken_back for s in solutions))
    assert page.texts.count("R07") == 3  # In the sky, the timeline and the table.
    assert page.links
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert not re.search(r"https?://|<script", page.html)


def test_a_files_name_and_its_warnings_stay_text(log, report):
    name = "<img src=x onerror=alert(1)>&amp;\"$\\frac$'.ubx"
    log.with_name(name).write_bytes(log.read_bytes()[:-10])
    page = report(log.with_name(name))
    assert "img" not in page.tags
    assert name in page.texts
    assert name in page.figure("Notes")
    assert "cut short" in page.figure("Notes")
    assert "simulated data" in page.texts


def test_another_filter_at_rest_with_one_epoch(tmp_path, report):
    SimulatedReceiver(head_start_s=40).write_log(tmp_path / "log", 1)
    page = report(tmp_path / "log", "--filter", "classic", "--static")
    assert page.tags.count("svg") == 9
    assert any(text.endswith("filter classic") for text in page.texts)


def test_a_run_without_a_position_says_why(tmp_path, report):
    SimulatedReceiver(head_start_s=40, satellites=3).write_log(tmp_path / "log", 5)
    page = report(tmp_path / "log")
    assert (page.figure("With a fix"), page.tags.count("svg")) == ("0%", 0)
    assert "no epoch has a position" in page.figure("Notes")


def test_a_reference_adds_the_error_and_the_verdict(log, report):
    accepted = log.with_name("accepted.csv")
    assert main(["solve", str(log), "-o", str(accepted)]) == 0
    page = report(log, "--reference", accepted)
    assert (page.figure("Verdict"), page.figure("horizontal_m")) == ("pass", "0.000")
    assert {"error (m)", "continuous odometry", "horizontal sigma (m)"} <= {*page.texts}
    page = report(log, "--reference", accepted, "--filter", "paper", "--lost", 9)
    assert page.figure("Verdict") == "FAIL"
    assert "horizontal_m" in page.figure("Against the reference")
    assert main(["report", str(log), "--reference", str(accepted), "-o", str(accepted)]) == 2


@pytest.mark.parametrize(("release", "has_odometry"), [("358b58a", False), ("d8375ba", True)])
def test_a_solution_csv_of_each_release(report, release, has_odometry):
    path = Path(__file__).parents[1] / "released" / release / "solution.csv"
    page = report(path, "--reference", path)
    assert page.figure("Epochs") == str(len(path.read_text().splitlines()) - 1)
    assert (page.figure("Verdict"), "continuous odometry" in page.texts) == ("pass", has_odometry)
    assert not {"Sky", "Slips", "Adaptive R"} & {*page.texts}
    assert main(["report", str(path), "--smooth"]) == 2


def test_an_input_is_never_overwritten(log):
    before = log.read_bytes()
    assert main(["report", str(log), "-o", str(log)]) == 2
    assert log.read_bytes() == before


def test_thinning_keeps_an_even_sample_and_loses_no_event():
    thinned = Thinned(lambda kept, later: (kept[0], kept[1] + later[1]))
    for number in range(10_001):
        thinned.add((number, 1))
    assert [first for first, _ in thinned.items] == list(range(0, 10_001, 16))
    assert sum(count for _, count in thinned.items) == 10_001


def test_a_long_run_keeps_a_bounded_sample_exact_counts_and_brief_events(log):
    last = list(solve(log))[-1]
    slipped = replace(last.signals, slipped=last.signals.satellite == last.signals.satellite[0])
    event = {"signals": slipped, "status": Status.COARSE, "motion_noise": 99.0}
    run = RunSummary(
        replace(last, time=last.time.plus(second), **event if second == 1001 else {})
        for second in range(5000)
    )
    assert MAX_SAMPLES / 2 <= len(run.samples) <= MAX_SAMPLES
    assert (run.statuses[Status.COARSE], run.totals.slips.sum(), run.duration_s) == (1, 2, 4999)
    (sample,) = [sample for sample in run.samples if sample.slipped]
    assert (sample.elapsed_s, sample.lacks_fix, sample.motion_noise) == (1000, True, 99.0)
