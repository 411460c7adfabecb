"""A table of measurements, each held against a peer from the same run."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Ratio(NamedTuple):
    what: str
    measured: float
    peer: str
    of_peer: float
    unit: str
    limit: float | None = None

    @property
    def holds(self) -> bool:
        return self.limit is None or self.measured / self.of_peer <= self.limit


def print_ratios(ratios: Iterable[Ratio]) -> bool:
    """Prints a Markdown table, each row as it comes, and returns whether every limit holds."""
    print("\n| what | measured | peer | ratio | limit |\n|---|--:|--:|--:|--:|")
    all_hold = True
    for ratio in ratios:
        verdict = "ok" if ratio.holds else "FAILED"
        cells = (
            ratio.what,
            f"{ratio.measured:.2f} {ratio.unit}",
            f"{ratio.peer}: {ratio.of_peer:.2f} {ratio.unit}",
            f"{ratio.measured / ratio.of_peer:.3f}",
            "" if ratio.limit is None else f"{ratio.limit:g}, {verdict}",
        )
        print(f"| {' | '.join(cells)} |", flush=True)
        all_hold &= ratio.holds
    return all_hold
