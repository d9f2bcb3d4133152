"""Real services on loopback, and a proxy that can misbehave in front of one."""

import hashlib
import json
import os
import signal
import subprocess
import threading
import time
import traceback
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[3]
MAIN = PROJECT / "dist/cli/main.js"
MASTER_KEY = bytes(range(32)).hex()
KEYS = {name: f"key-of-{name}-7f3a9c51e2" for name in ("all", "writer", "limited", "masked")}
SSN, SSN_TOKEN = "123-45-6789", "608-49-6828"

FORMATS = ["ssn", "pan", "pan-bin6", "digits", "words", "mailbox", "uuid", "date", "date-shift", "timestamp"]
FORMATS += ["number", "big", "iban-bank", "tel", "ip", "name"]
RIGHTS = {
    "all": {
        "tokenize": FORMATS,
        "detokenize": FORMATS,
        "retokenize": [{"from": "ssn", "to": "ssn"}],
        "inlineSpecs": ["tokenize", "detokenize"],
    },
    "writer": {"tokenize": ["ssn"]},
    "limited": {"tokenize": ["ssn"], "rateLimit": {"values": 100, "seconds": 1}},
    "masked": {"detokenizeMasked": {"ssn": ["last4"]}},
}
CONFIG = {
    "formats": {"big": {"type": "integer", "min": "0", "max": str(2**63 - 1)}},
    "clients": {
        name: {"apiKeySha256": [hashlib.sha256(KEYS[name].encode()).hexdigest()], **rights}
        for name, rights in RIGHTS.items()
    },
    "policies": {
        "patient": {
            "fields": {
                "id": "uuid",
                "ssn": "ssn",
                "name.given": "words",
                "cards[].id": "big",
                "cards[].number": {"format": "pan-bin6", "tweakField": "cards[].id"},
                "cards[].used[]": {"format": "date-shift", "tweakField": "id"},
                "born": {"format": "date-shift", "tweakField": "id"},
                "seen": "timestamp",
                "local": "timestamp",
                "balance": "number",
                "weight": "number",
                "account": "big",
                "notes": {"find": ["ssn"]},
            },
            "keep": ["row", "name.title", "extra"],
            "erase": ["gender"],
            "nulls": ["N/A"],
        },
        "loose": {"fields": {"ssn": "ssn", "zip": "digits", "name.given": "words"}, "unlisted": "keep"},
        "options": {
            "fields": {
                "plain": {"format": "ssn", "nulls": [SSN_TOKEN]},
                "tweaked": {"format": "ssn", "tweak": "t", "keyVersion": 2, "otherwise": "words", "nulls": [" none"]},
                "inline": {"spec": {"type": "words"}},
                "by_id": {"format": "ssn", "tweakField": "id"},
                "by_both": {"format": "ssn", "tweak": "t", "tweakField": "id"},
            },
            "keep": ["id"],
            "nulls": ["N/A"],
        },
        "rules": {
            "json": ["doc"],
            "fields": {
                "doc.ssn": "ssn",
                "doc": {"find": ["mailbox"], "finder": 2},
                "value": [
                    {"when": {"key": "ssn"}, "format": "ssn"},
                    {"when": {"key": "secret"}, "erase": True},
                    {"keep": True},
                ],
                "bonus": [{"when": {"key": "ssn"}, "set": 1}, {"set": {"random": True}}],
            },
            "set": {"password": "x", "salary": 0, "is_admin": False, "pin": {"random": True}},
            "empty": ["sessions", "device"],
            "erase": ["scan"],
            "patterns": {
                "fields": {"*.email": "mailbox", "*[].born": {"format": "date-shift", "tweakField": "*[].id"}},
                "keep": ["*[].id"],
            },
            "unlisted": "keep",
        },
        "strict": {"patterns": {"fields": {"*_ssn": "ssn"}}},
    },
}

direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def ssns(count):
    return [f"{100 + n % 500:03}-{10 + n % 89}-{1000 + n // 500:04}" for n in range(count)]


def eventually(look):
    deadline = time.monotonic() + 90
    while not (found := look()):
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.02)
    return found


def all_that_shows(error):
    """What a log or an error tracker could get from an exception, but for its frames' variables."""
    shown = []
    while error is not None:
        shown += [repr(error), repr(vars(error)), *traceback.format_exception_only(error)]
        error = error.__cause__ or error.__context__
    return "\n".join(shown)


def run_cli(folder, *args):
    environment = {"PATH": os.environ["PATH"], "CROUPIER_KEYRING": "keyring.json"}
    subprocess.run(["node", MAIN, *args], cwd=folder, env=environment, input=MASTER_KEY.encode(), check=True)


class Service:
    """`croupier serve` on the keyring and config in `folder`."""

    def __init__(self, folder, **variables):
        self.folder = folder
        self._log = folder / f"{time.monotonic_ns()}.log"
        environment = {"PATH": os.environ["PATH"], "CROUPIER_KEYRING": "keyring.json", "CROUPIER_RELOAD_SECONDS": "0"}
        environment |= {"CROUPIER_CONFIG": "config.json"} | ({} if "SOCKET" in variables else {"CROUPIER_PORT": "0"})
        environment |= {f"CROUPIER_{name}": str(value) for name, value in variables.items()}
        with self._log.open("w") as log:
            self.process = subprocess.Popen(["node", MAIN, "serve"], cwd=folder, env=environment, stdout=log)
        eventually(lambda: self.logged("Listening") or self.process.poll() is not None)
        assert self.process.poll() is None, "The service did not start."
        self.url = self.logged("Listening")[0].get("url")

    def logged(self, start):
        lines = map(json.loads, self._log.read_text().split("\n")[:-1])
        return [line for line in lines if line.get("msg", "").startswith(start)]

    def reload(self):
        before = len(self.logged("Reloaded"))
        self.process.send_signal(signal.SIGHUP)
        eventually(lambda: len(self.logged("Reloaded")) > before)

    def promote(self, version):
        run_cli(self.folder, "keys", "promote", str(version))
        self.reload()

    def stop(self):
        self.process.kill()
        self.process.wait()

    def post(self, path, **body):
        """Asks the service without the package under test."""
        headers = {"content-type": "application/json", "authorization": f"Bearer {KEYS['all']}"}
        with direct.open(urllib.request.Request(self.url + path, json.dumps(body).encode(), headers)) as response:
            return json.load(response)

    def tokens(self, values, **fields):
        items = [{"value": value} for value in values]
        return [result["token"] for result in self.post("/tokenize/batch", items=items, **fields)["results"]]

    def token(self, value, **fields):
        return self.post("/tokenize", value=value, **fields)["token"]


def problem(status, code, **headers):
    return status, json.dumps({"code": code, "detail": "Not now.", "status": status}), headers


class Proxy(ThreadingHTTPServer):
    """Passes requests on to a service, once the answers in `script` are used up.

    An answer is (status, body, headers), None to pass the request on, or a function of the handler.
    """

    def __init__(self, service, *script):
        super().__init__(("127.0.0.1", 0), ProxyHandler)
        self.service, self.script, self.requests, self.peers = service, list(script), [], set()
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def bodies(self):
        return [json.loads(body) for _, body in self.requests if body]


class ProxyHandler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def do_POST(self):
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.requests.append((self.path, self.body))
        self.server.peers.add(self.client_address)
        answer = self.server.script.pop(0) if self.server.script else None
        answer = answer(self) if callable(answer) else answer or self.pass_on()
        if answer is None:
            self.close_connection = True
            return
        status, text, headers = answer
        self.send_response(status)
        for name, value in {**headers, "content_length": len(text.encode())}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(text.encode())

    do_GET = do_POST

    def pass_on(self):
        headers = {name: self.headers[name] for name in ("content-type", "authorization") if name in self.headers}
        request = urllib.request.Request(self.server.service.url + self.path, self.body or None, headers)
        try:
            response = direct.open(request)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return response.status, response.read().decode(), {}
