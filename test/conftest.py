import os
import sys
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in the product; more only spin.

ROOT = Path(__file__).resolve().parents[1]
# The checkout and the tests' own modules. Humble's pytest has no `pythonpath` option.
sys.path[:0] = [str(ROOT), str(ROOT / "test")]


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    from real_data import required

    from benchmarks.recordings import data_folder

    return required(data_folder() / "f9p-oxford-walk-20211024").parent


@pytest.fixture(scope="session")
def faults(data):
    """The folder of odd inputs, which lies beside the real recordings."""
    folder = data.parent / "faults"
    if not folder.is_dir():
        pytest.skip(f"there is no folder {folder}")
    return folder
