"""Time and memory of reading a file and choosing its points, against its size.

    python -m benchmarks.reading [ROWS ...]

The peer is numpy.loadtxt, which is told the layout. Each figure is also given as a ratio to the peer's.
The time is compared with that of release 0.2.0 too, which is taken from the repository's history.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from bayesdiode.data.choose import select
from bayesdiode.data.reader import read

ROOT, RELEASE = Path(__file__).resolve().parents[1], "e20dac2"
TIMER = """
import gc, sys, time, timeit
from bayesdiode.data.reader import read
print(min(timeit.repeat(lambda: read(sys.argv[1]), gc.enable, time.process_time, int(sys.argv[2]), 1)))
"""

# A format for each line, and what the peer needs to read it.
LAYOUTS: dict[str, tuple[str, str, dict[str, object]]] = {
    "plain": ("V (V),I (A)", "{v:.7f},{i:.6e}", {}),
    "quoted": ("V (V),I (A)", '"{v:.7f}","{i:.6e}"', {"quotechar": '"'}),
    "timestamped": ("Time,V (V),I (A)", "10:00:{row},{v:.7f},{i:.6e}", {"usecols": (1, 2)}),
}


def write(path: Path, header: str, line: str, rows: int) -> None:
    voltage = np.linspace(-1, 0.6, rows)
    current = 1e-10 * np.expm1(voltage / 0.036) * (1 + 0.01 * np.random.default_rng(0).standard_normal(rows))
    lines = (line.format(row=row, v=v, i=i) for row, (v, i) in enumerate(zip(voltage, current, strict=True)))
    path.write_text("\n".join([header, *lines]))


def seconds(work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.process_time) -> float:
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def against_release(release: Path, path: Path, repeats: int) -> float:
    """The ratio of the processor times, taken in turns so that a busy machine slows both."""
    times: dict[Path, list[float]] = {ROOT: [], release: []}
    for package in [*times] * 3:
        command, environment = [sys.executable, "-P", "-c", TIMER, path, str(repeats)], {"PYTHONPATH": str(package)}
        times[package].append(float(subprocess.check_output(command, env=os.environ | environment)))
    return min(times[ROOT]) / min(times[release])


def main(sizes: list[int]) -> None:
    print("| layout | rows | file, MB | read, s | × peer | × 0.2.0 | peak, MB | × peer | choose, s |")
    print("|---" * 9 + "|")
    archive = subprocess.check_output(["git", "archive", RELEASE, "bayesdiode"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as release:
        release.extractall(folder, filter="data")
        path = Path(folder) / "sweep.csv"
        for name, (header, line, options) in LAYOUTS.items():
            for rows in sizes:
                write(path, header, line, rows)
                ours, peer = partial(read, path), partial(np.loadtxt, path, delimiter=",", skiprows=1, **options)
                (curve,) = ours()
                np.testing.assert_array_equal(np.c_[curve.voltage, curve.signal], peer())
                took, peak = seconds(ours, 1 if rows > 100_000 else 3), megabytes(ours)
                print(
                    f"| {name} | {rows:,} | {path.stat().st_size / 1e6:.2f} | {took:.3f} | {took / seconds(peer):.0f} "
                    f"| {against_release(Path(folder), path, 1 if rows > 100_000 else 5):.2f} "
                    f"| {peak:.1f} | {peak / megabytes(peer):.0f} | {seconds(partial(select, curve)):.3f} |"
                )
        write(path, *LAYOUTS["plain"][:2], 100)
        command, importing = (
            seconds(
                partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True),
                clock=time.perf_counter,
            )
            for arguments in (["-m", "bayesdiode", "read", str(path)], ["-c", "import lmfit"])
        )
    print(f"\n`bayesdiode read` on 100 points: {command:.2f} s, {command / importing:.2f} × `import lmfit`")


if __name__ == "__main__":
    main([int(argument) for argument in sys.argv[1:]] or [10_000, 100_000, 1_000_000])
