"""Is each mechanism of real diodes named where it shows, and only there? And does the search find what trying every
circuit finds? On random devices, swept in both polarities."""

import argparse
from itertools import combinations
from typing import NamedTuple

import numpy as np

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from bayesdiode.circuit.compose import additions_of, can_combine, find_card
from bayesdiode.data.constants import thermal_voltage
from benchmarks.common import in_parallel, print_table, share, timed
from benchmarks.devices import log_uniform

MODELS = {
    "high-injection": "pn",
    "crowding": "pn",
    "forward-leak+reverse-leak": "pn",
    "generation": "pn",
    "trap-assisted": "pn",
    "barrier-lowering": "schottky",
    "field-emission": "schottky",
    "tunnelling": "pn",
    "generation+avalanche": "pn",
    "single": "pn",
}
VT = thermal_voltage(300.0)
CLEAR = 0.1
"""A mechanism shows clearly if the circuit without it misses by this much somewhere, beyond three times the noise."""


class Device(NamedTuple):
    model: str
    values: dict[str, float]
    voltage: np.ndarray
    noise: float
    floor: float

    def curve(self, rng: np.random.Generator) -> bd.Curve:
        seed = int(rng.integers(2**31))
        return bd.simulate(self.model, self.values, self.voltage, noise=self.noise, floor=self.floor, seed=seed)


class Outcome(NamedTuple):
    model: str
    clear: bool
    named: bool
    false: bool
    covered: list[bool]
    verdict: str


def random_device(model: str, rng: np.random.Generator) -> Device:
    schottky = MODELS[model] == "schottky"
    n = rng.uniform(1.0, 1.15 if schottky else 1.3)
    saturation = log_uniform(rng, 1e-10, 1e-7) if schottky else log_uniform(rng, 1e-15, 1e-12)
    series, reach, built_in = log_uniform(rng, 1, 30), log_uniform(rng, 3, 30), rng.uniform(0.5, 1.0)
    floor = log_uniform(rng, 1e-14, 1e-12)
    size = max(floor * log_uniform(rng, 100, 1e4), saturation * log_uniform(rng, 3, 100))
    values = {"Is": saturation, "n": n, "Rs": series, "Rp": reach / size * log_uniform(rng, 10, 1000)}
    top = 10 * VT / series
    knee = top / log_uniform(rng, 100, 3000)
    leak = rng.uniform(2, 4)
    own = {"IKF": knee, "Rc": 2 * n * VT / knee, "VJ": built_in, "Ig": size, "It": size, "U0": rng.uniform(0.6, 1.0)}
    own |= {"Ut": reach / rng.uniform(1.5, 4), "E1": reach / rng.uniform(1.5, 5), "nb": rng.uniform(2.5, 6)}
    own |= {"a": rng.uniform(0.4, 2), "b": log_uniform(rng, 0.02, 0.4), "BV": reach / rng.uniform(0.97, 1.1)}
    own |= {"Kp": 100 * size / 0.3**leak, "p": leak, "Kr": 100 * size / reach**leak, "pr": leak}
    own |= {"Bz": rng.uniform(25, 60), "Kz": log_uniform(rng, 1e2, 1e5)}
    values |= {name: own[name] for name in find_card(model).circuit.slots if name not in values}
    if model == "tunnelling":
        reach = built_in * ((values["Bz"] / np.log(values["Kz"] * 10 / log_uniform(rng, 1e-4, 1e-2))) ** 2 - 1)
    if model == "barrier-lowering":
        values["Rp"] *= size / saturation
    forward = n * VT * np.log(top / saturation) + top * series
    forward += n * VT * np.log(top / knee) * (model in ("high-injection", "crowding"))
    voltage = np.r_[np.linspace(-reach, 0, rng.integers(40, 90))[:-1], np.linspace(0, forward, rng.integers(50, 100))]
    return Device(model, values, voltage, log_uniform(rng, 0.002, 0.01), floor)


def acting(model: str) -> set[tuple[str, str]]:
    return {act for card in additions_of(find_card(model)) for act in card.acts}


def shows_clearly(device: Device) -> bool:
    """By least squares on the exact curve, of the circuit that lacks its last mechanism."""
    exact = bd.model(device.model).eval(x=device.voltage, **device.values)
    sd, rival = np.hypot(device.floor, device.noise * exact), bd.model(device.model.rpartition("+")[0] or "single")
    start = rival.make_params(**{name: x for name, x in device.values.items() if name in rival.param_names})
    fitted = rival.fit(exact, start, 1 / np.hypot(sd, 0.01 * exact), x=device.voltage, max_nfev=200)
    return bool((np.abs(fitted.best_fit - exact) > CLEAR * np.abs(exact) + 3 * sd).any())


def study(model: str, number: int, seed: int) -> Outcome:
    rng = np.random.default_rng([seed, number, list(MODELS).index(model)])
    device = random_device(model, rng)
    result = bd.fit(device.curve(rng), device=MODELS[model])
    chances = {(region, name): x for region, found in result.findings.items() for name, x in found.mechanisms.items()}
    truth = acting(model)
    false = any(x > 0.95 for act, x in chances.items() if act not in truth and act[1] != "none")
    named = all(chances.get(act, 0) > 0.5 for act in truth) if truth else result.verdict.model == model
    shown = {name: x for name, x in result.averaged.items() if name in device.values}
    covered = [x.ci95[0] <= device.values[name] <= x.ci95[1] for name, x in shown.items()]
    return Outcome(model, not truth or shows_clearly(device), named, false, covered, result.verdict.model)


def every_circuit(kind: str) -> list[str]:
    """With any addition at low and at high bias, and up to two in reverse."""
    cards = [card for card in catalogue().values() if card.adds and kind in (card.devices or (kind,))]
    choices = [choice for size in (1, 2, 3, 4) for choice in combinations(cards, size) if can_combine(choice)]
    few = [choice for choice in choices if sum(card.adds == "reverse" for card in choice) <= 2]
    return ["single", *("+".join(card.name for card in choice) for choice in few)]


def against_every_circuit(model: str, seed: int) -> list[object]:
    rng, kind = np.random.default_rng([seed, list(MODELS).index(model)]), MODELS[model]
    curve, circuits = random_device(model, rng).curve(rng), every_circuit(kind)
    (quick, found), (slow, whole) = (timed(lambda x=x: bd.fit(curve, x, device=kind)) for x in (None, circuits))
    differences = [
        abs(chance - found.findings[region].mechanisms.get(name, 0))
        for region, finding in whole.findings.items()
        for name, chance in finding.mechanisms.items()
    ]
    winners = found.verdict.model, whole.verdict.model
    return [model, len(found.models), len(circuits), *winners, f"{max(differences):.2f}", f"{quick / slow:.3f}"]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=12, help="for each mechanism")
    parser.add_argument("--exhaustive", nargs="*", default=["crowding", "generation+avalanche", "field-emission"])
    parser.add_argument("--seed", type=int, default=14)
    options = parser.parse_args(arguments)
    if options.devices:
        outcomes = in_parallel(study, [(model, k, options.seed) for model in MODELS for k in range(options.devices)])
        rows = []
        for model in (*MODELS, "all"):
            group = [outcome for outcome in outcomes if model in (outcome.model, "all")]
            columns = [x.named for x in group if x.clear], [x.named for x in group], [x.false for x in group]
            rows.append([model, *map(share, columns), share([hit for x in group for hit in x.covered])])
        print_table(
            [
                "device",
                "named, where it shows clearly",
                "named, of all",
                "an absent one above 0.95",
                "95 % intervals that hold",
            ],
            rows,
        )
        print("Missed:", [(x.model, x.clear, x.false, x.verdict) for x in outcomes if not x.named or x.false], "\n")
    if options.exhaustive:
        rows = in_parallel(against_every_circuit, [(model, options.seed) for model in options.exhaustive])
        header = ["device", "circuits weighed", "of", "winner", "winner of all", "largest change of a finding", "time"]
        print_table(header, rows)


if __name__ == "__main__":
    main()
