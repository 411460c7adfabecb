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
    folder = Path(os.environ.get("AKF_NAV_DATA") or ROOT.parent / "shared" / "data").resolve()
    if not (folder / "f9p-oxford-walk-20211024").is_dir():
        give_up = pytest.fail if os.environ.get("AKF_NAV_REQUIRE_DATA") else pytest.skip
        give_up(
            f"no real recordings in {folder}; docs/install.md says where to get them, "
            "and AKF_NAV_DATA names their folder"
        )
    return folder


@pytest.fixture(scope="session")
def faults(data):
    """The folder of odd inputs, which lies beside the real recordings."""
    folder = data.parent / "faults"
    if not folder.is_dir():
        pytest.skip(f"there is no folder {folder}")
    return folder
