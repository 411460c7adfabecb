"""The filter that each name of `Settings.filter` stands for."""

from akf_nav.estimation.akf.ppp_filter import PppFilter
from akf_nav.estimation.filter_interface import Filter
from akf_nav.estimation.paper.adaptive_r_and_q import RULES
from akf_nav.estimation.paper.uofc_filter import UofcFilter
from akf_nav.estimation.settings import Settings

FILTER_TYPES: dict[str, type[Filter]] = {"akf": PppFilter} | dict.fromkeys(RULES, UofcFilter)


def why_no(feature: str, settings: Settings) -> str | None:
    """Only the filter akf has the states that anchors, wheels and smoothing need."""
    cure = f"the filter {settings.filter} {feature}; choose the filter akf"
    return None if FILTER_TYPES[settings.filter] is PppFilter else cure


def why_no_anchors(settings: Settings) -> str | None:
    return why_no("takes no anchors", settings)
