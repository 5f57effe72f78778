"""Dies for the tests: simulated files, and made-up fits that need no fitting."""

import csv
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import numpy as np
import psutil

import bayesdiode as bd
from bayesdiode.batch.die import DRAW_TYPE, Column, Contender, Die
from bayesdiode.infer.posterior.estimate import Estimate

VOLTAGE = np.linspace(0.02, 0.8, 40)
GOOD = {"Is": 1e-9, "n": 1.08, "Rs": 10, "Rp": 1e7}
QUICK = {"models": "single", "temperature": 300}
QUICK_FLAGS = ("--model", "single", "-T", "300")
UNITS = {"Is": "A", "Rs": "Ω", "Rp": "Ω"}
PATIENCE = 180


def write_curves(path, titles, *currents):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.column_stack([VOLTAGE, *currents]), "%.6e", ",", header=f"V (V),{titles}", comments="")
    return path


def good_current(seed=0, **changes):
    return bd.simulate("single", GOOD | changes, VOLTAGE, seed=seed).current


def write_die(path, seed=0, **changes):
    return write_curves(path, "I (A)", good_current(seed, **changes))


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def python(*arguments, **options):
    """A process that is gone when the block ends."""
    with subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def contender(name, probability, bounds=None, **draws):
    """With its packed draws. ``bounds`` gives (bound, limit) by parameter."""
    columns = {key: Column(1.0, *(bounds or {}).get(key, (None, None))) for key in draws}
    packed = np.array(list(draws.values()), DRAW_TYPE)
    return Contender(name, probability, True, packed.shape[1], columns), packed.tobytes()


def die_of(*contenders, curve="die", **fields):
    models, draws = zip(*contenders, strict=True)
    return Die(curve, "ok", kind="iv", contenders=list(models), **fields), b"".join(draws)


def measured_die(model="single", curve="die", **values):
    """Each value is (median, error), or (limit, "lower" or "upper")."""
    parameters, draws = {}, {}
    for name, (x, error) in values.items():
        bound, sd = (error, 0.0) if isinstance(error, str) else (None, error)
        intervals = (x - sd, x + sd), (x - 2 * sd, x + 2 * sd)
        parameters[name] = Estimate(x, sd, *intervals, x, UNITS.get(name, ""), bound, x if bound else None)
        draws[name] = x + sd * np.linspace(-2, 2, 20)
    return die_of(contender(model, 1.0, **draws), curve=curve, parameters=parameters)
