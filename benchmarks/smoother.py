"""The time and memory of `akf-nav solve --smooth` on a simulated drive, beside the forward run."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from simulated import drive  # First: it sets BLAS to one thread.

# isort: split
from baseline import THIS_CHECKOUT
from process_cost import SOLVE, Job, cost_of
from ratios import Ratio, print_ratios

RATE_HZ = 20
TIME_LIMIT = 4.0  # A ratio to the forward run.
MEMORY_LIMIT_MB = 500.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3600, help="by default, an hour")
    duration_s = parser.parse_args().seconds
    if not 1 <= duration_s <= 86400:
        parser.error("--seconds must be from 1 to 86400")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "simulated.ubx"
        drive(RATE_HZ).write_log(log, duration_s)
        forward = cost_of(Job([*SOLVE, log], THIS_CHECKOUT))
        smoothed = cost_of(Job([*SOLVE, log, "--smooth"], THIS_CHECKOUT))
    what = f"Smoothing {duration_s:g} s at {RATE_HZ} Hz"
    ratios = (
        Ratio(what, smoothed.processor_s, "forward run", forward.processor_s, "s", TIME_LIMIT),
        Ratio("Its peak memory", smoothed.peak_mb, "allowed", MEMORY_LIMIT_MB, "MB", 1.0),
    )
    return 0 if print_ratios(ratios) else 1


if __name__ == "__main__":
    sys.exit(main())
