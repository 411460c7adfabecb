"""Writes output files atomically, and never over an input."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from akf_nav.errors import InputError


def protect_inputs(output: Path, inputs: Iterable[Path]) -> None:
    """Refuses an output that is one of the inputs under any name, or a part of an input bag."""
    if not output.exists():
        return
    for given in filter(Path.exists, inputs):
        is_part = given.is_dir() and output.suffix in (".db3", ".mcap", ".yaml", ".zstd")
        if output.samefile(given) or (is_part and output.resolve().parent.samefile(given)):
            raise InputError(f"{output} is an input and would be lost; choose another output")


@contextmanager
def atomic_write(path: Path, inputs: Iterable[Path] = ()) -> Iterator[TextIO]:
    """A UTF-8 file that takes its name only once the block has run without an error."""
    protect_inputs(path, inputs)
    is_device = path.exists() and not path.is_file()  # Such as /dev/stdout; it cannot be replaced.
    target = path if is_device else path.resolve()
    draft = target if is_device else target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    try:
        stream = draft.open("w", encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another output") from None
    try:
        with stream:
            yield stream
        if not is_device:
            draft.replace(target)
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)
