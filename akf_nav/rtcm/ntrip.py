"""A client of NTRIP 2, which is HTTP/1.1 with an answer that never ends."""

from __future__ import annotations

import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from http import HTTPStatus
from http.client import BadStatusLine, HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from urllib.parse import quote

LONGEST_PAUSE_S = 90.0  # HAS's caster pauses for up to a minute.
_FIRST_RETRY_S, _LAST_RETRY_S = 5.0, 300.0  # Casters ban a client that tries more often.
_SOUND_S = 60.0  # A connection that lasted this long has ended a run of failures.
_CHUNK_BYTES = 4096
_NO_MOUNTPOINT = "the caster has no such mountpoint; check its spelling and its capitals"
_REFUSALS: dict[int, str] = {
    HTTPStatus.UNAUTHORIZED: "the caster refused the login; check username and password",
    HTTPStatus.FORBIDDEN: "the account may not use this mountpoint; ask the provider for access",
    HTTPStatus.NOT_FOUND: _NO_MOUNTPOINT,
}


class CasterError(Exception):
    """The cause and the cure. It quotes nothing that the caster sent, which may echo the login."""


@dataclass(frozen=True)
class Caster:
    host: str
    mountpoint: str
    port: int = 443
    username: str = ""
    password: str = field(default="", repr=False)
    ssl: bool = True
    ca_cert: str = ""  # A file of certificates to trust, in place of the system's.

    def __str__(self) -> str:
        return f"{self.host}:{self.port}/{self.mountpoint}"


def chunks(caster: Caster, pause_s: float = LONGEST_PAUSE_S) -> Iterator[bytes]:
    """The stream's bytes as they come, over one connection. Always ends in CasterError."""
    try:
        with (
            closing(_connection(caster, pause_s)) as connection,
            _ask(connection, caster) as answer,
        ):
            while chunk := answer.read1(_CHUNK_BYTES):
                yield chunk
    except (OSError, HTTPException, ValueError) as error:
        raise CasterError(_explain(error, pause_s)) from None
    raise CasterError("the caster closed the connection; if this recurs, ask its provider")


def retry_delay_s(last_delay_s: float, lasted_s: float) -> float:
    """After a connection that gave data for `lasted_s`."""
    delay_s = 2 * last_delay_s if lasted_s < _SOUND_S else 0.0
    return min(max(delay_s, _FIRST_RETRY_S), _LAST_RETRY_S)


def _connection(caster: Caster, pause_s: float) -> HTTPConnection:
    if not caster.ssl:
        return HTTPConnection(caster.host, caster.port, timeout=pause_s)
    context = ssl.create_default_context(cafile=caster.ca_cert or None)
    return HTTPSConnection(caster.host, caster.port, timeout=pause_s, context=context)


def _ask(connection: HTTPConnection, caster: Caster) -> HTTPResponse:
    headers = {"Ntrip-Version": "Ntrip/2.0", "User-Agent": "NTRIP akf_nav", "Connection": "close"}
    if caster.username:
        login = b64encode(f"{caster.username}:{caster.password}".encode())
        headers["Authorization"] = f"Basic {login.decode()}"
    connection.request("GET", f"/{quote(caster.mountpoint)}", headers=headers)
    answer = connection.getresponse()
    kind = answer.headers.get_content_type()
    if answer.status == HTTPStatus.OK and kind not in ("gnss/sourcetable", "text/html"):
        return answer
    answer.close()
    if kind == "gnss/sourcetable":
        raise CasterError(_NO_MOUNTPOINT)
    other = f"the answer is no stream (HTTP {answer.status}); check host, port and ssl"
    raise CasterError(_REFUSALS.get(answer.status, other))


def _explain(error: Exception, pause_s: float) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"the caster's certificate is not trusted ({error.verify_message.rstrip('.')}); check "
            "host and this computer's date, install ca-certificates, or name its issuer in ca_cert"
        )
    if isinstance(error, ssl.SSLError):
        return f"TLS failed ({error.reason}); give the caster's TLS port, or set ssl to false"
    if isinstance(error, TimeoutError):
        return f"nothing came for {pause_s:.0f} s; check the network"
    if isinstance(error, OSError):
        cause = error.strerror or "closed"
        return f"the connection failed ({cause}); check host, port and ssl, and the network"
    if isinstance(error, BadStatusLine) and str(error).startswith("SOURCETABLE"):
        return _NO_MOUNTPOINT
    if isinstance(error, BadStatusLine):
        return "the caster does not speak NTRIP 2; for NTRIP 1, use ntrip_client"
    return "the stream broke off; if this recurs, check the network"
