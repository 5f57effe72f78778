"""The whole command on every dark measured file, against an earlier release in the same run: time and answers."""

import argparse
import io
import json
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import print_table, share
from benchmarks.files import ROOT, dark_files

README = [str(ROOT / "examples" / "schottky.csv"), "--area", "0.01", "--material", "Si"]


def fit(package: Path, arguments: list[str]) -> tuple[float, dict]:
    """The processor time of the command, and its JSON."""
    environment = os.environ | {"PYTHONPATH": str(package), "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-P", "-m", "bayesdiode", "fit", *arguments, "--json"]
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, json.loads(done.stdout)


def largest_shift(old: dict, new: dict) -> float:
    """Among the measured parameters of the earlier winner, in their standard deviations."""
    name = old["verdict"]["model"]
    if name not in new["models"]:
        return np.nan
    before, after = (found["models"][name]["parameters"] for found in (old, new))
    measured = [key for key, x in before.items() if not x["bound"] and x["sd"]]
    return max((abs(after[key]["median"] - before[key]["median"]) / before[key]["sd"] for key in measured), default=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", default="e20dac2", help="its commit; by default that of 0.2.0")
    parser.add_argument("--every", type=int, default=1, help="take only every so many files")
    options = parser.parse_args()
    release = options.release
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True, check=True).stdout
    rows, times, same, shifts = [], [], [], []
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        for package in (Path(folder), ROOT):
            fit(package, README)  # Compiling isn't charged to either.
        for arguments in (README, *([str(path)] for path in dark_files()[:: options.every])):
            (before, old), (now, new) = fit(Path(folder), arguments), fit(ROOT, arguments)
            verdicts = [f"{x['verdict']['model']} ({x['verdict']['strength']})" for x in (old, new)]
            times.append((before, now))
            same.append(old["verdict"]["model"] in (new["verdict"]["model"], *new["verdict"]["rivals"]))
            shifts.append(largest_shift(old, new))
            name = "/".join(Path(arguments[0]).parts[-2:])
            rows.append([name, f"{before:.1f}", f"{now:.1f}", *verdicts, f"{shifts[-1]:.2f}"])
            print(*rows[-1], file=sys.stderr)
    print_table(["file", "before, s", "now, s", "verdict before", "verdict now", "largest shift, σ"], rows)
    (before, now), ratios = np.sum(times, axis=0), np.divide(*np.transpose(times)[::-1])
    print(f"In all {now:.0f} s against {before:.0f} s: {now / before:.2f} of the time.")
    print(f"By file: median {np.median(ratios):.2f}, most {ratios.max():.2f}.")
    print(f"The earlier winner wins or is a rival: {share(same)}.")
    print(f"Its parameters move by under 1σ: {share([shift < 1 for shift in shifts])}.")


if __name__ == "__main__":
    main()
