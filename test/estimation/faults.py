"""Faults to put into a recording, with no flag to announce them."""

from dataclasses import replace

import numpy as np

from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.signals import SIGNALS
from akf_nav.simulation.obstructions import Obstructions, Roof, Slips

CENTRE_HZ = np.array([signal.band.centre_hz for signal in SIGNALS])
STEP_HZ = np.array([signal.band.channel_step_hz for signal in SIGNALS])


class Scene:
    """A recording, the epoch at which a fault begins, and the satellite that it strikes."""

    def __init__(self, items, start, victim):
        self.items, self.start, self.victim = items, start, victim
        self.channels = {item.satellite: item.channel for item in items if hasattr(item, "channel")}

    def each_epoch(self, change, span_s=np.inf):
        """`change(epoch, seconds into the fault)` returns an epoch, or None to drop it."""
        changed = (
            change(item, since_s)
            if isinstance(item, Epoch) and 0 <= (since_s := item.time.since(self.start)) < span_s
            else item
            for item in self.items
        )
        return [item for item in changed if item is not None]

    def cycles_per_m(self, epoch):
        channel = np.array([self.channels.get(one, 0) for one in epoch.satellite])
        return (CENTRE_HZ[epoch.signal] + channel * STEP_HZ[epoch.signal]) / LIGHT_MPS

    def new_ephemeris(self, **changes):
        at = next(
            at
            for at, item in enumerate(self.items)
            if isinstance(item, Epoch) and item.time == self.start
        )
        sent = [
            replace(
                item,
                transmitted_s=self.start.gps_s,
                **{name: getattr(item, name) + step for name, step in changes.items()},
            )
            for item in self.items[:at]
            if isinstance(item, KeplerEphemeris) and item.satellite == self.victim
        ]
        sent.sort(key=lambda orbit: -abs(orbit.toe_s - self.start.gps_s))
        return [*self.items[:at], *sent, *self.items[at:]]


def slip(upper, lower, everywhere=False):
    def inject(scene):
        def change(epoch, _):
            cycles = np.where(CENTRE_HZ[epoch.signal] > 1.5e9, upper, lower)
            share = epoch.satellite % 7 + 1 if everywhere else epoch.satellite == scene.victim
            return replace(epoch, phase_cycles=epoch.phase_cycles + cycles * share)

        return scene.each_epoch(change)

    return inject


def range_fault(step_m=0.0, ramp_mps=0.0, phase_too=False):
    def inject(scene):
        def change(epoch, since_s):
            error_m = (step_m + ramp_mps * since_s) * (epoch.satellite == scene.victim)
            cycles = phase_too * error_m * scene.cycles_per_m(epoch)
            return replace(
                epoch, code_m=epoch.code_m + error_m, phase_cycles=epoch.phase_cycles + cycles
            )

        return scene.each_epoch(change)

    return inject


def clock_jump(tag=True, phase=True):
    def inject(scene):
        def change(epoch, _):
            cycles = phase * LIGHT_MPS / 1000 * scene.cycles_per_m(epoch)
            return replace(
                epoch,
                time=epoch.time.plus(tag / 1000),
                code_m=epoch.code_m + LIGHT_MPS / 1000,
                phase_cycles=epoch.phase_cycles + cycles,
            )

        return scene.each_epoch(change)

    return inject


def garbage(value, everywhere=False):
    def inject(scene):
        def change(epoch, _):
            hit = (epoch.satellite == scene.victim) | everywhere
            names = "code_m", "phase_cycles", "doppler_hz"
            return replace(epoch, **{n: np.where(hit, value, getattr(epoch, n)) for n in names})

        return scene.each_epoch(change, 3)

    return inject


def outage(span_s):
    return lambda scene: scene.each_epoch(lambda *_: None, span_s - 0.1)


def three_satellites(scene):
    return scene.each_epoch(
        lambda epoch, _: epoch.only(np.isin(epoch.satellite, np.unique(epoch.satellite)[:3])), 8
    )


def swapped_epochs(scene):
    items = list(scene.items)
    later = [
        at
        for at, item in enumerate(items)
        if isinstance(item, Epoch) and item.time.since(scene.start) >= 0
    ]
    items[later[0]], items[later[1]] = items[later[1]], items[later[0]]
    return items


def receiver_restart(scene):
    """No week for five seconds; then new ambiguities, and a clock seven milliseconds away."""

    def change(epoch, since_s):
        if since_s < 5:
            return replace(epoch.only(epoch.satellite < 0), time=epoch.time._replace(week=0))
        return replace(
            epoch,
            time=epoch.time.plus(0.007),
            code_m=epoch.code_m + 0.007 * LIGHT_MPS,
            phase_cycles=epoch.phase_cycles + 1000.0 * epoch.satellite,
            lock_time_s=np.minimum(epoch.lock_time_s, since_s - 5),
        )

    return scene.each_epoch(change)


def wrong_time_tag(by_s):
    def change(epoch, _):
        return replace(epoch, time=epoch.time.plus(by_s))

    return lambda scene: scene.each_epoch(change, 0.1)


def week_zero(scene):
    return scene.each_epoch(lambda epoch, _: replace(epoch, time=epoch.time._replace(week=0)), 11.9)


def obstructed(scene, event):
    sky = Obstructions([event])
    return [sky.obstructed(item) if isinstance(item, Epoch) else item for item in scene.items]


def roof(scene):
    return obstructed(scene, Roof(scene.start.gps_s - 0.01, 10))


def small_slips(scene):
    return obstructed(scene, Slips(scene.start.gps_s - 0.01))


def silent_roof(scene):
    """Epochs are missing, and the ambiguities after them are new."""

    def change(epoch, since_s):
        cycles = (37 * epoch.satellite + 11 * epoch.signal) % 41 - 20
        return replace(epoch, phase_cycles=epoch.phase_cycles + cycles) if since_s > 7.9 else None

    return scene.each_epoch(change)


# The track may move by 0.3 m, or by 0.5 m for these.
CODE_FAULTS = {
    "80 m code step": range_fault(step_m=80),
    "code a millisecond off": range_fault(step_m=LIGHT_MPS / 1000),
    "code ramp": range_fault(ramp_mps=0.1),
    "clock ramp of 1 cm/s": range_fault(ramp_mps=0.01, phase_too=True),
    "clock ramp of 3 cm/s": range_fault(ramp_mps=0.03, phase_too=True),
    "ephemeris 10 m off": lambda scene: scene.new_ephemeris(af0_s=10 / LIGHT_MPS),
    "ephemeris 100 m off": lambda scene: scene.new_ephemeris(af0_s=100 / LIGHT_MPS),
    "orbit 500 m off": lambda scene: scene.new_ephemeris(m0_rad=2e-5),
    "orbit 250 km off": lambda scene: scene.new_ephemeris(m0_rad=0.01),
}
OTHER_FAULTS = {
    "one cycle, upper band": slip(1, 0),
    "one cycle, lower band": slip(0, 1),
    "one cycle, both bands": slip(1, 1),
    "half a cycle": slip(0.5, 0),
    "a million cycles": slip(1e6, -1e6),
    "9 and 7, hidden from geometry-free": slip(9, 7),
    "77 and 60, hidden from geometry-free": slip(77, 60),
    "every upper band slips": slip(1, 0, everywhere=True),
    "everything slips": slip(9, 7, everywhere=True),
    "everything slips a little": small_slips,
    "clock jump": clock_jump(),
    "clock jump of the ranges alone": clock_jump(tag=False),
    "clock jump of the code alone": clock_jump(phase=False),
    "NaN": garbage(np.nan),
    "infinity": garbage(np.inf),
    "zero": garbage(0.0),
    "all NaN": garbage(np.nan, everywhere=True),
    "all alike": garbage(2e7, everywhere=True),
    "turns unhealthy": lambda scene: scene.new_ephemeris(health=63),
    "outage of 1 s": outage(1),
    "outage of 20 s": outage(20),
    "three satellites": three_satellites,
    "swapped epochs": swapped_epochs,
    "receiver restart": receiver_restart,
    "wild time tag": wrong_time_tag(40_000),
    "a tag 60 s ahead": wrong_time_tag(60),
    "a tag 60 s behind": wrong_time_tag(-60),
    "a tag 3 s ahead": wrong_time_tag(3),
    "week 0": week_zero,
    "roof": roof,
    "silent roof": silent_roof,
}
