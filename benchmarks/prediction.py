"""Are the error bars true on real devices? Part of each measurement is kept back, and predicted from the rest."""

import argparse
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import bayesdiode as bd
from bayesdiode.data.choose import select
from benchmarks.common import in_parallel, print_table, share
from benchmarks.files import MEASURED, dark_files, options_for

CUT = 0.15
_LEAST_POINTS, _CLEAR = 20, 30
SERIES = {
    "thin-film cell": "thin-film-series/*",
    "silicon diode": "silicon-ten-temperatures.dat",
    "IHP area": "ihp-nplus/iv-*",
    "IHP edge": "ihp-nplus-edge/iv-*",
}


class Trial(NamedTuple):
    """A fit without some points, and those points."""

    name: str
    cut: bd.Result
    whole: bd.Result
    voltage: np.ndarray
    current: np.ndarray
    temperature: float | None = None


class Outcome(NamedTuple):
    name: str
    held: list[bool]
    half_width: float
    shift: float
    """Of n, in the standard deviations of the cut fit."""


def curves_of(path: Path, side: int) -> tuple[list[bd.Curve], dict[str, Any]]:
    """For the reverse side, a foundry's two files of one device go together."""
    reverse = path.with_name(path.name.replace("iv-", "reverse-"))
    paths = [path, reverse] if side < 0 and reverse != path else [path]
    return [bd.read(one)[0] for one in paths], options_for(path)


def trial(path: Path, side: int) -> Trial | None:
    """``side`` is 1 for the top of forward bias, and −1 for the end of reverse bias."""
    curves, options = curves_of(path, side)
    if side < 0 and len(curves) == 1 and (side * select(curves[0], whole=True).voltage > 0).sum() < _LEAST_POINTS:
        return None
    whole = bd.fit(curves, **options)
    fitted = whole.curves[0]
    tame = ~np.isin(fitted.selection.index, fitted.noise.wild) & (side * fitted.selection.voltage > 0)
    voltage, current = (x[tame][::side] for x in (fitted.selection.voltage, fitted.selection.signal))
    if voltage.size < _LEAST_POINTS or (side < 0 and not whole.findings["reverse"].described):
        return None
    count = round(CUT * voltage.size)
    edge = float(voltage[-count - 1 : -count + 1].mean())
    cut = bd.fit(curves, **options, **{"vmax" if side > 0 else "vmin": edge})
    kept_back = voltage[-count:], current[-count:] - cut.curves[0].noise.offset
    return Trial(str(path.relative_to(MEASURED)), cut, whole, *kept_back)


def series_of(name: str) -> list[bd.Curve]:
    curves = [curve for path in sorted(MEASURED.glob(SERIES[name])) for curve in bd.read(path)]
    return sorted(curves, key=lambda curve: curve.temperature or 0)


@cache
def whole_series(name: str) -> bd.Result:
    return bd.fit(series_of(name))


def temperature_study(name: str, place: int) -> Outcome:
    """Without one inner temperature. Its forward points that stand clear of the noise count."""
    curves, whole = series_of(name), whole_series(name)
    fitted, cut = whole.curves[place], bd.fit(curves[:place] + curves[place + 1 :])
    voltage, current = fitted.selection.voltage, fitted.selection.signal - fitted.noise.offset
    clear, kelvin = (voltage > 0) & (current > _CLEAR * fitted.noise.sd), fitted.conditions.temperature.value
    return outcome_of(Trial(f"{name}, {kelvin:.0f} K", cut, whole, voltage[clear], current[clear], kelvin))


def outcome_of(trial: Trial) -> Outcome:
    band = trial.cut.predict(trial.voltage, temperature=trial.temperature)
    half_width = float(np.median((band.high - band.low) / np.abs(2 * band.median)))
    before, after = trial.cut.averaged.get("n"), trial.whole.averaged.get("n")
    shift = abs(before.median - after.median) / before.sd if before and after else np.nan
    return Outcome(trial.name, list((band.low <= trial.current) & (trial.current <= band.high)), half_width, shift)


def study(path: Path, side: int) -> Outcome | None:
    found = trial(path, side)
    return found and outcome_of(found)


def report(outcomes: list[Outcome]) -> None:
    rows = [[x.name, f"{sum(x.held)} of {len(x.held)}", f"{x.half_width:.1%}", f"{x.shift:.1f}"] for x in outcomes]
    print_table(["file", "points in the 95 % band", "half-width", "shift of n, σ"], rows)
    summarise(outcomes)


def summarise(outcomes: list[Outcome]) -> None:
    print(f"Held: {share([hit for x in outcomes for hit in x.held])}", end="; ")
    print(f"{np.mean([np.mean(x.held) for x in outcomes]):.1%} with the curves weighed alike.")
    print(f"Median half-width: {np.median([x.half_width for x in outcomes]):.1%}.")
    print(f"n moves by over 2σ: {share([x.shift > 2 for x in outcomes if np.isfinite(x.shift)])}.\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", type=int, choices=(0, 1), help="every other file; part 1 is kept out of tuning")
    parser.add_argument("--cut", choices=("forward", "reverse", "temperature"), help="by default all three")
    options = parser.parse_args()
    files = [path for path in dark_files() if "reverse" not in path.name]
    files = files if options.part is None else files[options.part :: 2]
    for cut, side in (("forward", 1), ("reverse", -1)):
        if options.cut in (None, cut):
            found = in_parallel(study, [(path, side) for path in files])
            report(list(filter(None, found)))
            if options.part is None:
                print("Part 1 alone:")
                summarise(list(filter(None, found[1::2])))
    if options.cut in (None, "temperature"):
        jobs = [(name, place) for name in SERIES for place in range(1, len(series_of(name)) - 1)]
        report(in_parallel(temperature_study, jobs))


if __name__ == "__main__":
    main()
