"""Random films at three temperatures: is the mechanism found, and do the intervals hold the truth?

``python -m benchmarks.films [DEVICES [FIRST]]``. The currents come from the textbook formulas, in SI, and share no code
with the models. The peer draws the classical plots of the middle curve and takes the straightest.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import constants as c

import bayesdiode as bd
from bayesdiode.data.constants import Array
from benchmarks.common import print_table, share, timed

MECHANISMS = ("ohmic", "schottky-emission", "poole-frenkel", "fowler-nordheim", "direct-tunnelling", "hopping")
MECHANISMS += ("space-charge",)
AREA, MASS = 1e-7, 0.5
"""m², and electron masses."""
Law = Callable[[Array, float], Array]
"""A/m², from the voltage and the temperature."""


class Film(NamedTuple):
    law: Law
    thickness: float
    permittivity: float
    top: float
    truth: dict[str, float]


def random_film(mechanism: str, rng: np.random.Generator) -> Film:
    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** rng.random())

    d, static = between(8e-9, 150e-9), between(3.5, 20)
    dynamic, energy, root = between(2, min(static, 6)), rng.uniform(0.15, 0.6), np.sqrt(2 * c.e * MASS * c.m_e) / c.hbar

    def boltzmann(volts: Any, kelvin: float) -> Any:
        return np.exp(volts * c.e / (c.k * kelvin))

    def lowering(v: Any, image: float) -> Any:
        return np.sqrt(c.e * v / d / (image * np.pi * dynamic * c.epsilon_0))

    if mechanism == "ohmic":
        sigma = between(1e-8, 1e-2)
        return Film(lambda v, t: sigma * v / d * boltzmann(-energy, t), d, static, 1e8 * d, {"Ea_ohmic": energy})
    if mechanism == "schottky-emission":
        phi, top = rng.uniform(0.7, 1.1), between(0.5e8, 3e8) * d
        return Film(
            lambda v, t: 1.2e6 * t**2 * boltzmann(lowering(v, 4) - phi, t) * (1 - boltzmann(-v, t)),
            *(d, static, top, {"Phi": phi, "dynamic_permittivity": dynamic}),
        )
    if mechanism == "poole-frenkel":
        depth, top = rng.uniform(0.7, 1.1), between(0.3e8, 1.5e8) * d
        truth = {"trap_depth": depth, "dynamic_permittivity": dynamic}
        return Film(lambda v, t: 0.1 * v / d * boltzmann(lowering(v, 1) - depth, t), d, static, top, truth)
    if mechanism == "fowler-nordheim":
        phi, d = rng.uniform(1.0, 3.2), between(6e-9, 20e-9)
        size, scale = c.e**2 / (8 * np.pi * c.h * phi * MASS), 4 / 3 * root * phi**1.5 * d
        return Film(lambda v, t: size * (v / d) ** 2 * np.exp(-scale / v), d, static, scale / 18, {"Phi": phi})
    if mechanism == "direct-tunnelling":
        phi, d = rng.uniform(1.0, 3.2), between(1.2e-9, 2.8e-9)

        def g(u: Array) -> Array:
            return c.e**2 / (2 * np.pi * c.h * d**2) * u * np.exp(-2 * d * root * np.sqrt(u))

        return Film(lambda v, t: g(phi - v / 2) - g(phi + v / 2), d, static, rng.uniform(0.5, 0.9) * phi, {"Phi": phi})
    if mechanism == "hopping":
        hop = between(0.5e-9, 3e-9)
        return Film(
            lambda v, t: 1e4 * boltzmann(-energy, t) * np.sinh(hop * v / d * c.e / (2 * c.k * t)),
            *(d, static, between(2, 8) * 0.05 * d / hop, {"hop_distance": 100 * hop, "Ea_hop": energy}),
        )
    d, mobility, top, kind = between(80e-9, 400e-9), between(1e-11, 1e-7), between(4, 12), rng.integers(3)
    gamma, filled, theta = between(1e-4, 5e-4) * (kind == 1), between(0.15, 0.5) * top, between(1e-3, 0.05)
    truth = {"mobility": 1e4 * mobility}
    truth |= {"trap_density": 2e-6 * static * c.epsilon_0 * filled / (c.e * d**2)} if kind == 2 else {}

    def law(v: Array, t: float) -> Array:
        free = theta * boltzmann(-0.15, t) / boltzmann(-0.15, 300) if kind == 2 else 1.0
        drift = mobility * boltzmann(-energy, t) / boltzmann(-energy, 300) * np.exp(0.891 * gamma * np.sqrt(v / d))
        return 9 / 8 * static * c.epsilon_0 * drift * v**2 / d**3 * (free + (1 - free) / (1 + (filled / v) ** 6))

    return Film(law, d, static, top, truth)


def measured(film: Film, rng: np.random.Generator, leak: bool) -> list[bd.Curve]:
    """With a noise of 0.3 to 3 % and a floor. A leak is ohmic, and carries most of the lowest third of the sweep."""
    voltage, noise = np.linspace(0.02, 1, 50) * film.top, 0.003 * 10 ** rng.random()
    floor = 1e-7 * AREA * film.law(voltage[-1:], 300)[0]
    chord = leak * max(AREA * film.law(voltage[16:17], 300)[0], 100 * floor) / voltage[16]
    curves = []
    for kelvin in (260.0, 300.0, 340.0):
        exact = AREA * film.law(voltage, kelvin) + chord * voltage * np.exp(2300 * (1 / 300 - 1 / kelvin))
        current = exact + np.hypot(noise * exact, floor) * rng.standard_normal(voltage.size)
        curves.append(bd.Curve(voltage, current, temperature=kelvin, name=f"{kelvin:g} K"))
    return curves


def straightest(curve: bd.Curve) -> str:
    """By R² over the upper two thirds of the sweep, clear of the floor. A log–log slope below 1.5 is ohmic."""
    kept = (curve.voltage > curve.voltage.max() / 3) & (curve.signal > 1e-5 * curve.signal.max())
    v, level = curve.voltage[kept], np.log(curve.signal[kept])
    plots = {
        "ohmic" if np.polyfit(np.log(v), level, 1)[0] < 1.5 else "space-charge": (np.log(v), level),
        "schottky-emission": (np.sqrt(v), level),
        "poole-frenkel": (np.sqrt(v), level - np.log(v)),
        "fowler-nordheim": (1 / v, level - 2 * np.log(v)),
        "hopping": (v, level),
    }
    return max(plots, key=lambda name: np.corrcoef(*plots[name])[0, 1] ** 2)


def study(number: int) -> dict[str, Any]:
    rng, mechanism = np.random.default_rng([17, number]), MECHANISMS[number % len(MECHANISMS)]
    film, leak = random_film(mechanism, rng), mechanism != "ohmic" and number % 3 == 2
    curves = measured(film, rng, leak)
    # The user knows the thickness to 3 % and the area to 5 %.
    thickness, area = film.thickness * 1e9 * rng.lognormal(0, 0.03), AREA * 1e4 * rng.lognormal(0, 0.05)
    known = {"thickness": (thickness, 0.03 * thickness), "area": (area, 0.05 * area), "mass": MASS}
    seconds, result = timed(lambda: bd.fit(curves, device="film", permittivity=film.permittivity, **known))
    chances, acting = result.findings["film"].mechanisms, {mechanism, *["ohmic"] * leak}
    found = {name: result.averaged.get(name) for name in film.truth}
    return {
        "mechanism": mechanism,
        "found": min(chances[name] for name in acting) > 0.9,
        "false": any(chance > 0.95 for name, chance in chances.items() if name not in acting),
        "held": [x is not None and x.ci95[0] <= film.truth[name] <= x.ci95[1] for name, x in found.items()],
        "peer": straightest(curves[1]) == mechanism,
        "seconds": seconds,
        "model": result.verdict.model,
    }


def main(count: int = 112, first: int = 0) -> None:
    studies = []
    for number in range(first, first + count):
        studies.append(study(number))
        print(number, *studies[-1].values(), file=sys.stderr, flush=True)
    rows = []
    for name in (*MECHANISMS, "all"):
        own = [one for one in studies if name in (one["mechanism"], "all")]
        shares = [share([one[key] for one in own]) for key in ("found", "false", "peer")]
        seconds = f"{np.median([one['seconds'] for one in own] or [0]):.1f}"
        rows.append([name, *shares, share([held for one in own for held in one["held"]]), seconds])
    print_table(["mechanism", "true > 0.9", "absent > 0.95", "straightest plot right", "95 % holds", "seconds"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
