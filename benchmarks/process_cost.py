"""The processor time and peak memory of a command.

Linux starts a child's peak memory from its parent's. So the command is started by this file, run
as a small process of its own.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

SOLVE = (sys.executable, "-m", "akf_nav.cli", "solve")


class Cost(NamedTuple):
    processor_s: float
    peak_mb: float


def cost_of(
    command: Sequence[str | Path],
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
) -> Cost:
    """Runs the command in the folder. If it fails, so does this process, with its message."""
    run = subprocess.run(
        [sys.executable, "-S", __file__, *command],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    if run.returncode:
        sys.exit(f"This failed: {' '.join(map(str, command))}\n{run.stderr}")
    return Cost(*map(float, run.stdout.split()))


def total(costs: Sequence[Cost], rounds: int) -> Cost:
    """Of commands run one after another. The time is that of an average round."""
    processor_s = sum(cost.processor_s for cost in costs) / rounds
    return Cost(processor_s, max(cost.peak_mb for cost in costs))


def main() -> int:
    process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1.024e-3)
    return process.returncode


if __name__ == "__main__":
    sys.exit(main())
