"""The audit of the outage benchmark can tell a wrong repair from a right one."""

from dataclasses import replace

import pytest
from estimation.scenes import each_epoch, simulate

from akf_nav.estimation.navigator import feed
from akf_nav.simulation.obstructions import Obstructions, Roof
from benchmarks.repair_audit import AuditedNavigator, CleanRun


@pytest.mark.parametrize("untold_cycles", [0, 1])
def test_a_cycle_that_the_audit_was_not_told_of_counts_as_wrong(untold_cycles):
    receiver, items = simulate(55)
    sky = Obstructions([roof := Roof(receiver.start.gps_s + 30.5, 5)])
    at = next(
        at for at, it in enumerate(items) if getattr(it, "time", (0,)) > receiver.start.plus(29)
    )

    def change(epoch):
        cycles = untold_cycles * (epoch.time.gps_s > roof.end_s) * (epoch.satellite % 2)
        return sky.obstructed(replace(epoch, phase_cycles=epoch.phase_cycles + cycles))

    navigator = AuditedNavigator()
    list(feed(navigator, items[:at]))
    navigator.audit(sky, CleanRun(items))
    assert sum(one.repairs for one in feed(navigator, each_epoch(items[at:], change))) > 20
    assert navigator.has_wrong_repair == bool(untold_cycles)
