"""A file that a node writes as it runs."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from akf_nav.errors import InputError

_MOST_UNWRITTEN_BYTES = 2**20


class LiveFile:
    """Unbuffered, so a crash loses nothing. A write that fails only warns, and leaves no part."""

    def __init__(self, name: str, warn: Callable[[str], None], append: bool = False) -> None:
        self._name, self._warn, self._unwritten = name, warn, b""
        try:
            self._stream = Path(name).expanduser().open("ab" if append else "wb", buffering=0)
        except OSError as error:
            raise InputError(f"cannot write {name}: {error.strerror}; choose another") from None

    def write(self, data: str | bytes) -> None:
        """What could not be written waits for the next call, as far as there is room."""
        if len(self._unwritten) < _MOST_UNWRITTEN_BYTES:
            self._unwritten += data.encode() if isinstance(data, str) else data
        written = 0
        try:
            while written < len(self._unwritten):  # A full disk first takes what still fits.
                written += self._stream.write(self._unwritten[written:])
            self._unwritten = b""
        except OSError as error:
            self._warn(f"Cannot write {self._name}: {error.strerror}")
            with suppress(OSError):  # A device or a pipe cannot take it back.
                self._stream.truncate(self._stream.seek(-written, os.SEEK_CUR))

    def clear(self) -> None:
        with suppress(OSError):  # A device or a pipe holds nothing.
            self._stream.truncate(0)

    def close(self) -> None:
        self.write(b"")
        self._stream.close()
