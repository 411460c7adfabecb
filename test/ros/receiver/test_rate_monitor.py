import numpy as np
import pytest

from akf_nav.ros.receiver.rate_monitor import RateMonitor


def warnings(asked_hz, times_s):
    return list(filter(None, map(RateMonitor(asked_hz).warning, 300_000 + times_s)))


def test_a_receiver_that_leaves_out_every_third_epoch():
    times_s = np.delete(np.arange(150), np.s_[::3]) / 10
    (warning,) = warnings(10, times_s)
    assert "delivers 6.7 of the 10 epochs" in warning


@pytest.mark.parametrize("rate_hz", [0.1, 1, 5, 20])
def test_neither_the_asked_rate_nor_an_outage_is_too_slow(rate_hz):
    times_s = np.arange(400) / rate_hz
    assert warnings(rate_hz, np.concatenate([times_s, times_s[-1] + 60 + times_s])) == []
