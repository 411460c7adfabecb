"""Base-free GNSS navigation from raw u-blox measurements. docs/python.md describes these names.

They load on first use, so that a program can set numpy's threads after importing the package.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from akf_nav.api import solve as solve
    from akf_nav.errors import InputError as InputError
    from akf_nav.estimation.anchors.anchor import Anchor as Anchor
    from akf_nav.estimation.navigator import Navigator as Navigator
    from akf_nav.estimation.settings import Settings as Settings
    from akf_nav.estimation.solution import Solution as Solution
    from akf_nav.estimation.solution import Status as Status
    from akf_nav.estimation.wheels.wheel_track import WheelPose as WheelPose
    from akf_nav.evaluation.verdict import compare as compare
    from akf_nav.formats.parameters.parameter_file import read_parameters as read_parameters
    from akf_nav.formats.recording.reader import read_recording as read_recording
    from akf_nav.formats.solutions.table import to_table as to_table
    from akf_nav.gnss.epoch import Epoch as Epoch

_MODULES = {
    "Anchor": "estimation.anchors.anchor",
    "Epoch": "gnss.epoch",
    "InputError": "errors",
    "Navigator": "estimation.navigator",
    "Settings": "estimation.settings",
    "Solution": "estimation.solution",
    "Status": "estimation.solution",
    "WheelPose": "estimation.wheels.wheel_track",
    "compare": "evaluation.verdict",
    "read_parameters": "formats.parameters.parameter_file",
    "read_recording": "formats.recording.reader",
    "solve": "api",
    "to_table": "formats.solutions.table",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
