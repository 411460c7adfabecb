import math
from dataclasses import replace

import numpy as np
import pytest
from ubx_samples import COLD_START, decoded, logged

from akf_nav.formats.rinex.observations import read_observations
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, HALF_CYCLE_SUBTRACTED, Epoch
from akf_nav.gnss.signals import SIGNALS, satellite_name
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.messages import MEASUREMENT, Rawx
from akf_nav.ublox.navigation.parts import Skip

GOOD = {"code_m": 2e7, "phase_cycles": 1e8, "doppler_hz": -500, "sv_id": 7, "tracking": 7}


def rawx(count=1, **fields):
    rows = np.zeros(count, MEASUREMENT)
    for name, value in (GOOD | fields).items():
        rows[name] = value
    return Rawx(1000.996, 2300, 18, 1, 1, rows)


def epoch_of(message):
    (epoch,) = Decoder().decode(message)
    return epoch


def test_epochs_match_the_publishers_rinex(data):
    ours = {round(e.time.gps_s, 3): e for e in decoded(logged(data / COLD_START), Epoch)}
    path = data / COLD_START.replace(".ubx", ".obs")
    compared = 0
    for theirs in read_observations(path, lambda _: None):
        epoch = ours.get(round(theirs.time.gps_s, 3))
        for row, satellite in enumerate(theirs.satellite if epoch and compared < 2000 else ()):
            (mine,) = np.flatnonzero(epoch.satellite == satellite)
            for name in "code_m", "phase_cycles", "doppler_hz", "cn0_dbhz":
                if math.isfinite(expected := getattr(theirs, name)[row]):
                    assert getattr(epoch, name)[mine] == pytest.approx(expected, abs=6e-4)
            compared += 1
    assert compared >= 2000


def test_indices_become_sigmas_and_the_time_stays_unrounded():
    epoch = epoch_of(rawx(code_stdev=0xF5, phase_stdev=0x13, doppler_stdev=6, lock_time_ms=64500))
    assert epoch.time == (2300, 1000.996)
    assert epoch.code_sigma_m == pytest.approx([0.32])
    assert epoch.phase_sigma_cycles == pytest.approx([0.012])
    assert epoch.doppler_sigma_hz == pytest.approx([0.128])
    assert epoch.lock_time_s == [64.5]


@pytest.mark.parametrize(
    ("fields", "lost"),
    [
        ({}, set()),
        ({"tracking": 6}, {"code_m"}),
        ({"tracking": 5}, {"phase_cycles"}),
        ({"phase_stdev": 15}, {"phase_cycles"}),
        ({"phase_cycles": -0.5}, {"phase_cycles"}),
        ({"code_m": 0, "phase_cycles": 0}, {"code_m", "phase_cycles"}),
        ({"code_m": math.inf, "doppler_hz": -math.inf}, {"code_m", "doppler_hz"}),
    ],
)
def test_what_is_invalid_becomes_nan(fields, lost):
    epoch = epoch_of(rawx(**fields))
    names = ("code_m", "phase_cycles", "doppler_hz")
    assert {name for name in names if np.isnan(getattr(epoch, name)[0])} == lost


@pytest.mark.parametrize(
    ("tracking", "flags"), [(7, 0), (3, HALF_CYCLE_OPEN), (15, HALF_CYCLE_SUBTRACTED)]
)
def test_half_cycle_bits_pass_through_and_leave_the_phase_alone(tracking, flags):
    epoch = epoch_of(rawx(tracking=tracking))
    assert (epoch.flags[0], epoch.phase_cycles[0]) == (flags, 1e8)


@pytest.mark.parametrize(
    ("gnss_id", "sig_id", "name", "megahertz"),
    [
        (0, 4, "G07", 1227.6),
        (0, 7, "G07", 1176.45),
        (2, 4, "E07", 1176.45),
        (2, 6, "E07", 1207.14),
        (3, 0, "C07", 1561.098),
        (3, 4, "C07", 1268.52),
        (3, 5, "C07", 1575.42),
        (5, 5, "J07", 1227.6),
        (6, 2, "R07", 1246.0),
    ],
)
def test_each_system_numbers_its_signals_in_its_own_way(gnss_id, sig_id, name, megahertz):
    epoch = epoch_of(rawx(gnss_id=gnss_id, sig_id=sig_id))
    assert satellite_name(epoch.satellite[0]) == name
    assert SIGNALS[epoch.signal[0]].band.centre_hz == pytest.approx(megahertz * 1e6)


def test_sbas_e6_and_unnamed_glonass_are_counted_and_left_out():
    decoder = Decoder()
    message = rawx(4, gnss_id=[1, 2, 6, 0], sv_id=[123, 7, 255, 7], sig_id=[0, 8, 0, 0])
    assert decoder.decode(message)[0].satellite.tolist() == [7]
    assert decoder.skipped == {Skip.UNUSED_SIGNAL: 3}


def test_a_system_beyond_the_known_ones_is_left_out():
    assert epoch_of(rawx(4, gnss_id=[7, 8, 255, 0])).satellite.tolist() == [7]


def test_leap_seconds_count_only_with_their_valid_bit():
    assert epoch_of(replace(rawx(), leap_s=19)).leap_s == 19
    assert epoch_of(replace(rawx(), status=2)).leap_s is None


def test_a_cold_start_passes_through_as_week_0(data):
    weeks = [epoch.time.week for epoch in decoded(logged(data / COLD_START), Epoch)]
    assert weeks[:21] == [0] * 20 + [2363]


def test_a_time_of_week_just_past_the_end_is_in_the_next_week():
    assert epoch_of(replace(rawx(), tow_s=604_800.001)).time == pytest.approx((2301, 0.001))


@pytest.mark.parametrize("tow_s", [math.nan, math.inf, -5.0, 1e300])
def test_an_impossible_time_gives_no_epoch(tow_s):
    assert Decoder().decode(replace(rawx(), tow_s=tow_s)) == []


def test_an_epoch_past_the_limit_is_refused():
    decoder = Decoder()
    assert len(decoder.decode(rawx(255))[0].signal) == 255
    assert decoder.decode(rawx(256)) == []
    assert decoder.skipped == {Skip.OVERSIZED: 1}
