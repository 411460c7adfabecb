import traceback

import pytest

from akf_nav.errors import InputError
from akf_nav.formats.parameters.caster_file import read_caster
from akf_nav.rtcm.ntrip import Caster

LINES = "host: caster.invalid\nmountpoint: /M\nusername: me\npassword: 0123\n"


def section(node, lines=LINES):
    return f"{node}:\n  ros__parameters:\n" + "".join(f"    {it}\n" for it in lines.splitlines())


def read(tmp_path, text):
    (tmp_path / "caster.yaml").write_text(text)
    return read_caster(tmp_path / "caster.yaml")


@pytest.mark.parametrize(
    "text",
    [
        LINES,
        section("/**"),
        section("/**/ntrip_client", "host: base.invalid") + section("/**/corrections_client"),
    ],
)
def test_any_layout_gives_tls_and_the_password_as_written(tmp_path, text):
    caster = read(tmp_path, text)
    assert caster == Caster("caster.invalid", "M", 443, "me", "0123", ssl=True)
    assert "0123" not in f"{caster} {caster!r}"


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("mountpoint: M\npassword: hidden", "names no hosts"),
        (section("a") + section("b"), "names 2 hosts"),
        ("host: https://me:hidden@caster.invalid/M", "a name alone"),
        ("host: caster.invalid", "no mountpoint"),
        (LINES.replace("username", "user"), "no username"),
        (LINES + "port: hidden", "1 to 65535"),
        (LINES + "ssl: hidden", "true or false"),
        (LINES + "ca_cert: caster.yaml", "PEM file"),
        (LINES + "password: *hidden", "line 5 is not valid YAML"),
        (LINES + "password: [hidden]", "put it in quotes"),
    ],
)
def test_a_mistake_gets_its_cure_and_is_not_quoted(tmp_path, text, cure):
    with pytest.raises(InputError, match=cure) as raised:
        read(tmp_path, text)
    assert "hidden" not in "".join(traceback.format_exception(raised.value)).replace(
        str(tmp_path), ""
    )
