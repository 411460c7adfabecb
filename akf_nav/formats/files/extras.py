"""Libraries that only the command line needs, imported when they are first used."""

from importlib import import_module
from types import ModuleType

from akf_nav.errors import InputError


def require(module: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the Python package {module.partition('.')[0]}; "
            "run pip install '.[tools]' in the akf_nav checkout"
        ) from None
