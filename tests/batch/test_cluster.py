"""A real Dask scheduler and its workers, on loopback."""

import json
import os
import shutil
import socket
import sys
from contextlib import ExitStack, suppress
from subprocess import DEVNULL, PIPE

import psutil
import pytest

import bayesdiode as bd
from bayesdiode.batch import cluster
from bayesdiode.cli.app import main
from tests.batch.wafers import PATIENCE, QUICK, python, rows_of, wait_until

distributed = pytest.importorskip("distributed")
PRIVATE = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(tmp_path):
    """Starts a Dask command in an empty folder."""
    with ExitStack() as stack:
        yield lambda *words: stack.enter_context(python("-m", "dask", *words, *PRIVATE, cwd=tmp_path, stderr=DEVNULL))


@pytest.fixture
def scheduler(dask, tmp_path):
    def address():
        with suppress(OSError, ValueError):
            return json.loads((tmp_path / "scheduler.json").read_text())["address"]

    process = dask("scheduler", "--port", 0, "--scheduler-file", "scheduler.json")
    return process, wait_until(address)


def listening():
    return {one.laddr for one in psutil.Process().net_connections() if one.status == psutil.CONN_LISTEN}


def test_killing_one_of_two_workers_loses_no_row(wafer, undisturbed, dask, scheduler, tmp_path, monkeypatch):
    address, before, seen = scheduler[1], listening(), []
    # Without a nanny, the killed worker stays dead.
    workers = [dask("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path) for _ in range(2)]
    with distributed.Client(address, set_as_default=False) as client:
        wait_until(lambda: len(client.nthreads()) == 2)

        def kill_one(done, total):
            if done == 1 and not seen:
                seen.append(listening())
                workers[0].kill()

        result = bd.fit_batch(wafer, tmp_path / "out", scheduler=address, progress=kill_one, **QUICK)
        assert wait_until(lambda: len(client.nthreads()) == 1)
    assert seen == [before]
    assert result.table.read_bytes() == undisturbed.table.read_bytes()

    monkeypatch.setattr("bayesdiode.batch.settings.__version__", "0.0")
    with pytest.raises(bd.InputError, match="a worker has bayesdiode"):
        bd.fit_batch(wafer, tmp_path / "afresh", scheduler=address, **QUICK)


def test_workers_need_none_of_the_clients_files_but_its_mechanisms(wafer, dask, scheduler, tmp_path, monkeypatch):
    address = scheduler[1]
    dask("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
    # Paths relative to a folder that the worker doesn't know.
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(home)
    shutil.copy(wafer / "die_x0_y0.csv", "die.csv")
    (home / "mine.toml").write_text('circuit = "series(parallel(Diode(Is, n), Resistor(Rp)), Resistor(lead))"')
    (row,) = rows_of(bd.fit_batch("die.csv", "out", "mine.toml", scheduler=address, temperature=300).table)
    assert float(row["lead"]) == pytest.approx(10, rel=0.05)

    arguments = "-m", "bayesdiode", "batch", "die.csv", "-o", "out", "--scheduler", address
    (home / "more").mkdir()
    shutil.move("mine.toml", "more")
    with python(*arguments, env=os.environ | {"BAYESDIODE_MECHANISMS": str(home / "more")}, stderr=PIPE) as process:
        assert "another catalogue" in " ".join(process.communicate(timeout=PATIENCE)[1].split())


def test_a_die_that_kills_workers_takes_no_other_with_it(wafer, tmp_path, monkeypatch):
    """Dask gives up every task that lay on the dead worker."""
    from dask import config

    def deadly(task):
        import json
        import os
        import time

        from bayesdiode.batch.die import Die

        name = json.loads(task)["curve"]["name"]
        if name == "die_x0_y0":
            time.sleep(0.5)
            os._exit(1)
        return json.dumps([Die(name, "no-fit", "it ran").to_dict(), ""])

    monkeypatch.setattr(cluster, "perform", deadly)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path, "silence_logs": 50}
    with (
        config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as local,
    ):
        result = bd.fit_batch(wafer, tmp_path / "out", scheduler=local.scheduler_address)
    assert [remark.curve for remark in result.errors] == ["die_x0_y0"]
    assert result.statuses["no-fit"] == 7


def test_a_scheduler_without_workers_or_a_lost_one_ends_the_run(wafer, scheduler, tmp_path, monkeypatch):
    process, address = scheduler
    with monkeypatch.context() as patch, pytest.raises(bd.InputError, match="no workers"):
        patch.setattr(cluster, "NO_WORKER_SECONDS", 0)
        bd.fit_batch(wafer, tmp_path / "out", scheduler=address)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    with pytest.raises(bd.InputError, match="is gone"):
        bd.fit_batch(wafer, tmp_path / "out", scheduler=address, progress=lambda done, total: process.kill())


def test_an_unreachable_scheduler_is_bad_input(wafer, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf, pytest.raises(SystemExit, match="2"):
        deaf.bind(("127.0.0.1", 0))
        main(["batch", str(wafer), "-o", str(tmp_path), "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"])
    assert "Can't reach a scheduler" in capsys.readouterr().err


def test_a_missing_extra_is_named(wafer, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(bd.InputError, match=r"bayesdiode\[cluster\]"):
        bd.fit_batch(wafer, tmp_path, scheduler="unused")
