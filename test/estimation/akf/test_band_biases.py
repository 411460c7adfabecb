from dataclasses import replace

import numpy as np
import pytest
from estimation.scenes import each_epoch, errors_m, largest_step_m, simulate

from akf_nav.api import navigate
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS

E5B = [band.name for band in BANDS].index("E5b")


@pytest.mark.parametrize("rate_hz", [1, 5])
def test_a_band_that_appears_late_gets_its_own_bias(rate_hz):
    receiver, items = simulate(50, rate_hz=rate_hz)

    def solve(bias_m):
        def change(epoch):
            is_late = BAND_OF_SIGNAL[epoch.signal] == E5B
            if epoch.time.since(receiver.start) < 30:
                return epoch.only(~is_late)
            return replace(epoch, code_m=epoch.code_m + bias_m * is_late)

        return list(navigate(each_epoch(items, change)))[-25 * rate_hz :]

    clean, biased = solve(0.0), solve(15.0)
    signals = biased[-1].signals
    is_late = BAND_OF_SIGNAL[signals.signal] == E5B
    assert is_late.sum() >= 4
    assert not signals.rejected[is_late].any()
    assert np.linalg.norm(biased[-1].estimate.ecef_m - clean[-1].estimate.ecef_m) < 0.02
    assert largest_step_m(errors_m(receiver, biased)) < 0.05
