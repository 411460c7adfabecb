"""What the filter remembers is plain data, so that it can be saved."""

import copy
import inspect

import numpy as np
from estimation.scenes import simulate

from akf_nav import Settings
from akf_nav.api import navigate
from akf_nav.estimation.akf.ppp_filter import PppFilter


def flattened(record, prefix=""):
    for name, value in vars(record).items():
        if hasattr(value, "__dict__") and not isinstance(value, Settings):
            assert not inspect.isroutine(value), prefix + name
            yield from flattened(value, f"{prefix}{name}.")
        elif value is not None and not isinstance(value, Settings):
            yield prefix + name, value


def test_a_filter_filled_from_its_arrays_goes_on_alike(monkeypatch, tmp_path):
    calls, step = [], PppFilter.step
    monkeypatch.setattr(PppFilter, "step", lambda it, one: calls.append(one) or step(it, one))
    list(navigate(simulate(30)[1]))
    monkeypatch.undo()
    first, second = (PppFilter(Settings(), calls[0].origin_m, None) for _ in "12")
    for measured in calls[:20]:
        first.step(measured)

    np.savez(tmp_path / "memory.npz", **dict(flattened(first)))
    for path, value in np.load(tmp_path / "memory.npz", allow_pickle=False).items():
        *owners, name = path.split(".")
        record = second
        for owner in owners:
            record = getattr(record, owner)
        setattr(record, name, value if value.ndim else value.item())

    for measured in calls[20:]:
        ours, theirs = (one.step(copy.deepcopy(measured)).motion for one in (first, second))
        np.testing.assert_allclose(ours.position_m, theirs.position_m, 0, 1e-9)
        np.testing.assert_allclose(ours.position_m2, theirs.position_m2, 1e-9)
