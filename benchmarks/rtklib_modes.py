"""The settings with which RTKLIB is run on a case, and its best figures among them."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from cases import Case, Figures
from cases.case import position_figures
from rtklib import Rtklib, unpacked

from akf_nav.evaluation.comparison import Differences

_COMMON = "pos1-frequency=l1+l2 pos1-elmask=10 pos1-posopt3=on pos2-armode=off out-timeform=tow"
_PPP = f"{_COMMON} pos1-posmode=ppp-kine pos1-tropopt=est-ztd pos1-tidecorr=1"
_IONOSPHERE_FREE = f"{_PPP} pos1-ionoopt=dual-freq"
_UNCOMBINED = f"{_PPP} pos1-ionoopt=est-stec"
_ONE_BAND = f"{_PPP} pos1-ionoopt=brdc pos1-frequency=l1"
_SINGLE = f"{_COMMON} pos1-posmode=single pos1-ionoopt=brdc pos1-tropopt=saas"

# With GLONASS, the fork's first position often diverges on a station, so some modes go without.
_GPS_AND_GALILEO, _NO_GLONASS, _ALL_SYSTEMS = (f"pos1-navsys={mask}" for mask in (9, 57, 61))
# The fork's default is a motion model too stiff for a car, which costs it metres.
_FREE = "pos1-dynamics=off"
_STIFF = "pos1-dynamics=on stats-prnaccelh=0.1 stats-prnaccelv=0.01"
_AGILE = "pos1-dynamics=on stats-prnaccelh=3 stats-prnaccelv=1"
_MASKS = f"pos1-elmask=15 pos1-snrmask_r=on pos1-snrmask_L1={','.join(['35'] * 9)}"

TIMED_PPP = f"{_IONOSPHERE_FREE} {_ALL_SYSTEMS} {_STIFF}"
TIMED_ONE_BAND_PPP = f"{_ONE_BAND} {_ALL_SYSTEMS} {_FREE}"
_MASKED_SINGLE = f"{_SINGLE} {_ALL_SYSTEMS} {_MASKS}"
# The other modes did no better on a station, and take minutes over a day.
_STATION_MODES = {
    "ionosphere-free PPP, GPS and Galileo": f"{_IONOSPHERE_FREE} {_GPS_AND_GALILEO} {_FREE}",
    "single point, no GLONASS": f"{_SINGLE} {_NO_GLONASS}",
}
_ROVER_MODES = _STATION_MODES | {
    "ionosphere-free PPP, no GLONASS": f"{_IONOSPHERE_FREE} {_NO_GLONASS} {_FREE}",
    "uncombined PPP, no GLONASS": f"{_UNCOMBINED} {_NO_GLONASS} {_FREE}",
    "ionosphere-free PPP, all systems": f"{_IONOSPHERE_FREE} {_ALL_SYSTEMS} {_FREE}",
    "uncombined PPP, all systems, stiff motion": f"{_UNCOMBINED} {_ALL_SYSTEMS} {_STIFF}",
    "one-band PPP, GPS and Galileo, agile motion": f"{_ONE_BAND} {_GPS_AND_GALILEO} {_AGILE}",
    "one-band PPP, all systems": f"{_ONE_BAND} {_ALL_SYSTEMS} {_FREE}",
    "single point, all systems, masked": _MASKED_SINGLE,
}
_LEAST_AVAILABILITY = 0.5  # Below this, a mode's errors are those of the easy epochs only.
_ERRORS = "horizontal_m", "vertical_m", "wander_m", "drift10_m"


class Mode(NamedTuple):
    name: str
    options: str


def measure_modes(rtklib: Rtklib, case: Case) -> dict[str, Figures]:
    """Against our smoother, RTKLIB combines a forward and a backward pass."""
    modes = _STATION_MODES if case.is_station else _ROVER_MODES
    passes = "pos1-soltype=combined" if case.smooth else "pos1-soltype=forward"
    errors: dict[str, list[Differences]] = {name: [] for name in modes}
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        products = unpacked(case.products, folder)
        for window in case.windows():
            inputs = [file for path in case.write(window, folder) for file in rtklib.as_rinex(path)]
            for name, options in modes.items():
                run = rtklib.solve(f"{options} {passes}", inputs + products, folder / "run.pos")
                errors[name].append(case.errors(run, window))
    return {name: position_figures(parts) for name, parts in errors.items()}


def timed_mode(rtklib: Rtklib, ppp: str, inputs: Sequence[Path], epochs: int) -> Mode | None:
    """The time of a run that mostly gives up would mean nothing."""
    with tempfile.TemporaryDirectory() as folder:
        for name, options in ("PPP", ppp), ("single point", _MASKED_SINGLE):
            run = rtklib.solve(options, inputs, Path(folder) / "run.pos")
            if len(run.gps_s) >= _LEAST_AVAILABILITY * epochs:
                return Mode(name, options)
    return None


def best_of(modes: Collection[Figures]) -> Figures:
    """Each figure from whichever mode does best at it, which is more than one run can give."""
    usable = [mode for mode in modes if mode["availability"] >= _LEAST_AVAILABILITY] or modes
    return {"availability": max(mode["availability"] for mode in modes)} | {
        name: min((mode[name] for mode in usable if not math.isnan(mode[name])), default=math.nan)
        for name in _ERRORS
    }
