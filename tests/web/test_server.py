"""The server on a shared computer: whom it answers, what it reads, and what it leaves behind."""

import io
import json
import signal
import subprocess
import sys
import time
import zipfile

import h5py
import psutil
import pytest

from bayesdiode.data.errors import InputError
from bayesdiode.data.limits import MAX_BYTES
from bayesdiode.web.saved import check_self_contained, saved_parts
from tests.web.serving import EXAMPLES, ROOT, SERVE, serving

DIODE = (EXAMPLES / "schottky.csv").read_bytes()


def until(condition):
    end = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.1)
    return found


def test_it_listens_on_loopback_only(server):
    connections = psutil.Process(server.process.pid).net_connections()
    assert [tuple(one.laddr) for one in connections if one.status == "LISTEN"] == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.invalid"},
        {"Host": "127.0.0.1.other.invalid:{port}"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:{port}0"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, headers):
    status, content = server.ask("POST", "/desks", **{key: x.format(port=server.port) for key, x in headers.items()})
    assert status == 403
    assert server.address in content["error"]


def test_localhost_is_its_own_name(server):
    own = f"localhost:{server.port}"
    assert server.ask("POST", "/desks", Host=own, Origin=f"http://{own}")[0] == 200


def test_no_path_in_a_request_is_read_or_written(server, tmp_path):
    desk, target = server.desk(), tmp_path / "written.csv"
    assert server.ask("POST", f"{desk}/files?name={target}", DIODE)[0] == 200
    assert not target.exists()
    assert "<span>written.csv</span>" in server.ask("GET", desk)[1]["parts"]["files"]

    (card := tmp_path / "own.toml").write_bytes((ROOT / "models" / "single.toml").read_bytes())
    server.ask("PUT", f"{desk}/values", json.dumps({"model": str(card)}), Content_Type="application/json")
    status, content = server.ask("POST", f"{desk}/job")
    assert status == 400
    assert "drop it on the page" in content["error"]
    assert [server.ask("GET", path)[0] for path in ("/static/../app.py", "/static/..%2Fapp.py")] == [404, 404]


def test_a_dropped_card_is_fitted(server):
    desk = server.desk()
    server.ask("POST", f"{desk}/files?name=a.csv", DIODE)
    server.ask("POST", f"{desk}/files?name=own.toml", b'circuit = "series(Diode(Is, n), Resistor(Rs))"')
    server.ask("POST", f"{desk}/job")
    job = until(lambda: (job := server.ask("GET", f"{desk}/job")[1])["state"] == "done" and job)
    files = f"{desk}/runs/{job['run']}/0/files"
    assert list(server.ask("GET", f"{files}/result.json")[1]["models"]) == ["own"]
    assert server.ask("GET", f"{files}/answer.json")[0] == 404


def test_too_large_an_upload_is_refused_before_it_is_sent(server):
    assert server.ask("POST", f"{server.desk()}/files?name=a.csv", Content_Length=str(MAX_BYTES + 1))[0] == 413


def test_a_damaged_saved_result_is_refused(server):
    desk = server.desk()
    server.ask("POST", f"{desk}/files?name=result.json", b'{"format": 1, "schema": 1}')
    assert "Drop its posterior.nc too" in server.ask("GET", desk)[1]["notice"]
    server.ask("POST", f"{desk}/files?name=posterior.nc", b"\x89HDF cut short")
    job = until(lambda: (job := server.ask("GET", f"{desk}/job")[1])["state"] == "done" and job)
    assert "posterior.nc is damaged" in job["html"]


def test_a_saved_result_may_not_swell_or_refer_to_other_files(tmp_path):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("posterior.nc", b"")
        file.writestr("command.txt", bytes(200_000))
    with pytest.raises(InputError, match=r"a\.zip: it holds more than 100,000 bytes"):
        saved_parts("a.zip", content.getvalue())
    with h5py.File(path := tmp_path / "posterior.nc", "w") as file:
        file.create_group("own").create_dataset("numbers", (1,), float, external=[(tmp_path / "other", 0, 8)])
    with pytest.raises(InputError, match="refers to other files"):
        check_self_contained(path)


def test_a_port_in_use_gets_a_clear_message(server):
    run = subprocess.run([*SERVE, "--port", str(server.port), "--no-browser"], capture_output=True, text=True, cwd=ROOT)
    assert run.returncode == 2
    assert f"Port {server.port} is in use" in run.stderr
    assert "--port" in run.stderr


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 0)])
def test_it_opens_the_browser_and_leaves_nothing_behind(tmp_path, how, status):
    (temporary := tmp_path / "temporary").mkdir()
    opened, browser = tmp_path / "opened", tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    browser.chmod(0o755)
    with serving(temporary, BROWSER=str(browser)) as server:
        assert until(lambda: opened.exists() and opened.read_text().strip()) == server.address
        desk = server.desk()
        server.ask("POST", f"{desk}/files?name=a.csv", DIODE)
        server.ask("POST", f"{desk}/job")
        workers = psutil.Process(server.process.pid).children()
        assert workers
        assert any(path.is_file() for path in temporary.rglob("*"))
        server.process.send_signal(how)
        assert server.process.wait(300) == status
    assert list(temporary.iterdir()) == []
    assert not any(worker.is_running() for worker in workers)


def test_help_and_read_dont_import_the_server():
    script = """
import contextlib, sys
from bayesdiode.cli.app import main
for arguments in (["--help"], ["serve", "--help"], ["read", "examples/schottky.csv"]):
    with contextlib.suppress(SystemExit):
        main(arguments)
print([name for name in ("bayesdiode.web", "flask", "waitress", "plotly") if name in sys.modules])
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT).stdout
    assert "--no-browser" in printed
    assert printed.splitlines()[-1] == "[]"
