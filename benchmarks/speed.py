"""Speed and memory, each as a ratio to a peer in the same run, on one core."""

import os
import subprocess
import sys
import tracemalloc

import lmfit
import numpy as np
from scipy.special import wrightomega
from threadpoolctl import threadpool_limits

import bayesdiode as bd
from bayesdiode.data.constants import thermal_voltage
from bayesdiode.infer.sampler.diagnostics import diagnose
from benchmarks.common import print_table, timed
from benchmarks.evidence import circuit_fit

DIODE = {"Is": 2e-9, "n": 1.35, "Rs": 12.0, "Rp": 2e7}
NOISE = {"noise": 0.01, "floor": 1e-11}
IMPORTS = "import lmfit, matplotlib.pyplot"
WALKERS, STEPS, WARM_UP = 32, 1500, 200


def diode(points: int) -> bd.Curve:
    return bd.simulate("single", DIODE, np.linspace(0.01, 0.9, points), **NOISE)


def lmfit_emcee(residuals, start: lmfit.Parameters, seed: int = 0, **options) -> float:
    """Effective samples a second of lmfit's emcee, started at the optimum. Its warm-up isn't charged to it."""
    seconds, found = timed(
        lambda: lmfit.minimize(
            residuals, start, method="emcee", nwalkers=WALKERS, steps=STEPS, progress=False, seed=seed, **options
        )
    )
    return diagnose(found.chain[WARM_UP:].transpose(2, 1, 0))[0] / (seconds * (1 - WARM_UP / STEPS))


def closed_form_peer(curve: bd.Curve, seed: int = 0) -> float:
    sd = np.hypot(NOISE["floor"], NOISE["noise"] * bd.model("single").eval(x=curve.voltage, **DIODE))

    def residuals(logs: lmfit.Parameters) -> np.ndarray:
        saturation, n, series, shunt = np.exp([logs[name].value for name in DIODE])
        scale, divider = n * thermal_voltage(300.0), 1 + series / shunt
        x = np.log(saturation * series / (scale * divider)) + (curve.voltage + series * saturation) / (scale * divider)
        current = (curve.voltage / shunt - saturation) / divider + scale / series * wrightomega(x)
        return (current - curve.current) / sd

    start = lmfit.minimize(residuals, lmfit.create_params(**{name: np.log(x) for name, x in DIODE.items()})).params
    return lmfit_emcee(residuals, start, seed, is_weighted=True)


def same_likelihood_peer(curve: bd.Curve) -> float:
    fit = circuit_fit(curve, "single")

    def log_posterior(parameters: lmfit.Parameters) -> float:
        z = np.array([[parameter.value for parameter in parameters.values()]])
        return float(fit.objective.log_likelihood(z)[0] - 0.5 * (z * z).sum())

    start = lmfit.create_params(**{f"z{k}": value for k, value in enumerate(fit.candidate.mode)})
    return lmfit_emcee(log_posterior, start, float_behavior="posterior", is_weighted=True)


def own_rate(curve: bd.Curve) -> float:
    """From the optimum, so with the proposal's adaptation and the diagnostics."""
    rates = []
    for seed in range(9):
        candidate = circuit_fit(curve, "single", seed).candidate
        seconds = timed(candidate.sample)[0]
        rates.append(candidate.chains.ess / seconds)
    return float(np.median(rates))


def command(*arguments: str) -> float:
    """The least processor time of five runs."""
    seconds = []
    for _ in range(5):
        start = sum(os.times()[2:4])
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        seconds.append(sum(os.times()[2:4]) - start)
    return min(seconds)


def main() -> None:
    curve = diode(100)
    bd.fit(curve)
    with threadpool_limits(1), np.errstate(all="ignore"):
        closed, same, own = closed_form_peer(curve), same_likelihood_peer(curve), own_rate(curve)
    rows = [
        ["effective samples a second", f"{own:,.0f}", f"lmfit's emcee on {label}, {rate:.0f}", f"{own / rate:.0f}×"]
        for label, rate in (("the same likelihood", same), ("a closed form with known noise", closed))
    ]
    importing = command("-c", IMPORTS)
    for arguments in ("fit examples/schottky.csv --area 0.01 --material Si", "read examples/schottky.csv", "--help"):
        seconds = command("-m", "bayesdiode", *arguments.split())
        ratio = f"{seconds / importing:.2f}× the time"
        rows.append([f"`bayesdiode {arguments}`", f"{seconds:.2f} s", f"`{IMPORTS}`, {importing:.2f} s", ratio])
    print_table(["work", "bayesdiode", "peer", "ratio"], rows)

    rows, first = [], None
    for points in (100, 1000, 10_000, 100_000):
        long = diode(points)
        seconds = timed(lambda long=long: bd.fit(long))[0]
        tracemalloc.start()
        bd.fit(long)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        first = first or seconds
        rows.append([f"{points:,}", f"{seconds:.2f} s", f"{seconds / first:.1f}×", f"{peak / 1e6:.0f} MB"])
    print_table(["points", "whole fit", "over 100 points", "peak memory that the fit allocates"], rows)


if __name__ == "__main__":
    main()
