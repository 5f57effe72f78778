"""Are the verdicts right and the error bars true? On random devices, with plain lmfit beside each figure."""

import argparse
from collections import Counter
from typing import NamedTuple

import lmfit
import numpy as np

import bayesdiode as bd
from benchmarks.common import in_parallel, print_table, share
from benchmarks.devices import CV_MODELS, IV_MODELS, Device, telling_device

FAULTS = {
    "clean": "clean",
    "smooth": "smooth 3 % error",
    "wild": "three wild points and an offset",
    "slow": "one slow wave",
}


class Outcome(NamedTuple):
    model: str
    fault: str
    covered: list[bool]
    lmfit_covered: list[bool]
    verdict: str | None
    strength: str | None
    converged: bool
    width: float
    """Of the 95 % interval of the first ideality factor or Vbi, over that of least squares with the true noise."""


def plain_lmfit(device: Device, curve: bd.Curve) -> list[bool]:
    """Least squares on ln I, in the parameters' logarithms, and started at the truth. No error bar counts as a miss."""
    model, positive = bd.model(device.model), (curve.signal > 0) & (curve.voltage != 0)
    start = lmfit.create_params(**{name: np.log(abs(value)) for name, value in device.values.items()})

    def residuals(logs: lmfit.Parameters) -> np.ndarray:
        values = {
            name: np.copysign(np.exp(np.clip(x.value, -300, 300)), device.values[name]) for name, x in logs.items()
        }
        return np.nan_to_num(np.log(model.eval(x=curve.voltage[positive], **values) / curve.signal[positive]), nan=9)

    with np.errstate(all="ignore"):
        found = lmfit.minimize(residuals, start, max_nfev=500).params
    return [bool(x.stderr and abs(x.value - start[name].value) < 1.96 * x.stderr) for name, x in found.items()]


def ideal_width(device: Device, name: str) -> float:
    model, slopes = bd.model(device.model), []
    for key, value in device.values.items():
        slopes.append((model.eval(x=device.voltage, **device.values | {key: value * (1 + 1e-6)}) - device.exact) / 1e-6)
    design = np.array(slopes) / device.sd
    index = list(device.values).index(name)
    return 3.92 * device.values[name] * np.sqrt(np.linalg.pinv(design @ design.T, rcond=1e-15)[index, index])


def study(model: str, number: int, seed: int, compare: tuple[str, ...]) -> list[Outcome]:
    """``compare`` names the faults under which the whole catalogue is fitted."""
    rng = np.random.default_rng([seed, number, (IV_MODELS + CV_MODELS).index(model)])
    device, outcomes = telling_device(model, rng), []
    for fault in FAULTS if model in IV_MODELS else ["clean"]:
        curve = device.curve(rng, fault)
        result = bd.fit(curve, None if fault in compare else model)
        fit = result.models[model] if result.models[model].converged is not None else bd.fit(curve, model).best
        covered = [
            fit.parameters[k].ci95[0] <= value <= fit.parameters[k].ci95[1] for k, value in device.values.items()
        ]
        verdict = (result.verdict.model, result.verdict.strength) if fault in compare else (None, None)
        name = next(name for name in ("n", "n1", "Vbi") if name in device.values)
        width = np.ptp(fit.parameters[name].ci95) / ideal_width(device, name)
        outcomes.append(
            Outcome(model, fault, covered, plain_lmfit(device, curve), *verdict, bool(fit.converged), width)
        )
    return outcomes


def report(outcomes: list[Outcome]) -> None:
    def chosen(models: list[str], fault: str) -> list[Outcome]:
        return [outcome for outcome in outcomes if outcome.model in models and outcome.fault == fault]

    def coverage(group: list[Outcome]) -> str:
        ours, theirs = ([hit for outcome in group for hit in outcome[k]] for k in (2, 3))
        return f"{np.mean(ours):.1%} ({np.mean(theirs):.0%})" if ours else ""

    groups = {name: [name] for name in IV_MODELS} | {"all I–V": IV_MODELS, "all C–V": CV_MODELS}
    print("95 % intervals that hold the truth; plain lmfit's in brackets\n")
    rows = [[name, *(coverage(chosen(models, fault)) for fault in FAULTS)] for name, models in groups.items()]
    print_table(["model", *FAULTS.values()], rows)

    rows = []
    for label, models in (("I–V", IV_MODELS), ("`single` alone", ["single"]), ("C–V", CV_MODELS)):
        for fault, words in FAULTS.items():
            if group := [outcome for outcome in chosen(models, fault) if outcome.verdict]:
                wrong = [outcome.verdict != outcome.model for outcome in group if outcome.strength == "decisive"]
                right = [outcome.verdict == outcome.model for outcome in group]
                rows.append([label, words, share(right), f"{sum(wrong)} of {len(wrong)}"])
    print_table(["devices", "curves", "right verdict", "decisive and wrong"], rows)
    print("Converged:", share([outcome.converged for outcome in outcomes]))
    widths = [outcome.width for outcome in chosen(IV_MODELS, "clean")]
    median, wide = np.quantile(widths, [0.5, 0.9])
    print(f"Width of n's interval on clean curves, over that of least squares: median {median:.2f}, 90 % {wide:.2f}")
    print("Wrong:", dict(Counter(o[:2] + o[4:6] for o in outcomes if o.verdict not in (None, o.model))))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=30, help="for each model; `single` gets twice as many")
    parser.add_argument("--seed", type=int, default=31)
    options = parser.parse_args(arguments)
    jobs = [
        (model, number, options.seed, tuple(FAULTS) if model == "single" or number % 3 == 0 else ("clean",))
        for model in IV_MODELS + CV_MODELS
        for number in range(options.devices * (2 if model == "single" else 1))
    ]
    report([outcome for outcomes in in_parallel(study, jobs) for outcome in outcomes])


if __name__ == "__main__":
    main()
