"""Each name of `Settings.filter`, as a filter."""

from akf_nav.estimation.model import Filter
from akf_nav.estimation.noise_rules import Classic, Fading, Iae, Paper, Rae
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.uncombined import UncombinedFilter
from akf_nav.estimation.uofc import UofcFilter
from akf_nav.gnss.arrays import Floats

_RULES = {"paper": Paper, "rae": Rae, "iae": Iae, "fading": Fading, "classic": Classic}


def make_filter(settings: Settings, start_m: Floats) -> Filter:
    if settings.filter == "akf":
        return UncombinedFilter(settings, start_m)
    return UofcFilter(settings, start_m, _RULES[settings.filter])
