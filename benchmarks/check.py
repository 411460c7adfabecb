"""The time of `akf-nav check` on eight real recordings, beside that of solving them in turn."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from baseline import THIS_CHECKOUT
from process_cost import SOLVE
from ratios import Ratio, print_ratios
from recordings import data_folder

LOGS = "f9p-oxford-walk-20211024/nhm.ubx", "x20p-boulder-walk-20250828/gnss_1730.ubx"
COPIES, ROUNDS, LIMIT = 4, 5, 0.6


def elapsed_s(*command: str | Path) -> float:
    start_s = time.perf_counter()
    subprocess.run(command, cwd=THIS_CHECKOUT, check=True, capture_output=True)
    return time.perf_counter() - start_s


def main() -> int:
    logs = [data_folder() / name for name in LOGS]
    if missing := [log for log in logs if not log.exists()]:
        sys.exit(f"There is no {missing[0]}; docs/install.md says where it comes from.")
    if len(os.sched_getaffinity(0)) < 2:
        sys.exit("This needs two cores.")
    with tempfile.TemporaryDirectory() as folder:
        copies = [
            shutil.copy(log, Path(folder, f"{at}.ubx")) for at, log in enumerate(logs * COPIES)
        ]
        check = *SOLVE[:-1], "check", folder, "--jobs=2"
        elapsed_s(*check, "--accept")
        check_s = in_turn_s = 0.0
        for _ in range(ROUNDS):
            check_s += elapsed_s(*check) / ROUNDS
            in_turn_s += sum(elapsed_s(*SOLVE, copy) for copy in copies) / ROUNDS
    what = f"Checking {len(copies)} recordings on two cores"
    return (
        0 if print_ratios([Ratio(what, check_s, "solving in turn", in_turn_s, "s", LIMIT)]) else 1
    )


if __name__ == "__main__":
    sys.exit(main())
