import socket
import traceback
from itertools import accumulate

import pytest
from fake_caster import HANG_UP, LOGIN, PASSWORD, FakeCaster

from akf_nav.rtcm.ntrip import LONGEST_PAUSE_S, Caster, CasterError, chunks, retry_delay_s


def refusal(caster, **changes):
    with pytest.raises(CasterError) as raised:
        next(chunks(Caster(**caster.settings | changes), pause_s=10))
    shown = "".join(traceback.format_exception(raised.value))
    assert not [secret for secret in (PASSWORD, LOGIN, "Basic") if secret in shown]
    return str(raised.value)


@pytest.mark.parametrize("tls", [True, False])
def test_each_chunk_comes_at_once_and_without_its_framing(tmp_path, tls):
    with FakeCaster(tmp_path, tls) as caster:
        stream = chunks(Caster(**caster.settings))
        for chunk in b"\xd3", b"\r\n0\r\n\r\n", bytes(range(256)):
            caster.to_send.put(chunk)
            assert next(stream) == chunk
        caster.to_send.put(HANG_UP)
        with pytest.raises(CasterError, match="broke off"):
            next(stream)
    assert caster.requests[0]["Ntrip-Version"] == "Ntrip/2.0"


def test_a_pause_past_the_limit_ends_the_connection(tmp_path):
    assert LONGEST_PAUSE_S > 60
    with FakeCaster(tmp_path) as caster, pytest.raises(CasterError, match="nothing came"):
        next(chunks(Caster(**caster.settings), pause_s=0.2))


@pytest.mark.parametrize(
    ("changes", "cure"),
    [
        ({"password": "wrong"}, "check username and password"),
        ({"mountpoint": "other\r\nX: y"}, "no such mountpoint"),
        ({"ssl": False}, "check host, port and ssl"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, changes, cure):
    with FakeCaster(tmp_path) as caster:
        assert cure in refusal(caster, **changes)


@pytest.mark.parametrize(
    ("certified", "changes"), [("IP:127.0.0.1", {"ca_cert": ""}), ("DNS:other.invalid", {})]
)
def test_the_login_goes_to_no_caster_that_is_not_verified(tmp_path, certified, changes):
    with FakeCaster(tmp_path, certified=certified) as caster:
        assert "name its issuer in ca_cert" in refusal(caster, **changes)
    assert not caster.requests


@pytest.mark.parametrize(
    ("answer", "cure"),
    [
        (b"ICY 200 OK\r\n\r\n", "use ntrip_client"),
        (b"SOURCETABLE 200 OK\r\n\r\n", "no such mountpoint"),
        (b"HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\nSTR;", "no such mountpoint"),
        (b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<p>", "no stream"),
        (b"HTTP/1.1 302 Found\r\nLocation: /other\r\n\r\n", "HTTP 302"),
        (b"HTTP/1.1 403 Forbidden\r\n\r\n", "ask the provider for access"),
        (b"HTTP/1.1 200 OK\r\n\r\n", "closed the connection"),
        (b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n", "broke off"),
    ],
)
def test_any_other_answer_is_explained(tmp_path, answer, cure):
    with FakeCaster(tmp_path, tls=False, answer=answer) as caster:
        assert cure in refusal(caster)


def test_a_port_without_tls_or_without_a_caster_is_explained(tmp_path):
    with FakeCaster(tmp_path, tls=False) as caster, socket.socket() as deaf:
        caster.finish_request = lambda link, _: link.recv(4096) and link.send(b"ICY 400\r\n\r\n")
        assert "set ssl to false" in refusal(caster, ssl=True)
        deaf.bind(("127.0.0.1", 0))
        assert "check host, port" in refusal(caster, port=deaf.getsockname()[1])


def test_the_delay_grows_until_a_connection_lasts():
    lasted_s = [0] * 8 + [3600, 1]
    delays_s = list(accumulate(lasted_s, retry_delay_s, initial=0))[1:]
    assert delays_s == [5, 10, 20, 40, 80, 160, 300, 300, 5, 10]
