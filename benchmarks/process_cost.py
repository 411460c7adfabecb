"""The processor time and peak memory of a command.

Linux starts a child's peak memory from its parent's. So the command is started by this file, run
as a small process of its own.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

SOLVE = (sys.executable, "-m", "akf_nav.cli", "solve")
_TURN_S = 0.025


class Cost(NamedTuple):
    processor_s: float
    peak_mb: float


class Job(NamedTuple):
    command: Sequence[str | Path]
    folder: Path | None = None
    environment: Mapping[str, str] | None = None


def costs_of(*jobs: Job) -> list[Cost]:
    """The jobs take short turns, since a shared computer's speed changes within seconds.

    If one fails, so does this process, with its message.
    """
    costs: dict[int, Cost] = {}
    with ExitStack() as stack:
        runs = [stack.enter_context(_paused(job)) for job in jobs]
        if len(runs) > 1:
            share_a_core(runs)
        while waiting := [at for at in range(len(jobs)) if at not in costs]:
            for at in waiting:
                if cost := _take_turn(runs[at], _TURN_S if waiting[1:] else None):
                    costs[at] = cost
    return [costs[at] for at in range(len(jobs))]


def cost_of(job: Job) -> Cost:
    return costs_of(job)[0]


def cost_so_far(pid: int) -> Cost:
    """Of a process that is still running, with all its threads."""
    folder = Path("/proc", str(pid))
    user, system = (folder / "stat").read_text().rpartition(")")[2].split()[11:13]
    peak_kib = (folder / "status").read_text().partition("VmHWM:")[2].split()[0]
    return Cost((int(user) + int(system)) / os.sysconf("SC_CLK_TCK"), int(peak_kib) * 1.024e-3)


def share_a_core(runs: Sequence[subprocess.Popen[str]]) -> None:
    """The cores of a virtual machine differ in speed, and a process tends to stay on its own."""
    for run in runs:
        os.sched_setaffinity(run.pid, {max(os.sched_getaffinity(0))})


@contextmanager
def _paused(job: Job) -> Iterator[subprocess.Popen[str]]:
    """It has not begun its command: that waits at a gate, which opens once it has stopped."""
    gate, opener = os.pipe()
    with (
        open(gate, "rb"),
        open(opener, "wb", buffering=0) as opening,
        subprocess.Popen(
            [sys.executable, "-S", __file__, str(gate), *job.command],
            pass_fds=[gate],
            cwd=job.folder,
            env=job.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=_start_a_group,
        ) as run,
    ):
        try:
            os.killpg(run.pid, signal.SIGSTOP)
            os.waitid(os.P_PID, run.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            opening.write(b"!")
            yield run
        finally:
            if run.returncode is None:
                os.killpg(run.pid, signal.SIGKILL)


def _start_a_group() -> None:
    """A signal to it reaches the command too. If the benchmark is killed, the kernel hangs up on
    the paused group. It would not in a session of its own, and nohup would have that ignored.
    """
    os.setpgrp()
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


def _take_turn(run: subprocess.Popen[str], turn_s: float | None) -> Cost | None:
    """None until it has ended."""
    os.killpg(run.pid, signal.SIGCONT)
    try:
        output, errors = run.communicate(timeout=turn_s)
    except subprocess.TimeoutExpired:
        os.killpg(run.pid, signal.SIGSTOP)
        return None
    if run.returncode:
        sys.exit(f"This failed: {' '.join(map(str, run.args[4:]))}\n{errors}")
    return Cost(*map(float, output.split()))


def total(costs: Sequence[Cost], rounds: int) -> Cost:
    """Of commands run one after another. The time is that of an average round."""
    processor_s = sum(cost.processor_s for cost in costs) / rounds
    return Cost(processor_s, max(cost.peak_mb for cost in costs))


def main() -> int:
    gate, *command = sys.argv[1:]
    if not os.read(int(gate), 1):  # The benchmark is gone.
        return 1
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1.024e-3)
    return process.returncode


if __name__ == "__main__":
    sys.exit(main())
