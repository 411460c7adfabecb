"""An input that later signals contradict: the sigma covers it, and a warning names it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from estimation.faults import CENTRE_HZ
from estimation.rides import TOUR, Ride, scene
from estimation.scenes import each_epoch, errors_m, simulate

from akf_nav import Anchor, Navigator, Status
from akf_nav.api import navigate
from akf_nav.estimation.akf.input_biases import Tuning
from akf_nav.estimation.navigator import feed
from akf_nav.estimation.solution import Fault
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.trajectories import straight_run

MORNING = GpsTime(2369, 295_200.0)


def dock(receiver, at_s, east_m=0.0):
    time = receiver.start.plus(at_s)
    place_m = receiver.truth(time).ecef_m + east_m * receiver.origin.enu_axes()[0]
    return Anchor(time, place_m, 0.02**2 * np.eye(3))


def highest(epoch, count):
    strongest = list(dict.fromkeys(epoch.satellite[np.argsort(-epoch.cn0_dbhz)].tolist()))
    return epoch.only(np.isin(epoch.satellite, strongest[:count]))


def judged(receiver, solutions):
    """The horizontal errors and sigmas of those with a position, and all their faults."""
    placed = [one for one in solutions if one.estimate]
    error_m = np.hypot(*(errors_m(receiver, placed) @ receiver.origin.enu_axes().T)[:, :2].T)
    sigma_m = np.sqrt([one.estimate.covariance_enu_m2[:2, :2].trace() for one in placed])
    return error_m, sigma_m, {it for one in solutions for it in one.faults}


@cache
def yesterday():
    receiver, items = simulate(200, trajectory=straight_run(0.5, 0), start=MORNING.plus(-4000))
    list(feed(navigator := Navigator(), [dock(receiver, 195), *items]))
    return navigator.saved_state()


@cache
def morning():
    return simulate(120, trajectory=straight_run(0.5, 0), start=MORNING)


def test_a_dock_that_the_sky_bears_out_keeps_its_centimetres_also_in_the_saved_state():
    receiver, items = morning()
    half = next(at for at, it in enumerate(items) if getattr(it, "time", ()) > MORNING.plus(59.5))
    navigator = Navigator()
    solutions = list(feed(navigator, [yesterday(), dock(receiver, 0), *items[:half]]))
    solutions += navigate([navigator.saved_state(), *items[half:]])
    error_m, sigma_m, faults = judged(receiver, solutions)
    assert (len(error_m), faults) == (120, set())
    assert max(error_m.max(), sigma_m.max() / 2) < 0.06


def test_a_dock_that_is_metres_off_in_yesterdays_frame():
    receiver, items = morning()
    items = each_epoch(items, lambda it: highest(it, 5) if it.time < MORNING.plus(5) else it)
    solutions = list(navigate([yesterday(), dock(receiver, 4, east_m=4.0), *items]))
    assert solutions[4].anchors.accepted == 1  # In the shed's door, the track cannot refuse it.
    error_m, sigma_m, faults = judged(receiver, solutions)
    assert (len(error_m), faults) == (120, {Fault.ANCHOR_CONTRADICTED})
    assert (error_m < 3 * sigma_m)[30:].all()
    assert solutions[-1].status is Status.FIX


@pytest.mark.parametrize("east_m", [0.0, 0.2, 1.0])
def test_a_dock_at_the_end_of_a_roof_is_held_against_the_repaired_track(east_m):
    """It is given while a few phases are back, on one band, and their slips are still open."""
    receiver, items = simulate(60, trajectory=straight_run(0.5, 0), obstructions=(Roof(25, 5),))
    first = np.unique(next(it for it in items if hasattr(it, "code_m")).satellite)[::3]

    def change(epoch):
        is_back = np.isin(epoch.satellite, first) & (CENTRE_HZ[epoch.signal] > 1.5e9)
        return epoch.only(is_back) if 29 < epoch.time.since(receiver.start) < 37 else epoch

    solutions = list(
        navigate([dock(receiver, 20), dock(receiver, 36, east_m), *each_epoch(items, change)])
    )
    assert (len(solutions), solutions[-1].anchors.accepted) == (60, 2)
    error_m, sigma_m, faults = judged(receiver, solutions[40:])
    assert faults == ({Fault.ANCHOR_CONTRADICTED} if east_m else set())
    assert (error_m < 3 * sigma_m).all()
    assert sigma_m[-1] < 0.08 + 2 * east_m


@pytest.mark.parametrize(("satellites", "faults"), [(12, set()), (10, {Fault.WHEELS_SLIP})])
def test_many_integers_that_fit_the_wheels_outrank_the_code(satellites, faults, monkeypatch):
    """The code returns as if from 2.5 m further east. After 8 s, that counts as a contradiction.

    Twelve satellites on one band have given integers by then, and ten have not.
    """
    stages, roofs = (*TOUR[:4], TOUR[-1]), (Roof(20, 10),)
    _, receiver, items = scene(stages, roofs, 5, 0.0)
    report = next(one.signals for one in navigate(items) if one.signals)
    east, kept = np.zeros(1000), np.unique(report.satellite)[:satellites]
    east[report.satellite] = np.sin(report.azimuth_rad) * np.cos(report.elevation_rad)

    def reflected(epoch):
        now_s = epoch.time.since(receiver.start)
        if now_s > 38:
            monkeypatch.setattr(Tuning, "wrong_chi_square", 5.0)
        pulled = replace(epoch, code_m=epoch.code_m - 2.5 * (now_s > 25) * east[epoch.satellite])
        return pulled.only((CENTRE_HZ[epoch.signal] > 1.5e9) & np.isin(epoch.satellite, kept))

    ride = Ride(stages, roofs, change=reflected)
    ride.assert_honest()
    assert ride.faults == faults
    assert (ride.fix_m[ride.during(40)].max() < 0.1) == (not faults)
