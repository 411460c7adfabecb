"""Long simulated runs: memory stays flat, the covariance sound, and the error does not grow."""

import argparse
import math
import resource
import sys
from itertools import islice

from simulated import corrected, decoded, drive

# isort: split
import numpy as np

from akf_nav import Status
from akf_nav.api import navigate

RUNS = ((1, 24, False), (1, 24, True), (20, 1, False))  # Hertz, hours, and whether corrected.
PARTS = 6
MEMORY_GROWTH_LIMIT = 1.05  # The peak at the end over the peak after a third of the run.
ERROR_GROWTH_LIMIT = 1.5  # The second half's RMS over the first's.
SAMPLE_EVERY = 20


def soak(rate_hz: int, duration_s: float, is_corrected: bool) -> list[str]:
    """Prints a row for each sixth of the run, and returns what went wrong."""
    receiver = drive(rate_hz)
    solutions = navigate((corrected if is_corrected else decoded)(receiver, duration_s))
    for _ in islice(solutions, 10 * rate_hz):  # The first fix.
        pass
    print(f"Simulated F9P, {duration_s / 3600:g} h at {rate_hz} Hz{', corrected' * is_corrected}")
    print("part  rms_3d_m  sigma_3d_m  lost_fixes  restarts  peak_mb")
    problems, squares_m2, memory_mb = set(), [], []
    for part in range(1, PARTS + 1):
        errors_m2, variances_m2, lost, restarts = [], [], 0, 0
        for count, solution in enumerate(islice(solutions, int(duration_s * rate_hz / PARTS))):
            lost += solution.status is not Status.FIX
            restarts += solution.restarted
            if (estimate := solution.estimate) and count % SAMPLE_EVERY == 0:
                errors_m2.append(
                    math.dist(estimate.ecef_m, receiver.truth(solution.time).ecef_m) ** 2
                )
                variances_m2.append(estimate.covariance_enu_m2.trace())
                if np.linalg.eigvalsh(estimate.covariance_enu_m2).min() <= 0:
                    problems.add("a covariance was not positive definite")
        if lost or restarts:
            problems.add("fixes were lost")
        squares_m2.append(np.mean(errors_m2))
        memory_mb.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        rms_m, sigma_m = math.sqrt(squares_m2[-1]), math.sqrt(np.mean(variances_m2))
        print(
            f"{part:4}{rms_m:10.3f}{sigma_m:12.3f}{lost:12}{restarts:10}{memory_mb[-1]:9.1f}",
            flush=True,
        )
    if sum(squares_m2[PARTS // 2 :]) > ERROR_GROWTH_LIMIT**2 * sum(squares_m2[: PARTS // 2]):
        problems.add("the error grew")
    if memory_mb[-1] > MEMORY_GROWTH_LIMIT * memory_mb[1]:
        problems.add("the memory grew")
    return [f"FAILED at {rate_hz} Hz: {problem}" for problem in sorted(problems)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--share", type=float, default=1.0, help="run only this much of each length"
    )
    share = parser.parse_args().share
    problems = [it for hz, hours, ssr in RUNS for it in soak(hz, share * hours * 3600, ssr)]
    print(*problems or ["All runs hold."], sep="\n")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
