"""What seeding gains: how often least squares reaches the optimum, and names the true model by BIC."""

import argparse

import lmfit
import numpy as np

import bayesdiode as bd
from benchmarks.common import in_parallel, print_table, share
from benchmarks.devices import IV_MODELS, telling_device

GENERIC = {"Is": 1e-12, "n": 1.5, "Rs": 10, "Rp": 1e8, "A0": 1, "m": 2, "Kp": 1e-8, "p": 2}
GENERIC |= {"Is1": 1e-12, "n1": 1.2, "Is2": 1e-8, "n2": 2}


def study(name: str, number: int, seed: int) -> list[tuple[bool, bool]]:
    rng = np.random.default_rng([seed, number, IV_MODELS.index(name)])
    device = telling_device(name, rng)
    curve, weights = device.curve(rng), 1 / device.sd
    at_truth = np.sum(((curve.current - device.exact) * weights) ** 2)

    def chi_squared(rival: str, seeded: bool) -> float:
        model = bd.model(rival)
        generic = {key: value for key, value in GENERIC.items() if key in model.param_names}
        start = model.guess(curve.current, x=curve.voltage) if seeded else model.make_params(**generic)
        try:
            # lmfit's own fit, as ours would start again from the guess.
            return lmfit.Model.fit(model, curve.current, start, weights, x=curve.voltage, max_nfev=600).chisqr
        except ValueError:
            return np.inf

    outcomes = []
    for seeded in (True, False):
        found = {rival: chi_squared(rival, seeded) for rival in IV_MODELS}
        bic = {rival: x + len(bd.model(rival).param_names) * np.log(len(curve)) for rival, x in found.items()}
        outcomes.append((found[name] <= at_truth + 1, min(bic, key=bic.get) == name))
    return outcomes


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=6, help="for each model")
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args(arguments)
    outcomes = np.array(in_parallel(study, [(m, k, options.seed) for m in IV_MODELS for k in range(options.devices)]))
    rows = [[start, *map(share, outcomes[:, k].T)] for k, start in enumerate(("seeded (`guess`)", "generic"))]
    print_table(["start", "optimum reached", "true model by BIC"], rows)


if __name__ == "__main__":
    main()
