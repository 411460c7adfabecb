"""Finds the epochs of a reference whose driver stamped each fix as it arrived."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from akf_nav.evaluation.comparison import SAME_EPOCH_S, matching_rows, rms
from akf_nav.formats.files.source import Warn
from akf_nav.formats.solutions.track import Track
from akf_nav.gnss.arrays import Floats

_LONGEST_LATENCY_S = 0.5
_LEAST_COHERENCE = 0.5  # Of the stamps' phases. With less, the two have unrelated rates.
_CLEARLY_BETTER = 0.5


def on_the_runs_epochs(run: Track, reference: Track, warn: Warn) -> Track:
    """A receiver measures at round instants, so a steady offset from the run's is a latency.

    Only a message's stamp is corrected. A table may truly be of other instants.
    """
    if min(len(run.gps_s), len(reference.gps_s)) < 2:
        return reference
    own_s, other_s = (float(np.median(np.diff(it.gps_s))) for it in (run, reference))
    interval_s = own_s / max(round(own_s / other_s), 1)
    epochs_s = run.gps_s[np.maximum(run.gps_s.searchsorted(reference.gps_s) - 1, 0)]
    after_s = reference.gps_s - epochs_s
    phases = np.exp(2j * np.pi * after_s[abs(after_s) < 2 * own_s] / interval_s)
    is_off = abs(np.angle(phases)) / (2 * np.pi) * interval_s > SAME_EPOCH_S
    if not is_off.any() or abs(phases.mean()) < _LEAST_COHERENCE:
        return reference

    def moved(late_s: float) -> Track:
        return _at(reference, epochs_s + np.round((after_s - late_s) / interval_s) * interval_s)

    # Late is likelier than early. At a high rate, only the motion tells by how many epochs.
    late_s = ((np.angle(phases.mean()) / (2 * np.pi) + 0.25) % 1 - 0.25) * interval_s
    if not reference.is_stamped:
        if is_off.mean() > 0.5:
            warn(
                f"the reference's times are {_offset_text(late_s)} the run's epochs, and match "
                f"only within {SAME_EPOCH_S * 1000:.0f} ms; give the instants of measurement"
            )
        return reference
    most = round(_LONGEST_LATENCY_S / interval_s) + 1
    others_s = late_s + interval_s * np.arange(-most, most + 1)
    misfits_m = {it: _misfit_m(run, moved(it)) for it in others_s if abs(it) <= _LONGEST_LATENCY_S}
    best_s = min(misfits_m, key=misfits_m.__getitem__, default=late_s)
    if _misfit_m(run, moved(best_s)) < _CLEARLY_BETTER * _misfit_m(run, moved(late_s)):
        late_s = best_s
    warn(
        f"the reference's stamps are {_offset_text(late_s)} the run's epochs, and are taken for "
        "those; have its driver stamp the instant of measurement"
    )
    return moved(late_s)


def _offset_text(late_s: float) -> str:
    return f"{abs(late_s) * 1000:.0f} ms {'after' if late_s > 0 else 'before'}"


def _at(track: Track, gps_s: Floats) -> Track:
    """Of two fixes that fall on one epoch, the first is a very late one of the epoch before."""
    kept = np.append(np.diff(gps_s) > SAME_EPOCH_S, True)
    arrays = "is_fix", "ecef_m", "covariance_m2", "vertical_m2"
    return replace(track, gps_s=gps_s[kept], **{it: getattr(track, it)[kept] for it in arrays})


def _misfit_m(run: Track, reference: Track) -> float:
    """How much the difference of the two tracks varies. Infinite if they do not meet."""
    rows = matching_rows(run.gps_s, reference.gps_s)
    both = reference.is_fix & np.append(run.is_fix, False)[rows]
    error_m = run.ecef_m[rows[both]] - reference.ecef_m[both]
    return rms(np.linalg.norm(error_m - error_m.mean(0), axis=1)) if both.sum() > 2 else np.inf
