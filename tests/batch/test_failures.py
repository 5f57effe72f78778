"""Kills, crashes and Ctrl-C on one machine."""

import signal
import sys
from concurrent.futures import Future
from subprocess import PIPE

import psutil
import pytest

import bayesdiode as bd
from bayesdiode.batch import local, run
from bayesdiode.batch.pool import WorkerDied
from tests.batch.wafers import PATIENCE, QUICK, QUICK_FLAGS, alive, python, rows_of, wait_until

# It has no __main__ guard, on purpose. It halts in mid-run, until it is killed.
SCRIPT = f"""
import sys
import bayesdiode as bd

def halt(done, total):
    if done == 3:
        print("halted", flush=True)
        sys.stdin.read()

bd.fit_batch(sys.argv[1], sys.argv[2], jobs=2, progress=halt, **{QUICK})
"""


def workers_of(process):
    return [child for child in process.children() if alive(child) and "bayesdiode.batch.worker" in child.cmdline()]


def test_a_killed_run_leaves_no_workers_and_resumes_to_the_same_table(wafer, undisturbed, tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    output = tmp_path / "out"
    with python(script, wafer, output, stdin=PIPE, stdout=PIPE) as process:
        assert process.stdout.readline() == "halted\n"
        parent = psutil.Process(process.pid)
        workers = workers_of(parent)
        assert len(workers) == 2
        assert not any(member.net_connections("all") for member in (parent, *workers))
        with pytest.raises(bd.InputError, match="Another run"):
            bd.fit_batch(wafer, output, **QUICK)
    wait_until(lambda: not any(map(alive, workers)))

    resumed = bd.fit_batch(wafer, output, jobs=2, **QUICK)
    assert (resumed.reused, resumed.fitted) == (3, 5)
    assert resumed.table.read_bytes() == undisturbed.table.read_bytes()


def test_a_crashed_worker_costs_nothing(wafer, undisturbed, tmp_path):
    killed = []

    def kill_one(done, total):
        if done == 2 and not killed:  # a count is told again when the next file is read
            killed.extend(workers_of(psutil.Process()))
            killed[0].kill()

    result = bd.fit_batch(wafer, tmp_path, jobs=1, progress=kill_one, **QUICK)
    assert len(killed) == 1
    assert result.table.read_bytes() == undisturbed.table.read_bytes()
    assert not workers_of(psutil.Process())


def test_a_task_that_kills_every_worker_is_given_up():
    pool = local.LocalPool(1)
    try:
        with pytest.raises(WorkerDied):
            pool.answer(pool.submit("no task"))
    finally:
        pool.close()


def test_a_die_whose_workers_died_gets_a_row_and_is_tried_again(wafer, tmp_path, monkeypatch):
    class Doomed(local.LocalPool):
        def submit(self, task):
            future = Future()
            future.set_exception(WorkerDied())
            return future

    monkeypatch.setattr(run, "LocalPool", Doomed)
    for _ in range(2):
        result = bd.fit_batch(wafer, tmp_path)
        assert result.fitted == 8
        assert ["worker died" in row["reason"] for row in rows_of(result.table)] == [True] * 8


def test_a_worker_that_cannot_start_stops_the_run(wafer, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with pytest.raises(bd.InputError, match="can't start"):
        bd.fit_batch(wafer, tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C can't be sent to one process")
def test_ctrl_c_is_clean(wafer, tmp_path):
    # A shell's background job would otherwise ignore the signal.
    start = "import signal; signal.signal(2, signal.default_int_handler); from bayesdiode.cli.app import main; main()"
    with python("-c", start, "batch", wafer, "-o", tmp_path, "--jobs", 1, *QUICK_FLAGS, stderr=PIPE) as process:
        workers = wait_until(lambda: workers_of(psutil.Process(process.pid)))
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 130
    assert "resumes" in printed and "Traceback" not in printed
    assert not any(map(alive, workers))
