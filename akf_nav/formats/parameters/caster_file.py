"""The parameter file of a caster. It holds a password, so no message quotes any of it."""

from __future__ import annotations

import re
import ssl
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from akf_nav.errors import InputError
from akf_nav.formats.files.source import read_text
from akf_nav.rtcm.ntrip import Caster

NODE = "corrections_client"
_HOST = re.compile(r"[\w.-]+|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*")  # Or an IPv6 address.
_DEEPEST = 8


def read_caster(path: Path) -> Caster:
    """From the section that has a host. Of several, from that of `NODE`."""
    text = read_text(path)
    try:
        document = yaml.load(text, yaml.BaseLoader)  # All is text, even a password of digits.
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}" if mark else "it"
        cure = "write `key: value`, indent with spaces, and put the password in single quotes"
        raise InputError(f"{path}: {where} is not valid YAML; {cure}") from None
    sections = list(_with_a_host(document, "", _DEEPEST))
    sections = [it for it in sections if NODE in it[0]] or sections
    if len(sections) != 1:
        raise InputError(
            f"{path} names {len(sections) or 'no'} hosts; give one host, with its port, "
            "mountpoint, username and password, as in docs/corrections.md"
        )
    try:
        return _checked(sections[0][1], path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _with_a_host(tree: Any, name: str, depth: int) -> Iterator[tuple[str, dict[str, Any]]]:
    if isinstance(tree, dict) and depth:
        if tree.get("host"):
            yield name, tree
        for key, branch in tree.items():
            yield from _with_a_host(branch, f"{name}/{key}", depth - 1)


def _checked(given: dict[str, Any], folder: Path) -> Caster:
    def text(name: str, default: str = "") -> str:
        if not isinstance(value := given.get(name, default), str):
            raise InputError(f"{name} must be text; put it in quotes")
        return value

    host, port, mountpoint = text("host"), text("port", "443"), text("mountpoint").lstrip("/")
    if not _HOST.fullmatch(host):
        raise InputError("host must be a name alone; give port and mountpoint lines of their own")
    if not (re.fullmatch(r"[0-9]{1,5}", port) and 0 < int(port) < 2**16):
        raise InputError("port must be a number from 1 to 65535; casters use 443 for TLS")
    if not mountpoint:
        raise InputError("it has no mountpoint; give that of an SSR stream, such as SSRA02IGS0")
    if (uses_tls := text("ssl", "true").lower()) not in ("true", "false"):
        raise InputError("ssl must be true or false")
    if trusted := text("ca_cert"):
        trusted = str(folder / Path(trusted).expanduser())
        try:
            ssl.create_default_context(cafile=trusted)
        except OSError:
            raise InputError("ca_cert holds no certificate; give the path of a PEM file") from None
    username, password = text("username"), text("password")
    if password and not username:
        raise InputError("it has a password but no username; give both")
    return Caster(host, mountpoint, int(port), username, password, uses_tls == "true", trusted)
