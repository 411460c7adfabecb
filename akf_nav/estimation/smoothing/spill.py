"""A stack of objects that moves to a temporary file once it is large."""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Generic, TypeVar

from akf_nav.errors import InputError

_Item = TypeVar("_Item")

_IN_MEMORY_BYTES = 32 << 20


class SpillStack(Generic[_Item]):
    """The file has no name, so it goes when it is closed, or when the process is killed."""

    def __init__(self) -> None:
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._starts: list[int] = []

    def __len__(self) -> int:
        return len(self._starts)

    def push(self, item: _Item) -> None:
        data = pickle.dumps(item, pickle.HIGHEST_PROTOCOL)
        with _explained():
            self._starts.append(self._file.tell())
            self._file.write(data)
            self._file.flush()

    def pop(self) -> _Item:
        with _explained():
            start = self._file.seek(self._starts.pop())
            data = self._file.read()
            self._file.truncate(self._file.seek(start))
        item: _Item = pickle.loads(data)
        return item

    def close(self) -> None:
        with suppress(OSError):  # After a failed write, the flush fails too.
            self._file.close()


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"smoothing cannot write its temporary file ({error.strerror or error}); "
            f"free space in {tempfile.tempdir or 'the temporary folder'}, or set TMPDIR to a "
            "folder with 20 kB for each epoch"
        ) from None
