"""The solver's time a point: `single` against pvlib's `i_from_v` on the same input, a combined circuit against
SciPy's closed form for one diode, and the rest of the catalogue."""

from functools import partial

import numpy as np
from pvlib.pvsystem import i_from_v
from scipy.special import wrightomega

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from bayesdiode.data.constants import thermal_voltage
from benchmarks.common import print_table, timed

TYPICAL = {"Is": 1e-12, "n": 1.3, "Rs": 50.0, "Rp": 1e7, "A0": 10.0, "m": 2.0, "Kp": 1e-7, "p": 2.5}
TYPICAL |= {"Is1": 1e-13, "n1": 1.2, "Is2": 1e-8, "n2": 2.0}
BATCHES = ((128, 100), (1, 100_000), (1, 100))
ROUNDS = 15


def batch(names, sets, points):
    """Voltages, and parameter sets scattered by 5 % about a typical device."""
    rng = np.random.default_rng(0)
    shape = (sets, 1) if sets > 1 else None
    return np.linspace(-0.2, 1.0, points), {name: TYPICAL[name] * rng.lognormal(0, 0.05, shape) for name in names}


def nanoseconds(works, points):
    """The median time a point of each. They take turns, so that a busy machine slows them alike."""
    calls = max(1, min(200_000 // points, 50))
    seconds = [[timed(lambda work=work: [work() for _ in range(calls)])[0] for work in works] for _ in range(ROUNDS)]
    return 1e9 * np.median(seconds, axis=0) / (calls * points)


def closed_form(voltage, Is, n, Rs, Rp):
    scale, divider = n * thermal_voltage(300.0), 1 + Rs / Rp
    x = np.log(Is * Rs / (scale * divider)) + (voltage + Rs * Is) / (scale * divider)
    return (voltage / Rp - Is) / divider + scale / Rs * wrightomega(x)


def combined_circuit() -> None:
    model, rows = bd.model("single-leaky+two-series"), []
    for sets in (8, 128):
        voltage, p = batch(model.circuit.slots, sets, 100)
        ours = partial(model.func, voltage, T=300.0, **p)
        theirs = partial(closed_form, voltage, p["Is1"], p["n1"], p["Rs"], p["Rp"])
        mine, scipy = nanoseconds((ours, theirs), sets * 100)
        rows.append((f"{sets} × 100", f"{mine:.0f}", f"{scipy:.0f}", f"{mine / scipy:.2f}"))
    print_table(("sets × voltages", f"{model.card.name}, ns", "wrightomega for one diode, ns", "ratio"), rows)


def main() -> None:
    model, rows = bd.model("single"), []
    for sets, points in BATCHES:
        voltage, p = batch(model.circuit.slots, sets, points)
        ours = partial(model.eval, x=voltage, T=300.0, **p)
        theirs = partial(i_from_v, voltage, 0.0, p["Is"], p["Rs"], p["Rp"], p["n"] * thermal_voltage(300.0))
        mine, pvlib = nanoseconds((ours, theirs), sets * points)
        difference = np.abs(ours() + theirs()).max() / np.abs(ours()).max()
        rows.append((f"{sets} × {points:,}", f"{mine:.0f}", f"{pvlib:.0f}", f"{mine / pvlib:.2f}", f"{difference:.0e}"))
    print_table(("sets × voltages", "single, ns", "pvlib, ns", "ratio to pvlib", "difference"), rows)

    combined_circuit()

    rows, (sets, points) = [], BATCHES[0]
    for name, card in catalogue().items():
        if set(card.circuit.slots) <= set(TYPICAL):
            voltage, p = batch(card.circuit.slots, sets, points)
            (mine,) = nanoseconds([partial(bd.model(name).eval, x=voltage, **p)], sets * points)
            rows.append((name, f"{mine:.0f}"))
    print_table(("model", f"ns a point, {sets} × {points}"), rows)


if __name__ == "__main__":
    main()
