"""Each sign not to use a signal keeps it out of the solution, and no other signal."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from real_data import required
from ubx_samples import BOULDER, HIROSHIMA

from akf_nav import Epoch, Settings, read_recording
from akf_nav.api import navigate
from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage, SignalAlert
from akf_nav.gnss.signals import SIGNALS, System, parse_satellite, signal_id


@cache
def recording(log):
    """Its ephemerides, and its last three epochs."""
    items = list(read_recording([log, required(log.with_name("decoded-by-rtklib.nav"))]))
    epochs = [item for item in items if isinstance(item, Epoch)]
    return [item for item in items if isinstance(item, KeplerEphemeris)], epochs[-3:]


def codes_used(items, name):
    """At each epoch."""
    reports = [one.signals for one in navigate(items, Settings(max_satellites=60))]
    own = [report.signal[report.satellite == parse_satellite(name)] for report in reports]
    return [" ".join(SIGNALS[signal].code for signal in signals) for signals in own]


def with_health(orbits, name, message, health):
    chosen = parse_satellite(name), message
    return [replace(o, health=health) if (o.satellite, o.message) == chosen else o for o in orbits]


@pytest.mark.parametrize(
    ("tracked", "health", "used"),
    [
        ("1C", 1, "1C 2L"),
        ("1C", 16, "2L"),
        ("1E", 16, "1E 2L"),
        ("1E", 1, "2L"),
        ("1C", 1 | 8, "1C"),
        ("1C", 1 | 2 | 4, "1C 2L"),
        ("1C", 1 | 32, ""),
    ],
)
def test_qzss_has_a_health_bit_for_each_signal(data, tracked, health, used):
    orbits, epochs = recording(data / HIROSHIMA)
    old, new = (signal_id(System.QZSS, code) for code in ("1C", tracked))
    epochs = [replace(e, signal=np.where(e.signal == old, new, e.signal)) for e in epochs]
    items = with_health(orbits, "J03", NavMessage.LNAV, health) + epochs
    assert codes_used(items, "J03") == [used] * 3


@pytest.mark.parametrize(
    ("message", "health", "used"),
    [
        (NavMessage.FNAV, 0, "1C 5Q"),
        (NavMessage.FNAV, 0b010_000, "1C"),
        (NavMessage.FNAV, 0b001_000, "1C"),
        (NavMessage.INAV, 0b010, ""),
    ],
)
@pytest.mark.parametrize("newer", [NavMessage.INAV, NavMessage.FNAV])
def test_galileos_health_comes_from_both_messages(data, newer, message, health, used):
    orbits, epochs = recording(data / BOULDER)
    orbits = [replace(o, toe_s=o.toe_s + 1e-3 * (o.message is newer)) for o in orbits]
    assert codes_used(with_health(orbits, "E07", message, health) + epochs, "E07") == [used] * 3


@pytest.mark.parametrize(
    ("name", "band", "normal", "alerted"),
    [("G10", "1", "1C 2L", ""), ("E07", "1", "1C 5Q", ""), ("E07", "5", "1C 5Q", "1C")],
)
def test_an_alert_lasts_until_it_is_lifted(data, name, band, normal, alerted):
    orbits, (first, second, third) = recording(data / BOULDER)
    raised = SignalAlert(parse_satellite(name), first.time.gps_s, band, True)
    lifted = replace(raised, transmitted_s=second.time.gps_s, raised=False)
    items = [*orbits, first, raised, second, lifted, third]
    assert codes_used(items, name) == [normal, alerted, normal]


def test_another_signal_takes_the_place_of_an_unhealthy_one(data):
    orbits, epochs = recording(data / BOULDER)
    alert = SignalAlert(parse_satellite("G10"), epochs[0].time.gps_s, "2", True)
    assert codes_used([*orbits, alert, *epochs], "G10")[-1] == "1C 5Q"
