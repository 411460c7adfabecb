"""A file that a node writes as it runs."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from akf_nav.errors import InputError


class LiveFile:
    """Unbuffered, so a crash loses nothing. A write error only warns, so the node keeps running."""

    def __init__(self, name: str, warn: Callable[[str], None], append: bool = False) -> None:
        self._name, self._warn = name, warn
        try:
            self._stream = Path(name).expanduser().open("ab" if append else "wb", buffering=0)
        except OSError as error:
            raise InputError(f"cannot write {name}: {error.strerror}; choose another") from None

    def write(self, data: str | bytes) -> None:
        try:
            self._stream.write(data.encode() if isinstance(data, str) else data)
        except OSError as error:
            self._warn(f"Cannot write {self._name}: {error.strerror}")

    def close(self) -> None:
        self._stream.close()
