"""SPICE's own diode, as ngspice computes it. A card is its parameters by name, with TNOM in kelvin.

The parameters broadcast against the voltages and temperatures, and any that is absent takes SPICE's default.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesdiode.data.constants import Array, thermal_voltage

DiodeCard = Mapping[str, Any]

# Beyond these, ngspice puts its own limit in the parameter's place.
LEAST_IS, MOST_M, MOST_VJ = 1e-28, 0.9, 2.0
DEFAULTS = {"N": 1.0, "RS": 0.0, "VJ": 1.0, "M": 0.5, "FC": 0.5, "EG": 1.11, "XTI": 3.0, "TRS1": 0.0, "TRS2": 0.0}
_REFERENCE = 300.15
_NEWTON_STEPS = 40


def saturation(card: DiodeCard, size: str, ideality: str, kelvin: Any) -> Any:
    """IS or ISR at a temperature."""
    card, ratio = {**DEFAULTS, **card}, kelvin / card["TNOM"]
    growth = (ratio - 1) * card["EG"] / thermal_voltage(kelvin) + card["XTI"] * np.log(ratio)
    return card[size] * np.exp(growth / card[ideality])


def resistance(card: DiodeCard, kelvin: Any) -> Any:
    card, rise = {**DEFAULTS, **card}, kelvin - card["TNOM"]
    return card["RS"] * np.maximum(1 + rise * (card["TRS1"] + rise * card["TRS2"]), 0)


def _built_in(card: DiodeCard, kelvin: Any) -> Any:
    """VJ at a temperature. It follows silicon's gap, whatever EG is."""

    def gap(kelvin: Any) -> Any:
        return 1.16 - 7.02e-4 * kelvin**2 / (kelvin + 1108)

    ratio = kelvin / card["TNOM"]
    return ratio * (card["VJ"] - gap(card["TNOM"])) + gap(kelvin) - 3 * thermal_voltage(kelvin) * np.log(ratio)


def forward_current(card: DiodeCard, voltage: Array, kelvin: Any) -> Array:
    """s/(1 + √(s/IKF)) behind RS, where s is the sum of the diffusion and recombination currents."""
    card, vt = {**DEFAULTS, **card}, thermal_voltage(kelvin)
    series, knee, built_in = resistance(card, kelvin), card.get("IKF", np.inf), _built_in(card, kelvin)
    paths = [
        (saturation(card, size, n, kelvin), card[n] * vt) for size, n in (("IS", "N"), ("ISR", "NR")) if size in card
    ]

    def junction(inner: Array) -> tuple[Array, Array]:
        flows = [size * np.expm1(inner / scale) for size, scale in paths]
        slopes = [(flow + size) / scale for flow, (size, scale) in zip(flows, paths, strict=True)]
        if len(paths) > 1:
            bending = 1 - inner / built_in
            squared = bending**2 + 0.005
            width = squared ** (card["M"] / 2)
            slopes[1] = width * (slopes[1] - flows[1] * card["M"] * bending / (built_in * squared))
            flows[1] = width * flows[1]
        total = sum(flows)
        root = np.sqrt(np.abs(total) / knee)
        return total / (1 + root), np.abs(sum(slopes)) * (1 + root / 2) / (1 + root) ** 2

    # From above, where the junction alone would pass all that RS allows, Newton's steps can't overshoot.
    most = voltage / np.maximum(series, 1e-12)
    inner = voltage
    for size, scale in paths:
        inner = np.minimum(inner, scale * np.log1p(8 * most * (1 + most / knee) / size))
    for _ in range(_NEWTON_STEPS):
        current, slope = junction(inner)
        step = (inner + series * current - voltage) / (1 + series * slope)
        inner = inner - step
        if not (np.abs(step) > 1e-8).any():
            break
    return current - slope * step


def capacitance(card: DiodeCard, voltage: Array, kelvin: float) -> Array:
    """CJO·(1 − V/VJ)^−M, continued as a straight line above FC·VJ."""
    card = {**DEFAULTS, **card}
    built_in, at_reference = _built_in(card, kelvin), _built_in(card, _REFERENCE)

    def drift(kelvin: float, built_in: Any) -> Any:
        return 1 + card["M"] * (4e-4 * (kelvin - _REFERENCE) + 1 - built_in / at_reference)

    size = card["CJO"] * drift(kelvin, built_in) / drift(card["TNOM"], card["VJ"])
    share = np.minimum(voltage / built_in, card["FC"])
    return size * (1 - share) ** -card["M"] * (1 + card["M"] * (voltage / built_in - share) / (1 - share))


def restated(card: DiodeCard, nominal: float) -> dict[str, float]:
    """The same diode with another TNOM. It has no breakdown yet."""
    new, rise = {**card, "TNOM": nominal}, nominal - card["TNOM"]
    new |= {size: saturation(card, size, n, nominal) for size, n in (("IS", "N"), ("ISR", "NR")) if size in card}
    if "TRS1" in card and (ratio := 1 + rise * (card["TRS1"] + rise * card.get("TRS2", 0.0))) > 0:
        new |= {"RS": card["RS"] * ratio, "TRS1": (card["TRS1"] + 2 * rise * card.get("TRS2", 0.0)) / ratio}
        new |= {"TRS2": card["TRS2"] / ratio} if "TRS2" in card else {}
    if "CJO" in card:
        new["CJO"] = capacitance(card, np.zeros(1), nominal)[0]
    if "CJO" in card or "ISR" in card:
        new["VJ"] = _built_in({**DEFAULTS, **card}, nominal)
    return {name: float(value) for name, value in new.items()}
