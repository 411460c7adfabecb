"""What each heuristic is worth: the accuracy cases, solved with one of them off at a time.

Prints the table of docs/accuracy.md. The smoother only inherits the filter's decisions, so its
cases are left out.

Some parts gain little on that table's cases, and are kept for others:
- the lower weight of a code that nothing can check, for roofs with edges between towers;
- the code's correlation and slow multipath, for an honest sigma in the forest;
- the cap on a sample of B1 and B2, for roof-silent, where all phases slip without a flag;
- favouring the satellites in use, for the forest, where more than max_satellites come and go;
- slewing, for the fix's drift over 10 s, as on the walk;
- the white share of the code's error, for a receiver that does not smooth its code;
- the state for code that drifts from the phase, which has no row, for a real L1 log.
"""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from statistics import geometric_mean
from types import ModuleType
from typing import NamedTuple
from unittest.mock import patch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from accuracy import chosen_cases
from accuracy_tables import LABELS, markdown
from cases import Case, Figures, Window, load_cases
from recordings import data_folder

from akf_nav import InputError, Settings
from akf_nav.api import navigate
from akf_nav.estimation.akf import (
    code_decimation,
    corrected_ranges,
    diffraction,
    error_model,
    measurement_noise,
    motion_model,
    range_errors,
    reliability,
    slip_repair,
)
from akf_nav.estimation.measurements import adaptive_r, preprocessing, selection, weights
from akf_nav.estimation.track import slewing


class Change(NamedTuple):
    values: Mapping[str, object]
    model: ModuleType | None = None  # Whose Tuning has these; otherwise they are settings.


def tuned(model: ModuleType, **values: object) -> Change:
    return Change(values, model)


ABLATIONS = {
    "all that `akf` adds to the paper (`filter: paper`)": Change({"filter": "paper"}),
    "the range-error state (`range_error: false`)": Change({"range_error": False}),
    "adaptive R (`adaptive_r: false`)": Change({"adaptive_r": False}),
    "adaptive Q (`adaptive_q: false`)": Change({"adaptive_q": False}),
    "slip repair (`slip_repair: false`)": Change({"slip_repair": False}),
    "corrections (`use_corrections: false`)": Change({"use_corrections": False}),
    "slewing in the corrections' steps": tuned(corrected_ranges, slewing_s=1e9),
    "learning each clock's noise from its corrections": tuned(corrected_ranges, walk_weight=0.0),
    "diffraction under trees": tuned(diffraction, walk_m_per_db=0.0),
    "the lower weight of a faded phase": tuned(diffraction, fade_m_per_db2=0.0),
    "loosening a phase that nothing can check": tuned(reliability, harmless_m=1e6),
    "the lower weight of a code that nothing can check": tuned(reliability, harmless_sigmas=1e6),
    "tentative repairs without wheels": tuned(slip_repair, tentative_factor=1e6),
    "the code's correlation in time": tuned(measurement_noise, correlation_s=0.1),
    "slow multipath in the code-bias state": tuned(measurement_noise, slow_share=0.0),
    "measuring the white share of the code's error": tuned(measurement_noise, white_gain=0.0),
    "code noise by system": tuned(weights, code_scale=weights.BySystem()),
    "the cap on a sample of B1 and B2": tuned(adaptive_r, largest_sample_sigmas=1e6),
    "phase noise that follows the code's": tuned(preprocessing, phase_sigma_per_code=0.0),
    "decimating the code": tuned(code_decimation, every_s=0.0),
    "the lower weight of a Doppler without phase": tuned(measurement_noise, reflected_share=0.0),
    "distrust of a single-point position": tuned(motion_model, reflected_position_m=0.0),
    "the state for the antenna's rotation": tuned(error_model, wind_up_walk_cycles=0.0),
    "an ionosphere that follows solar activity": tuned(
        error_model, quiet_shell_m=1e6, least_walk_share=1.0
    ),
    "learning from changes of ephemeris": tuned(range_errors, step_weight=0.0),
    "the watch for drifting satellites": tuned(range_errors, ramp_gain=1.0),
    "favouring the satellites in use": tuned(selection, in_use_merit=1.0),
    "the code's variance factor": tuned(measurement_noise, factor_gain=0.0, least_code_factor=1.0),
    "slewing": tuned(slewing, creep_mps=1e6),
}


@contextmanager
def changed(change: Change | None) -> Iterator[Settings]:
    if change and change.model:
        with patch.multiple(change.model.Tuning, **change.values):
            yield Settings()
    else:
        yield Settings(**change.values) if change else Settings()


def first_epochs(case: Case, count: int) -> Iterator[Window]:
    """A cold start is cut short only if it is the first."""
    left = count
    for window in case.windows():
        if len(window) > left and left < count:
            return
        yield window[:left]
        left -= len(window)


def measure(case: Case, epochs: int, labels: Sequence[str]) -> dict[str, Figures]:
    """By the ablation's label; the default has none."""
    inputs = [(window, case.inputs(window)) for window in first_epochs(case, epochs)]
    results = {}
    for label in ["", *labels]:
        with changed(ABLATIONS.get(label)) as settings:
            if settings.filter == Settings.filter or not case.anchors:
                runs = ((window, navigate(items, settings)) for window, items in inputs)
                results[label] = case.figures(runs)
    print(f"Measured {case.name}.", file=sys.stderr)
    return results


def row(label: str, cases: Sequence[Case], results: Sequence[Mapping[str, Figures]]) -> list[str]:
    """It judges the figures on which a case has a limit."""
    pairs = {
        (case.name, name): (result[""][name], result[label][name])
        for case, result in zip(cases, results, strict=True)
        for name in case.limits
        if label in result and math.isfinite(result[""][name] + result[label][name])
    }
    ratios = {key: off / on for key, (on, off) in pairs.items() if key[1].endswith("_m")}
    losses = {key: on - off for key, (on, off) in pairs.items() if key[1].endswith("inside95")}

    def worst(changes: Mapping[tuple[str, str], float], least: float) -> str:
        if max(changes.values(), default=least) <= least:
            return ""
        case, name = key = max(changes, key=changes.__getitem__)
        return f"`{case}` {LABELS[name]}: {pairs[key][0]:.3f} to {pairs[key][1]:.3f}"

    mean = geometric_mean(ratios.values()) if ratios else math.nan
    return [label, worst(ratios, 1.02), worst(losses, 0.02), f"{mean:.3f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="CASE", nargs="*", help="by default, all")
    parser.add_argument("--epochs", type=int, default=1200, help="of each case; by default 1200")
    parser.add_argument("--only", metavar="TEXT", default="", help="the rows that contain this")
    args = parser.parse_args()
    try:
        chosen = chosen_cases(load_cases(data_folder()), args.names)
        cases = [it for it in chosen if not (it.smooth or it.resume)]
        if not cases:
            raise InputError("there is no recording; docs/install.md says where to get them")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    labels = [label for label in ABLATIONS if args.only in label]
    with ProcessPoolExecutor(min(len(cases), os.cpu_count() or 1, 8)) as pool:
        results = list(pool.map(partial(measure, epochs=args.epochs, labels=labels), cases))
    heads = ["without", "the error that grows most", "the share inside 95% that falls most"]
    rows = [row(label, cases, results) for label in labels]
    print(f"\n<!-- ablation -->\n{markdown(heads, ['all errors'], rows)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
