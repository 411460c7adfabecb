"""Times the filter's steps through a recording, in turns with another process that does the same.

step_costs.py runs this once for each checkout, so it may use only the released API.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from itertools import islice

from akf_nav import Epoch, Navigator, read_recording


def step_times_ms(items: list[object]) -> Iterator[float]:
    navigator = Navigator()
    for item in items:
        if isinstance(item, Epoch):
            began_s = time.process_time()
            navigator.step(item)
            yield 1e3 * (time.process_time() - began_s)
        else:
            navigator.add(item)


def main() -> None:
    """Each input line asks for a number of steps, and each output line has their times."""
    times_ms = step_times_ms(list(read_recording(sys.argv[1:], warn=lambda _: None)))
    for line in sys.stdin:
        print(*islice(times_ms, int(line)), flush=True)


if __name__ == "__main__":
    main()
