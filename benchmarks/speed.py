"""The time of a filter step, and how a run's time and memory grow with the recording's length."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

from simulated import decoded, drive

from akf_nav import Settings
from akf_nav.api import navigate

STEP_LIMIT_MS = 2.0
SHORT_S = 600
TIME_LIMIT, MEMORY_LIMIT = 11.0, 1.1  # For ten times the length.


def step_ms(settings: Settings) -> tuple[float, int]:
    solutions = navigate(list(decoded(drive(20), 100)), settings)
    ends_s, satellites = zip(
        *((time.perf_counter(), one.satellites) for one in solutions), strict=True
    )
    return 1e3 * median(end_s - start_s for start_s, end_s in pairwise(ends_s)), satellites[-1]


def cost_of_solving(duration_s: float) -> tuple[float, float]:
    """Processor seconds and peak megabytes of `akf-nav solve`."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "simulated.ubx"
        drive(1).write_log(log, duration_s)
        command = [sys.executable, "-m", "akf_nav.cli", "solve", str(log)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit("akf-nav solve failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> int:
    # First, while this process is small: a child's peak memory starts from its parent's.
    (short_s, short_mb), (long_s, long_mb) = map(cost_of_solving, (SHORT_S, 10 * SHORT_S))
    print(
        f"Simulated F9P, 30 satellites on two bands: {SHORT_S} epochs take {short_s:.1f} s", end=""
    )
    print(f" and {short_mb:.0f} MB, and ten times as many take {long_s:.1f} s and {long_mb:.0f} MB")
    rows = [
        ("time for ten times the length", long_s / short_s, TIME_LIMIT),
        ("memory for ten times the length", long_mb / short_mb, MEMORY_LIMIT),
    ]
    for settings in Settings(), Settings(max_satellites=30, elevation_mask_deg=0.0):
        time_ms, satellites = step_ms(settings)
        rows.append((f"median step in ms, {satellites} of 30 used", time_ms, STEP_LIMIT_MS))
    for name, value, limit in rows:
        print(f"{name:36}{value:6.2f}  limit {limit}: {'ok' if value <= limit else 'FAILED'}")
    return any(value > limit for _, value, limit in rows)


if __name__ == "__main__":
    sys.exit(main())
