"""Downloads the real recordings that recordings.yaml lists, and verifies their checksums.

A file that is already there is only verified, and never replaced. Exits 1 if any file fails.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import sys
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

import yaml

MANIFEST = Path(__file__).resolve().with_name("recordings.yaml")
_CHECKOUT = MANIFEST.parents[1]
_SERVER = "https://raw.githubusercontent.com"
_TIMEOUT_S = 60


class DataFile(NamedTuple):
    name: str  # Within the data folder.
    source: str  # Repository, commit and path.
    sha256: str
    derived: str | None  # How it was made from its source, unless it is that very file.


class FileError(Exception):
    """One file is wrong or cannot be had, which says nothing about the others."""


def data_folder() -> Path:
    """AKF_NAV_DATA, or else ../shared/data if there is one, or else data/ in the checkout."""
    shared = _CHECKOUT.parent / "shared" / "data"
    default = shared if shared.is_dir() else _CHECKOUT / "data"
    return Path(os.environ.get("AKF_NAV_DATA") or default).resolve()


def read_manifest(path: Path = MANIFEST) -> list[DataFile]:
    return [
        DataFile(
            name,
            f"{source['repository']}/{source['commit']}/{entry['path']}",
            entry["sha256"],
            entry.get("derived"),
        )
        for source in yaml.safe_load(path.read_text(encoding="utf-8"))
        for name, entry in source["files"].items()
    ]


def obtain(files: list[DataFile], folder: Path, server: str) -> bool:
    """Reports on each file that is not simply there and right, and returns whether none failed."""
    verified = failed = 0
    for file in files:
        path = folder / file.name
        try:
            if path.exists():
                _verify(path.read_bytes(), file, "delete it, and run this again")
            elif file.derived:
                print(f"{file.name}: left out, since it is derived ({file.derived})")
                continue
            else:
                _save(_download(file, server), path)
                print(f"{file.name}: downloaded", flush=True)
            verified += 1
        except FileError as error:
            print(f"error: {file.name}: {error}", file=sys.stderr)
            failed += 1
    left_out = len(files) - verified - failed
    print(f"{folder}: {verified} files verified, {left_out} left out, {failed} failed")
    return not failed


def _download(file: DataFile, server: str) -> bytes:
    url = f"{server.rstrip('/')}/{quote(file.source)}"
    try:
        with urlopen(url, timeout=_TIMEOUT_S) as response:
            content = response.read()
    except HTTPError as error:
        raise FileError(f"{url} answers {error.code}; try later, or get it by hand") from None
    except HTTPException:
        raise FileError("the download broke off; run this again") from None
    except OSError as error:  # The other files would fail in the same way.
        cause = getattr(error, "reason", error)
        sys.exit(f"error: cannot reach {server} ({cause}); check the network, and run this again")
    _verify(content, file, "it was not kept, so run this again or get it by hand")
    return content


def _verify(content: bytes, file: DataFile, cure: str) -> None:
    if hashlib.sha256(content).hexdigest() != file.sha256:
        raise FileError(f"its checksum is not the one in {MANIFEST.name}; {cure}")


def _save(content: bytes, path: Path) -> None:
    """Under another name at first, so that an interruption leaves no half of a recording."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        sys.exit(f"error: cannot write {path} ({error.strerror}); set AKF_NAV_DATA to a folder")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--server",
        metavar="URL",
        default=_SERVER,
        help=f"a mirror that serves OWNER/REPOSITORY/COMMIT/PATH; by default {_SERVER}",
    )
    server = parser.parse_args().server
    if not server.startswith(("http://", "https://")):
        parser.error("--server must begin with http:// or https://")
    return 0 if obtain(read_manifest(), data_folder(), server) else 1


if __name__ == "__main__":
    sys.exit(main())
