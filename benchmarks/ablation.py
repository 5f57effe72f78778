"""Does each rule of the likelihood and the odds earn its place? Each is taken out in turn, on the same curves."""

import argparse
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import bayesdiode as bd
from bayesdiode.infer import rules
from benchmarks import like_parts, prediction
from benchmarks.common import in_parallel, print_table
from benchmarks.devices import IV_MODELS, Device, telling_device
from benchmarks.files import MEASURED

WITHOUT: dict[str, Any] = {
    "WILD": math.inf,
    "ROUGH": math.inf,
    "OFFSET_PROBABILITY": 1e-300,
    "DRIFT": 0.0,
    "MOST_AMPLITUDE": 11.0,
    "MOST_ROOM": math.inf,
    "SPLIT": False,
    "MOST_HIDDEN": 1.0,
    "TYPICAL": 1.0,
    "BLUR": 0.0,
    "REVERSE_ERROR": 0.0,
    "REVERSE_DETAIL": 0.0,
    "PENALTY": 0.0,
    "RARITY": 0.0,
    "COST_OF_PARAMETER": 0.0,
    "MOST_DISCOUNT": 0.0,
    "LOOK_ALIKE": math.inf,
}
"""The value that switches each rule off."""
ON_ODDS = ("PENALTY", "RARITY", "COST_OF_PARAMETER", "MOST_DISCOUNT", "LOOK_ALIKE")
"""These can't move one model's intervals."""
IN_REVERSE = ("REVERSE_ERROR", "REVERSE_DETAIL")
"""These can't move anything in a forward sweep."""
FAULTS = ("clean", "smooth", "wild", "slow")
PARTS = {
    "rectifiers": ["commercial/1N4001.csv", "commercial/1N5408.csv", "commercial/FR107.csv"],
    "wells": [f"sky130/deep_n_well_p_sub_diode_{size}.mdm" for size in ("3_by_100_m6", "40p5_by_80p5_m9")],
    "others": ["commercial/1N34A_DO35.csv", "commercial/1N914B.csv", "commercial/1N60P.csv", "ihp-nplus/iv-343K.mdm"],
}
HARD = [
    "fourteen-devices.csv",
    "thin-film-series/dark-123K.txt",
    "thin-film-series/dark-163K.txt",
    "ihp-nplus/iv-398K.mdm",
    "ihp-nplus-edge/iv-398K.mdm",
]
_AS_RELEASED = {name: getattr(rules, name) for name in vars(rules) if name.isupper()}


class Real(NamedTuple):
    sd: float
    miss: float
    """Of the winner's most probable curve."""
    additions: int
    chances: like_parts.Chances
    probability: float


def under(changes: dict[str, Any], study: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    vars(rules).update(_AS_RELEASED | changes)
    return study(*arguments)


def device_of(model: str, number: int) -> Device:
    return telling_device(model, np.random.default_rng([41, number, IV_MODELS.index(model)]))


def covered(device: Device, number: int, fault: str) -> tuple[float, float]:
    """The share of the true model's 95 % intervals that hold, and the width of n's."""
    found = bd.fit(device.curve(np.random.default_rng(number), fault), device.model).parameters
    held = [found[name].ci95[0] <= value <= found[name].ci95[1] for name, value in device.values.items()]
    return float(np.mean(held)), float(np.ptp((found.get("n") or found["n1"]).ci95))


def judged(device: Device, number: int) -> tuple[bool, float]:
    """Under a smooth error: whether the true model wins, and its probability."""
    result = bd.fit(device.curve(np.random.default_rng(number), "smooth"))
    return result.verdict.model == device.model, result.models[device.model].probability


def real(name: str) -> Real:
    result = bd.fit(prediction.curves_of(MEASURED / name, -1)[0])
    additions = result.verdict.model.count("+") + (result.verdict.model != "single")
    miss, chances = result.best.parts[0].misfit.at_mode, like_parts.chances_in(result)
    return Real(result.averaged["n"].sd, miss, additions, chances, result.best.probability)


def row(changes: dict[str, Any], devices: list[Device]) -> list[str]:
    simulated, numbered = not set(changes) & set(IN_REVERSE), [(x, k) for k, x in enumerate(devices)]
    faults = FAULTS if simulated and not set(changes) & set(ON_ODDS) else ()
    names = [name for group in PARTS.values() for name in group]
    jobs: list[tuple[Any, ...]] = [(real, (name,)) for name in names]
    jobs += [(judged, pair) for pair in numbered[: len(devices) // 2 * simulated]]
    jobs += [(covered, (*pair, fault)) for fault in faults for pair in numbered]
    found = in_parallel(under, [(changes, *job) for job in jobs])

    def of(study: Callable[..., Any], *last: str) -> list[Any]:
        pairs = zip(jobs, found, strict=True)
        return [x for (kind, given), x in pairs if kind is study and given[len(given) - len(last) :] == last]

    def coverage(fault: str) -> str:
        held, widths = np.array(of(covered, fault)).T
        return f"{held.mean():.0%} ({np.exp(np.log(widths).mean()):.3f})"

    cells = [coverage(fault) if faults else "" for fault in FAULTS]
    verdicts, parts = of(judged), dict(zip(names, of(real), strict=True))
    cells.append(f"{sum(x[0] for x in verdicts)} ({np.mean([x[1] for x in verdicts]):.2f})" if verdicts else "")
    sd, miss, additions = np.array([x[:3] for x in parts.values()]).T
    alike = [{name: parts[name].chances for name in PARTS[group]} for group in ("rectifiers", "wells")]
    clashes = sum(len(list(like_parts.clashes(group))) for group in alike)
    return [*cells, f"{np.exp(np.log(sd).mean()):.3f}", f"{miss.mean():.1%}", f"{additions.sum():.0f}", str(clashes)]


def hard_row(changes: dict[str, Any]) -> list[str]:
    """On curves that no circuit follows closely: the winner's miss, and the probability that it claims."""
    found = in_parallel(under, [(changes, real, (name,)) for name in HARD])
    return [f"{one.miss:.1%} ({one.probability:.2f})" for one in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="*", default=["none", *WITHOUT], help="NAME, or NAME=VALUE to try a value")
    parser.add_argument("--devices", type=int, default=6, help="for each model")
    parser.add_argument("--hard", action="store_true", help="judge by the hardest measured curves instead")
    options = parser.parse_args()

    def changes(text: str) -> dict[str, Any]:
        given = [part.partition("=") for part in text.split(",") if part != "none"]
        return {name: float(value) if value else WITHOUT[name] for name, _, value in given}

    if options.hard:
        print_table(["without", *HARD], ([text, *hard_row(changes(text))] for text in options.rules))
        return
    devices = in_parallel(device_of, [(model, k) for k in range(options.devices) for model in IV_MODELS])
    header = ["without", *FAULTS, "right verdict", "sd of n", "miss", "additions", "clashes"]
    print_table(header, ([text, *row(changes(text), devices)] for text in options.rules))


if __name__ == "__main__":
    main()
