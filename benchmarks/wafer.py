"""A simulated wafer with planted faults: the speed, the memory and the screening of `bayesdiode batch`.

    python -m benchmarks.wafer [--dies 1000] [--quick | --catalogue] [--keep FOLDER]

The whole wafer runs on one worker and then on two. A sample would not do for the first, as a few hard dies take much
of the time. A tenth of it runs on two as well, to show whether the memory grows. Times are of the whole command, start
and summary included. Memory is resident, sampled five times a second.
The models compared are the three that are planted, with --quick only `single`, or with --catalogue all.
"""

import argparse
import csv
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import bayesdiode as bd

SPECS = ("n<1.2", "Rs<20", "Rp>1M")
MODELS = ("single", "single-leaky", "two-series")
VOLTAGE = np.linspace(0.016, 0.8, 50)
FAULTY_SHARE = 0.1
FAULTS = ("high n", "high Rs", "shunt", "leak", "second junction", "short", "open")


class Run(NamedTuple):
    label: str
    dies: int
    seconds: float
    busy: float
    """Processor seconds of all processes."""
    parent: float
    """Peak memory in MB, like the next."""
    total: float
    usual: float
    """The median of the total, over the last third of the run."""
    rows: list[dict[str, str]]

    @property
    def rate(self) -> float:
        return 3600 * self.dies / self.seconds


def current(fault: str, radius: float, rng: np.random.Generator) -> np.ndarray:
    """A good die is within the limits, though its resistance grows toward the edge. Faults start at the limits."""
    model, noise = "single", {"noise": 0.01, "floor": 1e-11}
    values = {
        "Is": 1e-9 * rng.lognormal(0, 0.2),
        "n": rng.normal(1.08, 0.015),
        "Rs": (10 + 3 * radius**2) * rng.lognormal(0, 0.06),
        "Rp": 3e7 * rng.lognormal(0, 0.4),
    }
    if fault == "high n":
        values["n"] = rng.uniform(1.21, 1.6)
    elif fault == "high Rs":
        values["Rs"] = rng.uniform(21, 60)
    elif fault == "shunt":
        values["Rp"] = 10 ** rng.uniform(4, 5.95)
    elif fault == "leak":
        model, values = "single-leaky", values | {"Kp": 10 ** rng.uniform(-4.5, -3), "p": rng.uniform(2, 3)}
    elif fault == "second junction":
        model, second = "two-series", {"Is2": 10 ** rng.uniform(-5.5, -4), "n2": rng.uniform(1, 2)}
        values |= {"Is1": values.pop("Is"), "n1": values.pop("n"), **second}
    elif fault == "short":
        return VOLTAGE / rng.uniform(5, 50) * rng.normal(1, noise["noise"], VOLTAGE.size)
    elif fault == "open":
        return rng.normal(0, noise["floor"], VOLTAGE.size)
    return bd.simulate(model, values, VOLTAGE, seed=int(rng.integers(2**31)), **noise).current


def make_wafer(folder: Path, dies: int, rng: np.random.Generator) -> dict[str, str]:
    """Each file's fault, or "good"."""
    half = int(np.sqrt(dies)) + 1
    grid = [(x, y) for x in range(-half, half + 1) for y in range(-half, half + 1)]
    places = sorted(grid, key=lambda place: np.hypot(*place))[:dies]
    faulty = min(max(round(FAULTY_SHARE * dies), len(FAULTS)), dies // 2)
    faults = rng.permutation([FAULTS[k % len(FAULTS)] for k in range(faulty)] + ["good"] * (dies - faulty))
    truth = {f"die_x{x}_y{y}.csv": str(fault) for (x, y), fault in zip(places, faults, strict=True)}
    folder.mkdir(parents=True)
    for place, (name, fault) in zip(places, truth.items(), strict=True):
        points = np.c_[VOLTAGE, current(fault, np.hypot(*place) / np.hypot(*places[-1]), rng)]
        np.savetxt(folder / name, points, "%.6e", ",", header="V (V),I (A)", comments="")
    return truth


def run(label: str, source: Path, output: Path, jobs: int, models: tuple[str, ...]) -> Run:
    command = [sys.executable, "-m", "bayesdiode", "batch", source.name, "-o", output, "--jobs", str(jobs), "-T", "300"]
    command += [*(f"--spec={spec}" for spec in SPECS), *(f"--model={model}" for model in models)]
    start, before, members, sizes = time.perf_counter(), os.times(), [], []
    process = psutil.Popen(command, cwd=source.parent, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            # Looking for children reads every process of the machine, at the cost of the workers' time.
            members = members if len(members) > jobs else [process, *process.children()]
            found = [member.memory_info().rss / 1e6 for member in members]
            sizes.append((found[0], sum(found)))
        time.sleep(0.2)
    seconds, after = time.perf_counter() - start, os.times()
    busy = after.children_user + after.children_system - before.children_user - before.children_system
    if process.returncode:
        sys.exit(f"The batch ended with status {process.returncode}.")
    with (output / "summary.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    parent, total = np.array(sizes).T
    return Run(
        label, len(rows), seconds, busy, parent.max(), total.max(), np.median(total[2 * total.size // 3 :]), rows
    )


def table(*rows: list[object]) -> None:
    header, *body = ("| " + " | ".join(map(str, row)) + " |" for row in rows)
    print("", header, "|" + "---|" * len(rows[0]), *body, sep="\n")


def report(one: Run, tenth: Run, whole: Run, again: Run, truth: dict[str, str]) -> None:
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; {VOLTAGE.size} points a die"
    )
    table(
        [
            *("workers", "dies", "seconds", "dies an hour", "against one worker", "processor seconds a die"),
            *("parent's peak, MB", "total peak, MB", "total late in the run, MB"),
        ],
        *(
            [
                r.label,
                r.dies,
                f"{r.seconds:,.0f}",
                f"{r.rate:,.0f}",
                f"{r.rate / one.rate:.2f}" * (r is not tenth),
                f"{r.busy / r.dies:.3f}",
                *(f"{x:.0f}" for x in (r.parent, r.total, r.usual)),
            ]
            for r in (one, whole, tenth)
        ),
    )
    print(f"\nOne worker and two give {'the same table' if one.rows == whole.rows else 'DIFFERENT TABLES'}.")
    print(f"Screening the whole wafer again, with nothing to refit, takes {again.seconds:.1f} s.")

    outcomes = ("pass", "marginal", "undetermined", "fail")
    groups = {kind: [row for row in whole.rows if truth[Path(row["file"]).name] == kind] for kind in (*FAULTS, "good")}
    groups["all faults"] = [row for fault in FAULTS for row in groups[fault]]
    table(
        ["planted", "dies", *outcomes, "named as outliers", "not passed, or named"],
        *(
            [
                kind,
                len(rows),
                *(sum(row["screen"] == outcome for row in rows) for outcome in outcomes),
                sum(bool(row["outlier"]) for row in rows),
                sum(row["screen"] != "pass" or bool(row["outlier"]) for row in rows),
            ]
            for kind, rows in groups.items()
        ),
    )
    print(f"\nThe limits are {', '.join(SPECS)}. A leak or a second junction need break none of them.")


def study(folder: Path, dies: int, models: tuple[str, ...]) -> None:
    rng = np.random.default_rng(0)
    wafer, sample = folder / "wafer", folder / "sample"
    truth = make_wafer(wafer, dies, rng)
    sample.mkdir()
    for name in rng.choice(list(truth), max(dies // 10, 4), replace=False):
        shutil.copy(wafer / name, sample)
    # It may have to compile, which would swell the first run's time and memory.
    bd.fit(bd.Curve(VOLTAGE, current("good", 0, rng)), models or None)
    tenth = run("2", sample, folder / "tenth", 2, models)
    one = run("1", wafer, folder / "one", 1, models)
    whole, again = (run("2", wafer, folder / "results", 2, models) for _ in range(2))
    print(f"Models: {', '.join(models) or 'the whole catalogue'}")
    report(one, tenth, whole, again, truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--dies", type=int, default=1000)
    parser.set_defaults(models=MODELS)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--quick", action="store_const", dest="models", const=MODELS[:1], help="fit one model")
    choice.add_argument("--catalogue", action="store_const", dest="models", const=(), help="compare every model")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder to keep the wafer and the results in")
    arguments = parser.parse_args()
    if arguments.dies < 4 or (arguments.keep and arguments.keep.exists()):
        parser.error("give 4 dies or more, and a folder that doesn't exist yet")
    with tempfile.TemporaryDirectory() as scratch:
        study((arguments.keep or Path(scratch)).absolute(), arguments.dies, arguments.models)


if __name__ == "__main__":
    main()
