"""scipy's BLAS and LAPACK, without the rest of scipy.linalg.

Importing that package takes as long as a hundred epochs, and nearly all of it goes unused here.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from os.path import join
from types import ModuleType

import scipy


def _load(name: str) -> ModuleType:
    """The extension behind scipy.linalg.`name`; that module itself, if scipy has moved it."""
    folders = [join(folder, "linalg") for folder in scipy.__path__]
    spec = PathFinder.find_spec(f"scipy.linalg._f{name}", folders)
    if "scipy.linalg" in sys.modules or spec is None or spec.loader is None:
        return import_module(f"scipy.linalg.{name}")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


blas, lapack = _load("blas"), _load("lapack")
