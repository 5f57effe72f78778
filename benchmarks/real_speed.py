"""The processor time of the default fit of every measured curve, beside lmfit's emcee on one clean curve."""

import argparse
from functools import cache
from typing import NamedTuple

import numpy as np

import bayesdiode as bd
from benchmarks.common import in_parallel, print_table, timed
from benchmarks.files import MEASURED, measured_files
from benchmarks.speed import closed_form_peer, diode

SERIES = ("silicon-ten-temperatures.dat", "thin-film-series/*")
_PEER_RUNS = 5


class Timing(NamedTuple):
    name: str
    seconds: float
    converged: bool


@cache
def warm_up() -> None:
    bd.fit(diode(100))


def timing(pattern: str, number: int | None) -> Timing:
    """Of one curve of a file, or of all as a series. Without a pattern, of the peer with this seed."""
    warm_up()
    if not pattern:
        return Timing("", 1000 / closed_form_peer(diode(100), number or 0), True)
    curves = [curve for path in sorted(MEASURED.glob(pattern)) for curve in bd.read(path)]
    seconds, result = timed(lambda: bd.fit(curves if number is None else curves[number]))
    return Timing(pattern + (f" #{number + 1}" if number else ""), seconds, bool(result.best.converged))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="list every curve")
    options = parser.parse_args()
    jobs: list[tuple[str, int | None]] = [
        (str(path.relative_to(MEASURED)), number)
        for path in measured_files()
        for number in range(1 if path.name in SERIES else len(bd.read(path)))
    ]
    # The peer runs among the others, so that it meets the same load.
    for seed in range(_PEER_RUNS):
        jobs.insert(seed * len(jobs) // _PEER_RUNS, ("", seed))
    found = in_parallel(timing, [*((name, None) for name in SERIES), *jobs])
    series, rest = found[: len(SERIES)], found[len(SERIES) :]
    peer = float(np.median([x.seconds for x in rest if not x.name]))
    curves = sorted((x for x in rest if x.name), key=lambda x: -x.seconds)
    firsts = [x.seconds for x in curves if "#" not in x.name]
    shown = [Timing(f"the median of {len(firsts)} files' first curves", float(np.median(firsts)), True)]
    shown += [curves[len(curves) // 2]._replace(name=f"the median of all {len(curves)} curves"), *series]
    shown += curves if options.all else curves[:3]
    print(f"The peer reaches 1,000 effective samples in {peer:.1f} s.\n")
    print_table(
        ["fit", "time", "over the peer's"], [[x.name, f"{x.seconds:.1f} s", f"{x.seconds / peer:.2f}"] for x in shown]
    )
    print("Winners that didn't converge:", ", ".join(x.name for x in found if not x.converged) or "none")


if __name__ == "__main__":
    main()
