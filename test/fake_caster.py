"""An NTRIP 2 caster on loopback, with chunks, and with TLS under a certificate made on the spot."""

import ssl
import subprocess
from base64 import b64encode
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import SimpleQueue
from threading import Thread

import yaml

MOUNTPOINT, USERNAME, PASSWORD = "SSRA00TST0", "mower", "made-up: sécret"
LOGIN = b64encode(f"{USERNAME}:{PASSWORD}".encode()).decode()
HANG_UP = None


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.server.requests.append(self.headers)
        if self.server.answer:
            self.wfile.write(self.server.answer)
        elif self.path != f"/{MOUNTPOINT}":
            self.send_error(404)
        elif (given := self.headers["Authorization"]) != f"Basic {LOGIN}":
            self.send_error(401, given)  # A careless caster repeats the login.
        else:
            self.send_response(200)
            self.send_header("Content-Type", "gnss/data")
            self.send_header("Transfer-Encoding", "chunked")
            self.end_headers()
            with suppress(OSError):
                for chunk in iter(self.server.to_send.get, HANG_UP):
                    self.wfile.write(b"%x\r\n%s\r\n" % (len(chunk), chunk))

    def log_message(self, *_):
        pass


class FakeCaster(ThreadingHTTPServer):
    """It sends each item of `to_send` as a chunk; or, if there is an `answer`, only that."""

    def __init__(self, folder, tls=True, certified="IP:127.0.0.1", answer=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.folder, self.answer, self.to_send, self.requests = folder, answer, SimpleQueue(), []
        self.settings = {"host": "127.0.0.1", "port": self.server_port, "mountpoint": MOUNTPOINT}
        self.settings |= {"username": USERNAME, "password": PASSWORD, "ssl": tls}
        if tls:
            key, certificate = folder / "key.pem", folder / "certificate.pem"
            words = (
                "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=a"
            )
            names = "-addext", f"subjectAltName={certified}", "-keyout", key, "-out", certificate
            subprocess.run([*words.split(), *names], check=True, capture_output=True)
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, key)
            self.socket = context.wrap_socket(self.socket, server_side=True)
            self.settings["ca_cert"] = str(certificate)

    def send(self, data, size=700):
        for at in range(0, len(data), size):
            self.to_send.put(data[at : at + size])

    def file(self, **changes):
        path, section = self.folder / "caster.yaml", {"ros__parameters": self.settings | changes}
        path.write_text(yaml.safe_dump({"/**/corrections_client": section}))
        return path

    def __enter__(self):
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.to_send.put(HANG_UP)
        self.shutdown()
        self.server_close()
