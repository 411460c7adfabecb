"""Each name of `Settings.filter`, as a filter."""

from akf_nav.estimation.akf.ppp_filter import PppFilter
from akf_nav.estimation.filter_interface import Filter, Vector
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Floats


def make_filter(settings: Settings, start_m: Floats, frame_offset: Vector | None = None) -> Filter:
    if settings.filter == "akf":
        return PppFilter(settings, start_m, frame_offset)
    # Imported on use, since most runs have no need of them.
    from akf_nav.estimation.paper.adaptive_r_and_q import Classic, Fading, Iae, Paper, Rae
    from akf_nav.estimation.paper.uofc_filter import UofcFilter

    rules = {"paper": Paper, "rae": Rae, "iae": Iae, "fading": Fading, "classic": Classic}
    return UofcFilter(settings, start_m, rules[settings.filter])
