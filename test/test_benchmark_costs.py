import sys

import pytest

from benchmarks.process_cost import Job, costs_of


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
