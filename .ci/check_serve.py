"""Check that an installed copy serves its page, its scripts and its examples, and fits one of them."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

command = [Path(sys.executable).with_name("bayesdiode"), "serve", "--port", "0", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        address = server.stdout.readline().strip().removesuffix("/")
        assert address.startswith("http://127.0.0.1:"), address

        def ask(path, method="GET", content=None):
            body = None if content is None else json.dumps(content).encode()
            request = Request(address + path, body, {"Content-Type": "application/json"}, method=method)
            with build_opener(ProxyHandler({})).open(request, timeout=300) as response:
                return response.read().decode()

        linked = re.findall(r'(?:src|href)="(/[^"]+)"', ask("/"))
        assert "/plotly.js" in linked, linked
        assert all(ask(path) for path in linked)
        assert all(ask(f"/static/{name}") for name in re.findall(r'from "\./(.+)"', ask("/static/page.js")))

        desk = "/desks/" + json.loads(ask("/desks", "POST"))["key"]
        ask(f"{desk}/examples/schottky", "POST")
        ask(f"{desk}/values", "PUT", {"model": "single"})
        ask(f"{desk}/job", "POST")
        end = time.monotonic() + 600
        while (job := json.loads(ask(f"{desk}/job")))["state"] == "running" and time.monotonic() < end:
            time.sleep(0.5)
        assert job["answers"] == [0], job
        assert "One junction" in ask(f"{desk}/runs/{job['run']}/0")
    finally:
        server.terminate()
assert server.returncode == 0, server.returncode
print("The page is served, and fits its example.")
