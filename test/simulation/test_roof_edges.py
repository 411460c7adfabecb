"""A roof with edges, in the simulated receiver and laid over a recording."""

from functools import cache

import numpy as np
import pytest
from estimation.scenes import simulate

from akf_nav import Epoch
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, LOST_LOCK
from akf_nav.gnss.signals import SIGNALS, System, satellite_id, signal_id
from akf_nav.simulation.roof_edges import EdgedRoof, EdgedRoofs

RATE_HZ, ROOF = 5, EdgedRoof(15, 8)
MEMBERS = "code_m", "phase_cycles", "doppler_hz", "cn0_dbhz", "lock_time_s", "flags"


@cache
def scene(*roofs):
    receiver, items = simulate(48, rate_hz=RATE_HZ, edged_roofs=roofs)
    return receiver, [item for item in items if isinstance(item, Epoch)]


def by_signal(epochs):
    """Each member as [epoch, signal of the clear sky], with NaN where that is not tracked."""
    first = scene()[1][0]
    table = {name: np.full((len(epochs), len(first.signal)), np.nan) for name in MEMBERS}
    for row, epoch in enumerate(epochs):
        at = np.isin(1000 * first.satellite + first.signal, 1000 * epoch.satellite + epoch.signal)
        for name in MEMBERS:
            table[name][row, at] = getattr(epoch, name)
    return table


def laid_over():
    receiver, clear = scene()
    roof = ROOF._replace(start_s=receiver.start.gps_s + ROOF.start_s)
    sky = EdgedRoofs([roof], lambda it, _: np.array([np.sin(it), np.cos(it), it % 3 + 0.2]))
    return [sky.obstructed(epoch) for epoch in clear]


@pytest.fixture(scope="module", params=["simulated", "laid over"])
def added(request):
    """What the roof adds to each member; but its lock times and flags as they are."""
    clear = by_signal(scene()[1])
    roofed = by_signal(scene(ROOF)[1] if request.param == "simulated" else laid_over())
    return roofed | {name: roofed[name] - clear[name] for name in MEMBERS[:4]}


def first_and_last_s(is_so):
    return is_so.argmax(axis=0) / RATE_HZ, (len(is_so) - is_so[::-1].argmax(axis=0)) / RATE_HZ


def test_satellites_go_one_by_one_and_the_second_band_returns_late(added):
    lost_s, back_s = first_and_last_s(np.isnan(added["code_m"]))
    assert (lost_s[::2] == lost_s[1::2]).all()
    assert 4 < np.ptp(lost_s) < 13
    hidden_s = back_s - lost_s
    assert 7.8 < hidden_s[::2].min() <= hidden_s[::2].max() < 9.2
    assert 0 <= (back_s[1::2] - back_s[::2]).min() < 2 < 6 < (back_s[1::2] - back_s[::2]).max()
    assert (first_and_last_s(np.isnan(added["phase_cycles"]))[1] >= back_s).all()


def test_at_the_edge_a_signal_fades_and_is_diffracted_and_reflected(added):
    last = np.isnan(added["code_m"]).argmax(axis=0) - 1, np.arange(added["code_m"].shape[1])
    assert -12.5 < added["cn0_dbhz"][last].min() < -9 < added["cn0_dbhz"][last].max() < -2
    assert 0.08 < added["phase_cycles"][last].mean() < 0.16
    assert 1 < added["code_m"][last].std() < 2.5


def test_far_from_the_roof_only_whole_cycles_are_left(added):
    for name in MEMBERS[:4]:
        assert (added[name][:10] == 0).all()
    for name in "code_m", "doppler_hz", "cn0_dbhz":
        assert (added[name][-1] == 0).all()
    cycles = added["phase_cycles"][-1]
    assert cycles == pytest.approx(cycles.round(), abs=1e-6)
    assert len(set(cycles.round())) > 0.8 * len(cycles)
    assert (added["lock_time_s"][-1] < 32).all()


def test_only_signals_with_data_bits_return_with_an_open_half_cycle(added):
    has_phase = np.isfinite(added["phase_cycles"])
    is_open = has_phase & (np.nan_to_num(added["flags"]).astype(int) & HALF_CYCLE_OPEN > 0)
    bands = [SIGNALS[it].band.name for it in scene()[1][0].signal[is_open.any(axis=0)]]
    assert set(bands) == {"L1", "B1I", "B2I"}
    is_half_off = abs(added["phase_cycles"] - added["phase_cycles"][-1] - 0.6) < 0.2
    assert 0.2 < is_half_off[is_open].mean() < 0.8
    assert not is_half_off[100:][~is_open[100:]].any()


def test_over_a_recording_each_return_is_flagged_once():
    flags = np.nan_to_num(by_signal(laid_over())["flags"]).astype(int)
    has_phase = np.isfinite(by_signal(laid_over())["phase_cycles"])
    assert ((has_phase & (flags & LOST_LOCK > 0)).sum(axis=0) == 1).all()


def test_the_doppler_is_the_rate_of_the_diffracted_phase():
    sky = EdgedRoofs([ROOF], lambda *_: np.array([0.0, 0.0, 1.0]))
    one = np.array([satellite_id(System.GALILEO, 1)]), np.array([signal_id(System.GALILEO, "1C")])
    for time_s in 13.0, 26.0:
        before, now, after = (sky.disturbance(*one, time_s + it) for it in (-0.01, 0, 0.01))
        assert abs(now.doppler_hz) > 0.005
        assert -now.doppler_hz == pytest.approx((after.phase_cycles - before.phase_cycles) / 0.02)


def test_the_simulated_receiver_states_larger_sigmas_for_a_faded_signal():
    clear, faded = (it[1][14 * RATE_HZ] for it in (scene(), scene(ROOF)))
    assert faded.code_sigma_m.mean() > 1.2 * clear.code_sigma_m.mean()
