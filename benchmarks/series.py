"""Is the temperature law right, and are its error bars true? On random devices with thermometer errors."""

import argparse
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

import bayesdiode as bd
from bayesdiode.circuit.laws import LAWS, Law
from bayesdiode.data.constants import thermal_voltage
from benchmarks.common import in_parallel, print_table, share, timed
from benchmarks.devices import log_uniform, with_smooth_error

THERMOMETER = 0.1
"""K; the fit isn't told of it."""
TELLING = 25.0


class Outcome(NamedTuple):
    law: str
    telling: bool
    right: bool
    adequate: bool
    covered: list[bool]


def random_values(law: str, rng: np.random.Generator) -> dict[str, float]:
    barrier, prefactor = rng.uniform(0.6, 1.1), log_uniform(rng, 0.01, 3)
    if law == "thermionic":
        return {"B": prefactor, "Phi": barrier, "n": rng.uniform(1.02, 1.8)}
    if law == "gaussian-barrier":
        spread = {"sigma": rng.uniform(0.06, 0.11), "rho2": rng.uniform(-0.1, 0.1), "rho3": rng.uniform(-0.012, -0.005)}
        return {"B": prefactor, "Phi": barrier + 0.2} | spread
    if law == "field-emission":
        return {"B": prefactor, "Phi": barrier + 0.1, "E00": rng.uniform(0.015, 0.04)}
    return {"B": 0.1 * prefactor, "Eg": rng.uniform(1, 1.8), "n": rng.uniform(1, 2.2)}


def can_be_told(law: Law, values: dict[str, float], kelvin: np.ndarray) -> bool:
    """From every law with no more parameters, given the thermometer's error and a part in 1,000 on n and Is."""

    def seen(law: Law, values: dict[str, float], kelvin: np.ndarray) -> np.ndarray:
        slope = law.ideality(kelvin, values) * thermal_voltage(kelvin)
        return np.r_[slope * np.log(1e-6 / law.saturation(kelvin, values)), np.log(slope)]

    size, values = len(values), values | {"XTI": 3}
    truth = seen(law, values, kelvin)
    sd = np.hypot(seen(law, values, kelvin + THERMOMETER) - truth, np.repeat([1e-4, 1e-3], kelvin.size))
    for rival in LAWS.values():
        names = [slot.name for slot in rival.SLOTS if not slot.optional]
        if rival is not law and len(names) <= size:
            defaults = {slot.name: slot.default for slot in rival.SLOTS}

            def misses(logs: np.ndarray, rival: Law = rival, names=names, defaults=defaults) -> np.ndarray:
                trial = defaults | dict(zip(names, np.exp(logs), strict=True))
                return np.nan_to_num((seen(rival, trial, kelvin) - truth) / sd, nan=1e6, posinf=1e6, neginf=-1e6)

            with np.errstate(all="ignore"):
                if 2 * least_squares(misses, np.log([defaults[name] for name in names])).cost < TELLING:
                    return False
    return True


def curves_of(law: Law, values: dict[str, float], kelvin: np.ndarray, rng: np.random.Generator) -> list[bd.Curve]:
    series, noise, curves = log_uniform(rng, 5, 100), log_uniform(rng, 0.002, 0.01), []
    for stated in kelvin:
        true = np.array([stated + THERMOMETER * rng.standard_normal()])
        own = {"Is": law.saturation(true, values)[0], "n": law.ideality(true, values)[0], "Rs": series, "Rp": 1e10}
        top = own["n"] * thermal_voltage(stated) * np.log1p(1e-2 / own["Is"]) + 0.2
        options = {"temperature": true[0], "noise": noise, "floor": 1e-12, "seed": int(rng.integers(2**31))}
        curves.append(bd.simulate("single", own, np.linspace(0, top, 60), **options).replace(temperature=stated))
    return curves


def study(name: str, number: int, seed: int, smooth: bool) -> Outcome:
    rng, law = np.random.default_rng([seed, number, list(LAWS).index(name)]), LAWS[name]
    values, kelvin = random_values(name, rng), np.linspace(rng.uniform(120, 220), rng.uniform(320, 400), 6)
    curves = curves_of(law, values | {"XTI": 3}, kelvin, rng)
    if smooth:
        curves = [bd.Curve(c.voltage, with_smooth_error(c.signal, rng), temperature=c.temperature) for c in curves]
    result = bd.fit(curves, "single")
    found = result.models[f"single/{name}"].parameters
    covered = [found[key].ci95[0] <= value <= found[key].ci95[1] for key, value in values.items()]
    return Outcome(name, can_be_told(law, values, kelvin), result.best.law == name, result.verdict.adequate, covered)


def row(label: str, group: list[Outcome]) -> list[str]:
    columns = (
        [outcome.right for outcome in group if outcome.telling],
        [outcome.right for outcome in group],
        [not outcome.adequate for outcome in group],
        [hit for outcome in group for hit in outcome.covered],
    )
    return [label, *map(share, columns)]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=15, help="for each law")
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args(arguments)
    clean, smooth = (
        in_parallel(study, [(law, k, options.seed, faulty) for law in LAWS for k in range(options.devices)])
        for faulty in (False, True)
    )
    rows = [row(name, [outcome for outcome in clean if outcome.law == name]) for name in LAWS]
    print_table(
        ["law", "right, of those that can be told", "right, of all", "no law fits", "95 % intervals that hold"],
        [*rows, row("all", clean), row("all, with a smooth 3 % error", smooth)],
    )

    rng, law, rows = np.random.default_rng(options.seed), LAWS["thermionic"], []
    values = random_values(law.name, rng)
    for count in (5, 10):
        curves = curves_of(law, values, np.linspace(200, 380, count), rng)
        seconds, result = timed(lambda curves=curves: bd.fit(curves))
        rows.append([count, f"{seconds:.1f} s", f"{seconds / count:.2f} s", result.best.converged])
    print_table(["curves", "all circuits and laws", "a curve", "converged"], rows)


if __name__ == "__main__":
    main()
