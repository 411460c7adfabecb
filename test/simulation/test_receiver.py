from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from ubx_samples import decoded, logged, rtklib, wire

from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import Ephemeris, Klobuchar
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.signals import SIGNALS, System
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.propagation import BROADCAST_IONOSPHERE
from akf_nav.simulation.receiver import SIMULATED_NOTICE, SimulatedReceiver
from akf_nav.simulation.sky import CONSTELLATIONS, Sky
from akf_nav.simulation.trajectories import hard_start, long_drive, standing_still, straight_run
from akf_nav.ublox.decoder import Decoder
from akf_nav.ublox.messages import Sfrbx, encode

SATURDAY_NIGHT = GpsTime(2369, 604_740.0)


def with_ninth_word(message):
    """Debian's RTKLIB reads I/NAV only as older firmware sent it."""
    is_inav = isinstance(message, Sfrbx) and message.gnss_id == 2
    return replace(message, words=(*message.words, 0)) if is_inav else message


@pytest.mark.parametrize("system", CONSTELLATIONS)
@pytest.mark.parametrize(
    "receiver",
    [
        SimulatedReceiver(long_drive),
        SimulatedReceiver(straight_run(20, 0), start=SATURDAY_NIGHT, origin=Geodetic(-34, -58, 20)),
    ],
    ids=["default", "rollover"],
)
def test_rtklib_finds_the_true_track_in_the_log(tmp_path, receiver, system):
    messages = replace(receiver, systems=(system,), head_start_s=40).messages(120)
    log, obs, nav, options = (tmp_path / f"sim.{end}" for end in ("ubx", "obs", "nav", "conf"))
    log.write_bytes(b"".join(encode(with_ninth_word(message)) for message in messages))
    options.write_text(
        "pos1-ionoopt=brdc\npos1-tropopt=saas\nout-solformat=xyz\nout-timeform=tow\n"
    )
    rtklib("convbin", "-v", "3.03", "-od", "-os", "-o", obs, "-n", nav, log)
    printed = rtklib("rnx2rtkp", "-k", options, "-p", 0, "-sys", system.letter, obs, nav)
    rows = np.loadtxt(printed.splitlines(), comments="%", usecols=range(5))
    true_m = [receiver.truth(GpsTime(int(week), tow_s)).ecef_m for week, tow_s in rows[:, :2]]
    error_enu_m = (rows[:, 2:] - true_m) @ receiver.origin.enu_axes().T
    assert len(rows) > 115
    assert np.sqrt(np.mean(error_enu_m**2, axis=0)) == pytest.approx([0, 0, 0], abs=3.5)
    assert np.sqrt(np.mean(error_enu_m[:, :2] ** 2)) < 1.0


def test_a_run_is_repeatable_and_the_start_of_a_longer_one():
    short = wire(SimulatedReceiver().messages(20))
    assert wire(islice(SimulatedReceiver().messages(), len(short))) == short
    assert wire(SimulatedReceiver(seed=1).messages(20)) != short


def test_the_log_says_that_it_is_simulated(tmp_path):
    SimulatedReceiver().write_log(tmp_path / "log", 5)
    assert (tmp_path / "log").read_bytes().startswith(SIMULATED_NOTICE)
    assert wire(logged(tmp_path / "log")) == wire(SimulatedReceiver().messages(5))


def test_doppler_is_the_rate_of_the_phase_and_30_satellites_are_on_two_bands():
    epochs = decoded(SimulatedReceiver(straight_run(30, 45), rate_hz=20).messages(10), Epoch)
    assert len(epochs) == 200
    assert (len(set(epochs[0].satellite)), len(epochs[0].signal)) == (30, 60)
    advance_cycles = epochs[-1].phase_cycles - epochs[0].phase_cycles
    mean_hz = np.mean([epoch.doppler_hz for epoch in epochs], axis=0)
    wavelength_m = LIGHT_MPS / np.array([SIGNALS[at].band.centre_hz for at in epochs[0].signal])
    assert (advance_cycles / 9.95 + mean_hz) * wavelength_m == pytest.approx(0, abs=0.01)


def test_over_hours_satellites_rise_and_set_and_ephemerides_change():
    receiver = SimulatedReceiver(standing_still, rate_hz=1 / 60, systems=(System.GPS,))
    decoder = Decoder()
    items = decoded(receiver.messages(3 * 3600), object, decoder)
    epochs = [item for item in items if isinstance(item, Epoch)]
    first, last = set(epochs[0].satellite), set(epochs[-1].satellite)
    assert first - last
    risen = min(last - first)
    locks_s = [e.lock_time_s[e.satellite == risen][0] for e in epochs if risen in e.satellite]
    assert locks_s[:2] == [60, 64.5]
    assert len({item.toe_s for item in items if isinstance(item, Ephemeris)}) == 2
    assert [item.alpha for item in items if isinstance(item, Klobuchar)] == [
        BROADCAST_IONOSPHERE.alpha
    ]
    assert not decoder.skipped


@pytest.mark.parametrize("system", CONSTELLATIONS)
def test_each_ephemeris_is_slightly_wrong_also_across_the_end_of_a_week(system):
    sky, errors_m = Sky([system], SATURDAY_NIGHT.week, seed=0), []
    for offset_s in range(-7200, 7200, 600):
        time = SATURDAY_NIGHT.plus(offset_s)
        sent = [sky.ephemeris(orbit, time.gps_s) for orbit in sky.orbits]
        told, true = (broadcast_states(orbits, time, np.zeros(1)) for orbits in (sent, sky.orbits))
        errors_m.append(np.linalg.norm(told - true, axis=-1))
    assert 0.2 < np.mean(errors_m) < 2.0
    assert np.max(errors_m) < 5.0


@pytest.mark.parametrize(
    ("trajectory", "elapsed_s", "enu_m", "velocity_mps"),
    [
        (standing_still, 50, [0, 0, 0], [0, 0, 0]),
        (straight_run(2, 0), 50, [0, 100, 0], [0, 2, 0]),
        (hard_start(60), 59, [0, 0, 0], [0, 0, 0]),
        (hard_start(60), 62, [10, 0, 0], [10, 0, 0]),
        (hard_start(60), 70, [187.5, 0, 0], [25, 0, 0]),
    ],
)
def test_the_truth_follows_the_trajectory(trajectory, elapsed_s, enu_m, velocity_mps):
    receiver = SimulatedReceiver(trajectory)
    truth = receiver.truth(receiver.start.plus(elapsed_s))
    assert truth.enu_m == pytest.approx(enu_m, abs=0.01)
    assert truth.velocity_enu_mps == pytest.approx(velocity_mps, abs=0.01)
