"""scipy's BLAS and LAPACK, without the rest of scipy.

Importing scipy.linalg takes as long as a hundred epochs, and nearly all of it goes unused here.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from os.path import join
from types import ModuleType


def _load(name: str) -> ModuleType:
    """The extension behind scipy.linalg.`name`; or that module, where the short cut fails."""
    scipy = find_spec("scipy")
    if scipy and "scipy.linalg" not in sys.modules:
        folders = [join(folder, "linalg") for folder in scipy.submodule_search_locations or ()]
        spec = PathFinder.find_spec(f"scipy.linalg._f{name}", folders)
        if spec and spec.loader:
            with suppress(ImportError):
                module = module_from_spec(spec)
                spec.loader.exec_module(module)
                return module
    return import_module(f"scipy.linalg.{name}")


blas, lapack = _load("blas"), _load("lapack")
