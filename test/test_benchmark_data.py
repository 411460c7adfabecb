"""`make data`, against a server on loopback."""

import hashlib
import os
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from benchmarks import recordings
from benchmarks.cases import load_cases
from benchmarks.recordings import DataFile, obtain, read_manifest

CONTENT = b"a recording"
WALK = DataFile(
    "walk/log.ubx", "who/what/c0ffee/a b.ubx", hashlib.sha256(CONTENT).hexdigest(), None
)
WALK_PATH = "/who/what/c0ffee/a%20b.ubx"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if (content := self.server.files.get(self.path)) is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(content) + self.server.withheld_bytes))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked, server.withheld_bytes = {WALK_PATH: CONTENT}, [], 0
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_a_file_is_downloaded_once(server, tmp_path):
    assert obtain([WALK], tmp_path, server.url)
    assert obtain([WALK], tmp_path, server.url)
    assert [path.read_bytes() for path in (tmp_path / "walk").iterdir()] == [CONTENT]
    assert server.asked == [WALK_PATH]


@pytest.mark.parametrize(
    ("files", "withheld_bytes", "cause"),
    [({WALK_PATH: b"other"}, 0, "checksum"), ({}, 0, "404"), ({WALK_PATH: b"a"}, 9, "broke off")],
)
def test_a_bad_download_is_not_kept(server, tmp_path, capsys, files, withheld_bytes, cause):
    server.files, server.withheld_bytes = files, withheld_bytes
    assert not obtain([WALK], tmp_path, server.url)
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_changed_file_is_reported_and_left_alone(server, tmp_path, capsys):
    (tmp_path / "mine").write_bytes(b"edited")
    assert not obtain([WALK._replace(name="mine"), WALK], tmp_path, server.url)
    assert "mine: its checksum" in capsys.readouterr().err
    assert (tmp_path / "mine").read_bytes() == b"edited"
    assert (tmp_path / WALK.name).read_bytes() == CONTENT


def test_a_derived_file_is_named_and_not_asked_for(server, tmp_path, capsys):
    assert obtain([WALK._replace(derived="compressed")], tmp_path, server.url)
    assert "walk/log.ubx: left out" in capsys.readouterr().out
    assert not server.asked


def test_a_server_that_does_not_answer_ends_the_run(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(SystemExit, match="check the network"):
            obtain([WALK], tmp_path, f"http://127.0.0.1:{closed.getsockname()[1]}")


def test_the_manifest_has_every_file_of_every_case(tmp_path):
    needed = {path for case in load_cases(tmp_path).values() for path in case.missing_files}
    assert needed
    assert needed <= {tmp_path / file.name for file in read_manifest()}


def test_the_command_fetches_the_real_files_from_a_mirror(server, data, tmp_path):
    files = [file for file in read_manifest() if not file.derived]
    server.files = {f"/{file.source}": (data / file.name).read_bytes() for file in files}
    command = [sys.executable, recordings.__file__, "--server", server.url]
    subprocess.run(command, env=os.environ | {"AKF_NAV_DATA": str(tmp_path)}, check=True)
    cases = load_cases(tmp_path)
    assert not cases["open-sky"].missing_files
    assert [path.name for path in cases["car"].missing_files] == ["truth.csv"]
