"""Another version of akf_nav, to measure beside this one so that the machine's speed cancels."""

from __future__ import annotations

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

THIS_CHECKOUT = Path(__file__).resolve().parents[1]
RELEASED = "0e6d252"
BASELINE_LIMIT = 1.15  # Of any time or memory, as a ratio to the baseline's.


def add_baseline_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--baseline", metavar="FOLDER", type=Path, help="another checkout of akf_nav"
    )
    group.add_argument(
        "--revision",
        default=RELEASED,
        help=f"the git revision that is the baseline; by default {RELEASED}",
    )


@contextmanager
def checkouts(args: argparse.Namespace) -> Iterator[tuple[Path, Path]]:
    """This checkout and the baseline that the flags name."""
    with ExitStack() as stack:
        if args.baseline:
            baseline = args.baseline.resolve()
            if not (baseline / "akf_nav" / "__init__.py").is_file():
                sys.exit(f"{baseline} has no akf_nav package; give the top folder of a checkout")
        else:
            baseline = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            _export(args.revision, baseline)
        for checkout in THIS_CHECKOUT, baseline:  # Or a start would include compiling.
            compileall.compile_dir(checkout / "akf_nav", quiet=2)
        print(f"The baseline is {args.baseline or args.revision}.", flush=True)
        yield THIS_CHECKOUT, baseline


def environment_of(checkout: Path) -> dict[str, str]:
    """Makes a child import akf_nav from the checkout, provided that it also starts there."""
    path = os.pathsep.join(filter(None, [str(checkout), os.environ.get("PYTHONPATH")]))
    return os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}


def _export(revision: str, folder: Path) -> None:
    command = ["git", "-C", str(THIS_CHECKOUT), "archive", "--end-of-options", revision, "akf_nav"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (FileNotFoundError, subprocess.CalledProcessError):
        sys.exit(
            f"git cannot export the revision {revision}; use a clone with the whole history, "
            "or give --baseline FOLDER"
        )
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
