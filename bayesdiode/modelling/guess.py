"""Start values and weights for lmfit, from bare arrays."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.node import Conductor
from bayesdiode.data.choose import select
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.points import points_of
from bayesdiode.data.quantity import Measured
from bayesdiode.data.scatter import estimate_scatter, running_median
from bayesdiode.data.selection import Selection
from bayesdiode.data.sweep.polarity import one_side
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.priors import space_of
from bayesdiode.modelling.search import search
from bayesdiode.modelling.seeds import classical_seeds


def guess_values(card: Card, voltage: ArrayLike, signal: ArrayLike, given: Mapping[str, float]) -> Mapping[str, float]:
    """The global optimum of a robust fit, with the ``given`` values held."""
    curve = Curve(np.asarray(voltage), **{"current" if card.kind == "iv" else "capacitance": signal})  # type: ignore[arg-type]
    reverse_alone = card.needs_reverse and one_side(curve.voltage) < 0
    chosen = select(curve, bias="reverse" if reverse_alone else None)
    if (chosen.voltage_sign, chosen.signal_sign) != (1, 1) and not chosen.two_sided:
        turned = " and ".join(
            name for name, sign in (("x", chosen.voltage_sign), ("the data", chosen.signal_sign)) if sign < 0
        )
        raise InputError(f"A model's forward bias and forward current are positive. Change the sign of {turned}.")
    index = np.lexsort((curve.signal, curve.voltage))
    index = index[np.isfinite(curve.voltage[index] + curve.signal[index])]
    lit = isinstance(card.circuit, Conductor) and card.circuit.has_source and chosen.lit
    selection = Selection(curve, index, lit=lit, two_sided=chosen.two_sided)
    conditions = Conditions(Measured(given.get("T", 300.0)), cells=int(given.get("cells", 1)))
    points = points_of(selection)
    with np.errstate(all="ignore"):
        space = space_of(card, points, conditions, Knowledge(given))
        return search(card, space, points, classical_seeds(selection, points, conditions)).values


def noise_weights(voltage: ArrayLike, signal: ArrayLike) -> Array:
    """1/σ of each point, from a floor and a relative noise, so that every decade counts."""
    voltage, signal = np.asarray(voltage, dtype=float), np.asarray(signal, dtype=float)
    order = np.argsort(voltage, kind="stable")
    order = order[np.isfinite(voltage[order] + signal[order])]
    smooth = running_median(signal[order], 3)
    smooth[[0, -1]] = signal[order[[0, -1]]]
    weights = np.zeros(signal.size)
    weights[order] = 1 / estimate_scatter(voltage[order], signal[order]).sd(smooth)
    return weights
