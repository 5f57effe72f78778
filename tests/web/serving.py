"""A server of the tests' own, and a client for it."""

import http.client
import json
import os
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
SERVE = [sys.executable, "-m", "bayesdiode", "serve"]


class Server(NamedTuple):
    process: subprocess.Popen
    address: str
    temporary: Path

    @property
    def port(self):
        return urlsplit(self.address).port

    def ask(self, method, path, body=None, **headers):
        """The status, and the JSON or else the bytes."""
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            connection.request(method, path, body, {name.replace("_", "-"): text for name, text in headers.items()})
            response = connection.getresponse()
            content = response.read()
        return response.status, json.loads(content) if "json" in response.getheader("Content-Type") else content

    def desk(self):
        return f"/desks/{self.ask('POST', '/desks')[1]['key']}"


@contextmanager
def serving(temporary, *options, **environment):
    environment = os.environ | {"TMPDIR": str(temporary)} | environment
    with subprocess.Popen([*SERVE, "--port", "0", *options], stdout=subprocess.PIPE, env=environment, cwd=ROOT) as run:
        try:
            yield Server(run, run.stdout.readline().decode().strip(), temporary)
        finally:
            run.terminate()
