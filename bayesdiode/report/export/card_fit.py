"""Fitting the parameters of SPICE's diode to curves. Each fit returns the card and its relative misses."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.report.export import spice_diode
from bayesdiode.report.export.card_targets import Target
from bayesdiode.report.export.spice_diode import DEFAULTS, MOST_M, MOST_VJ, DiodeCard

_CLOSE_ENOUGH = 0.01
_WORTH_IT = 0.75
"""A further term must cut the rms to this share, as each is one more on which simulators may differ."""
_LEAST_N = 0.5
"""Above the knee the slope is that of 2·N, which should not be below 1."""
_LEAST_DROP = 1e-4
"""V"""
_STEP, _FAINTEST = 1e-6, 1e-150
_LOGARITHMIC = ("IS", "ISR", "IKF", "CJO")
Ranges = dict[str, tuple[float, float]]
_RANGES: Ranges = {
    "IS": (_FAINTEST, 1e3),
    "ISR": (_FAINTEST, 1e3),
    "IKF": (1e-15, 1e6),
    "CJO": (1e-21, 1.0),
    "N": (0.3, 1e3),
    "RS": (0.0, np.inf),
    "EG": (0.1, 50.0),
    "XTI": (-20.0, 50.0),
    "VJ": (0.1, MOST_VJ),
    "M": (0.01, MOST_M),
}
_ORDER = ("IS", "N", "RS", "IKF", "ISR", "NR", "BV", "IBV", "NBV", "TCV", "CJO", "VJ", "M", "FC", "EG", "XTI")


class Fitted(NamedTuple):
    card: dict[str, float]
    misses: Array

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.misses**2)))


def in_order(card: DiodeCard) -> dict[str, float]:
    return {name: card[name] for name in (*_ORDER, "TRS1", "TRS2", "TNOM") if name in card}


def _stacked(targets: Sequence[Target]) -> tuple[Array, Array, Array]:
    voltage, signal, kelvin = np.hstack([np.broadcast_arrays(*target) for target in targets])
    return voltage, signal, kelvin


def _adjusted(
    misses: Callable[[DiodeCard], Array], held: DiodeCard, start: Mapping[str, float], ranges: Ranges = _RANGES
) -> Fitted:
    """Least squares of the parameters in ``start``. Saturation currents go by their logarithm, and N by 1/N."""

    def inner(name: str, value: float) -> float:
        return np.log(value) if name in _LOGARITHMIC else -1 / value if name in ("N", "NR") else value

    def card(x: Any) -> dict[str, Any]:
        pairs = zip(start, x, strict=True)
        return {**held, **{k: np.exp(v) if k in _LOGARITHMIC else -1 / v if k in ("N", "NR") else v for k, v in pairs}}

    def finite(x: Array) -> Array:
        return np.nan_to_num(misses(card(x)), nan=1e3, posinf=1e3, neginf=-1e3)

    def slopes(x: Array) -> Array:
        steps = _STEP * np.array([1e-4 if name.startswith("TRS") else 1.0 for name in start]) * (1 + np.abs(x))
        found = finite((x + steps * np.eye(x.size + 1, x.size, -1)).T[..., None])
        return (found[1:] - found[0]).T / steps

    low, high = np.array([[inner(name, edge) for edge in ranges.get(name, (-1.0, 1.0))] for name in start]).T
    first = np.clip([inner(name, value) for name, value in start.items()], low, high)
    found = least_squares(finite, first, slopes, (low, high), x_scale="jac", ftol=1e-3, max_nfev=40)
    return Fitted({name: float(value) for name, value in card(found.x).items()}, found.fun)


def fit_capacitance(held: DiodeCard, target: Target) -> Fitted:
    # SPICE leaves the power law at FC·VJ, which should lie beyond the data.
    held = {**held, "FC": 0.9} if target.voltage[-1] > 0 else held
    start = {"CJO": float(np.interp(0, target.voltage, target.signal)), "VJ": 0.7, "M": 0.4}
    return _adjusted(
        lambda card: np.log(spice_diode.capacitance(card, target.voltage, target.kelvin) / target.signal), held, start
    )


def forward_misses(card: DiodeCard, targets: Sequence[Target]) -> Array:
    voltage, current, kelvin = _stacked(targets)
    return np.log(spice_diode.forward_current(card, voltage, kelvin) / current)


def fit_forward(held: DiodeCard, targets: Sequence[Target]) -> Fitted:
    """IS, N and RS, with a knee and a recombination current where they earn their place."""
    misses = partial(forward_misses, targets=targets)

    def best(base: Fitted, starts: Iterable[dict[str, float]]) -> Fitted:
        free = {name: value for name, value in base.card.items() if name not in held}
        # A larger NR would stand in for a shunt, and a smaller N would make the card wild at other temperatures.
        ranges = _RANGES | dict.fromkeys(("N", "NR"), (_LEAST_N * min(plain.card["N"], 1), 4 * plain.card["N"]))
        # A start on the bound RS = 0 would stay there.
        free["RS"] = max(free["RS"], 0.3 * free["N"] * thermal_voltage(nearest.kelvin) / nearest.signal.max())
        return min((_adjusted(misses, held, free | start, ranges) for start in starts), key=lambda fitted: fitted.rms)

    def knees() -> list[dict[str, float]]:
        levels = np.exp(np.quantile(np.log(nearest.signal), [0.6, 1]))
        return [{"IKF": float(level)} for level in levels]

    def feet(base: Fitted) -> list[dict[str, float]]:
        return [_with_recombination(base.card, nearest, steeper) for steeper in (0.9, 0.7)]

    nearest = min(targets, key=lambda target: abs(target.kelvin - held["TNOM"]))
    laws = [("EG", _gap(targets)), ("TRS1", 0.0), ("XTI", 3.0), ("TRS2", 0.0)][: 2 * (len(targets) - 1)]
    tried = [plain := _adjusted(misses, held, _straight(nearest) | dict(laws))]
    if plain.rms * _WORTH_IT > _CLOSE_ENOUGH:
        tried += (kneed := best(plain, knees())), (footed := best(plain, feet(plain)))
        if min(kneed.rms, footed.rms) * _WORTH_IT > _CLOSE_ENOUGH:
            tried += best(kneed, feet(kneed)), best(footed, knees())
    card = min(tried, key=lambda x: max(x.rms, _CLOSE_ENOUGH) / _WORTH_IT ** len({"IKF", "ISR"} & set(x.card))).card
    # The current through a tiny RS would be lost in the simulator's rounding of the voltages at its ends.
    if all(spice_diode.resistance(card, kelvin) * current.max() < _LEAST_DROP for _, current, kelvin in targets):
        card = {name: value for name, value in card.items() if not name.startswith("TRS")} | {"RS": 0.0}
    return Fitted(card, misses(card))


def _straight(target: Target) -> dict[str, float]:
    """From V = a + N·Vt·ln I + RS·I, which is linear."""
    voltage, current, kelvin = target
    design = np.column_stack(
        [np.ones(voltage.size), thermal_voltage(kelvin) * np.log(current), current / current.max()]
    )
    offset, n, drop = lsq_linear(design, voltage, ([-np.inf, 0.5, 1e-6], np.inf), method="bvls").x
    size = np.exp(np.clip(-offset / (n * thermal_voltage(kelvin)), np.log(_FAINTEST), 0))
    return {"IS": float(size), "N": float(n), "RS": float(drop / current.max())}


def _gap(targets: Sequence[Target]) -> float:
    """The voltage at one current, drawn back to 0 K."""
    if len(targets) < 2:
        return DEFAULTS["EG"]
    level = np.median([np.median(np.log(target.signal)) for target in targets])
    voltages = [np.interp(level, np.log(target.signal), target.voltage) for target in targets]
    return float(np.polyfit([target.kelvin for target in targets], voltages, 1)[1])


def _with_recombination(card: DiodeCard, target: Target, steeper: float) -> dict[str, float]:
    """A start in which a flatter current carries most of the foot, and the main one is steeper."""
    voltage, current, kelvin = target
    vt, n, middle = thermal_voltage(kelvin), steeper * card["N"], voltage[2 * voltage.size // 3]
    return {
        "IS": card["IS"] * np.exp(middle / vt * (1 / card["N"] - 1 / n)),
        "N": n,
        "ISR": 0.7 * current[0] / np.expm1(voltage[0] / (1.6 * n * vt)),
        "NR": 1.6 * n,
    }


def fit_breakdown(held: DiodeCard, targets: Sequence[Target]) -> Fitted:
    """V = BV − TCV·ΔT + NBV·Vt·ln(I/IBV) + RS·I. The misses are of the voltage, as the current is too steep."""
    voltage, current, kelvin = _stacked(targets)
    # ngspice ignores an IBV below IS·BV/Vt, and shifts the knee for one near it.
    leak = spice_diode.saturation(held, "IS", "N", kelvin) * voltage.max() / thermal_voltage(kelvin)
    knee = float(max(np.exp(np.log(current).mean()), 100 * leak.max()))
    columns = {"BV": np.ones(voltage.size), "NBV": thermal_voltage(kelvin) * np.log(current / knee)}
    columns |= {"TCV": held["TNOM"] - kelvin} if len(targets) > 1 else {}
    columns |= {} if "RS" in held else {"RS": current}
    design, rest = np.column_stack(list(columns.values())), voltage - spice_diode.resistance(held, kelvin) * current
    size = np.abs(design).max(axis=0)
    least = np.array([{"NBV": 0.05, "TCV": -np.inf}.get(name, 0.0) for name in columns])
    found = lsq_linear(design / size, rest, (least * size, np.inf), method="bvls").x / size
    card = {**held, "IBV": knee, **dict(zip(columns, map(float, found), strict=True))}
    return Fitted(card, (design @ found - rest) / voltage)
