import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from benchmarks.process_cost import Job, costs_of

# The first job reports on its input and waits there. The second never gets its turn.
BENCHMARK = """
import sys
from benchmarks import process_cost
process_cost._TURN_S = 600
job = process_cost.Job([sys.executable, "-c", "import os; os.write(0, b'x'); os.read(0, 1)"])
process_cost.costs_of(job, job)
"""


def python(source):
    return Job([sys.executable, "-S", "-c", source])


def test_jobs_that_take_turns_each_get_their_own_cost():
    large = python("import time; kept = b'x' * 100_000_000; time.sleep(0.2)")
    chatty = python("import sys; sys.stderr.write('x' * 1_000_000)")
    first, second = costs_of(large, chatty)
    assert first.peak_mb > 100 > second.peak_mb


def test_a_failing_job_gives_its_message_and_ends_the_others():
    with pytest.raises(SystemExit, match="\nno such file"):
        costs_of(python("while True: pass"), python("raise SystemExit('no such file')"))


def test_no_job_runs_before_its_turn_however_late_it_is_paused(tmp_path, monkeypatch):
    marker, killpg, early = tmp_path / "ran", os.killpg, []

    def late_killpg(group, number):
        if not early:  # The first signal, as on a busy computer.
            time.sleep(1)
            early.append(marker.exists())
        killpg(group, number)

    monkeypatch.setattr(os, "killpg", late_killpg)
    costs_of(python(f"open({str(marker)!r}, 'w')"))
    assert (early, marker.exists()) == ([False], True)


def test_a_killed_benchmark_leaves_no_paused_job():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        benchmark = subprocess.Popen(
            [sys.executable, "-c", BENCHMARK], stdin=theirs, cwd=Path(__file__).parents[1]
        )
        theirs.close()
        ours.settimeout(30)
        try:
            assert ours.recv(1) == b"x"
        finally:
            benchmark.kill()
            benchmark.wait()
        ours.shutdown(socket.SHUT_WR)
        assert ours.recv(1) == b""  # Every process that had the other end is gone.
