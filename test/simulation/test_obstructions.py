import numpy as np
import pytest
from estimation.scenes import simulate

from akf_nav import Epoch
from akf_nav.simulation.obstructions import Roof, Slips


def epochs(*obstructions):
    items = simulate(20, obstructions=obstructions)[1]
    return [item for item in items if isinstance(item, Epoch)]


def test_after_a_roof_the_code_returns_first_and_the_phase_whole_cycles_off():
    clear, roofed = epochs(), epochs(Roof(5, 4))
    count = len(clear[0].signal)
    assert [len(one.signal) for one in roofed[4:11]] == [count, 0, 0, 0, 0, 0, count]
    phases = [np.isfinite(one.phase_cycles).sum() for one in roofed[10:15]]
    assert phases[0] < count / 2 < phases[-1] == count
    assert roofed[14].lock_time_s.max() < 5
    cycles = roofed[14].phase_cycles - clear[14].phase_cycles
    assert cycles == pytest.approx(cycles.round(), abs=0.06)
    assert len(set(cycles.round())) > count * 0.8
    first_m, last_m = (np.std(roofed[at].code_m - clear[at].code_m) for at in (10, 19))
    assert last_m < 0.6 * first_m > 0.4


def test_slips_come_with_no_flag():
    clear, slipped = epochs(), epochs(Slips(10))
    assert (slipped[9].phase_cycles == clear[9].phase_cycles).all()
    assert set((slipped[10].phase_cycles - clear[10].phase_cycles).round(3)) == {-2, -1, 0, 1, 2}
    assert (slipped[10].lock_time_s == clear[10].lock_time_s).all()
    assert (slipped[10].flags == clear[10].flags).all()


def test_a_glimpse_is_one_second_of_code_with_no_phase():
    roofed = epochs(Roof(5, 10, glimpse_s=4.5))
    assert [bool(len(one.signal)) for one in roofed[5:15]] == [at == 10 for at in range(5, 15)]
    assert np.isfinite(roofed[10].code_m).all()
    assert np.isnan(roofed[10].phase_cycles).all()
