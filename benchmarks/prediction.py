"""Are the error bars true on real devices? The far end of each sweep is cut off, and predicted from the rest."""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bayesdiode as bd
from bayesdiode.data.choose import select
from benchmarks.common import in_parallel, print_table, share
from benchmarks.files import dark_files

CUT = 0.15


class Outcome(NamedTuple):
    name: str
    held: list[bool]
    half_width: float
    shift: float
    """Of n, in the standard deviations of the cut fit."""


def study(path: Path, side: int) -> Outcome | None:
    """``side`` is 1 for the top of forward bias, and −1 for the end of reverse bias."""
    curve = bd.read(path)[0]
    selection = select(curve, whole=True)
    voltage, current = (x[side * selection.voltage > 0][::side] for x in (selection.voltage, selection.signal))
    if voltage.size < 20:
        return None
    count = round(CUT * voltage.size)
    edge = float(voltage[-count - 1 : -count + 1 or None].mean())
    cut, whole = bd.fit(curve, **{"vmax" if side > 0 else "vmin": edge}), bd.fit(curve)
    if not cut.verdict.adequate or (side < 0 and not cut.findings["reverse"].described):
        return None
    band, beyond = cut.predict(voltage[-count:]), current[-count:] - cut.curves[0].noise.offset
    half_width = float(np.median((band.high - band.low) / np.abs(2 * band.median)))
    shift = abs(cut.averaged["n"].median - whole.averaged["n"].median) / cut.averaged["n"].sd
    return Outcome("/".join(path.parts[-2:]), list((band.low <= beyond) & (beyond <= band.high)), half_width, shift)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--part", type=int, choices=(0, 1), help="every other file, so that one half can be kept out of tuning"
    )
    parser.add_argument("--side", choices=("forward", "reverse"), default="forward")
    options = parser.parse_args()
    files = [path for path in dark_files() if "reverse" not in path.name and "polymer" not in str(path)]
    files = files if options.part is None else files[options.part :: 2]
    outcomes = list(
        filter(None, in_parallel(study, [(path, 1 if options.side == "forward" else -1) for path in files]))
    )
    rows = [[x.name, f"{sum(x.held)} of {len(x.held)}", f"{x.half_width:.1%}", f"{x.shift:.1f}"] for x in outcomes]
    print_table(["file", "cut points in the 95 % band", "half-width", "shift of n, σ"], rows)
    print(f"Held: {share([hit for x in outcomes for hit in x.held])}.")
    print(f"Median half-width: {np.median([x.half_width for x in outcomes]):.1%}.")
    print(f"n moves by over 2σ: {share([x.shift > 2 for x in outcomes])}.")


if __name__ == "__main__":
    main()
