"""Noisy curves of any model."""

import os
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.compose import find_card, illuminated
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.data.conditions import count_of_cells
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.quantity import Given, parse_temperature
from bayesdiode.modelling.knowledge import fixed_value
from bayesdiode.modelling.model import CircuitModel

SWEEPS = {"iv": (0.0, 1.0), "cv": (-5.0, 0.0)}
POINTS = 101


def simulate(
    model: str | os.PathLike[str] | CircuitModel,
    values: Mapping[str, Given],
    voltage: ArrayLike | None = None,
    *,
    temperature: Given = 300.0,
    noise: float = 0.01,
    floor: float = 0.0,
    cells: int | None = None,
    seed: int = 0,
) -> Curve:
    """A curve with Gaussian noise: ``noise`` is relative, and ``floor`` is in A or F.

    ``values`` holds every parameter; Rs and Rp may be left out, and ``Iph`` makes a lit cell.
    """
    card = model.card if isinstance(model, CircuitModel) else find_card(model)
    cells = model.cells if cells is None and isinstance(model, CircuitModel) else count_of_cells(cells)
    slots = (card := illuminated(card) if "Iph" in values else card).circuit.slots
    kelvin = parse_temperature(values.get("T", temperature)).value
    if strange := [name for name in values if name not in (*slots, "T")]:
        raise unknown(f"parameter of {card.name} called", strange[0], slots)
    absent = {"Rs": 0.0, "Rp": np.inf} | {name: slot.default for name, slot in slots.items() if slot.optional}
    if missing := [name for name in slots if name not in values and name not in absent]:
        example = " ".join(f"{name}={slots[name].default:g}" for name in missing)
        raise InputError(f"{card.name} needs {', '.join(missing)} too. Give them as in {example}.")
    if not (0 <= noise < np.inf and 0 <= floor < np.inf):
        raise InputError("The noise and the floor are standard deviations. Give finite numbers, 0 or more.")
    numbers = absent | {name: fixed_value(name, x, slots[name]) for name, x in values.items() if name != "T"}
    bias = np.linspace(*SWEEPS[card.kind], POINTS) if voltage is None else np.asarray(voltage, dtype=float)
    if bias.ndim != 1 or not bias.size or not np.isfinite(bias).all():
        raise InputError("The voltages are no sweep. Give one flat list of finite numbers.")
    exact = evaluate(card.circuit, bias, numbers | {"T": kelvin, "cells": cells})
    if not np.isfinite(exact).all():
        raise InputError(f"{card.name} is infinite at {bias[~np.isfinite(exact)][0]:g} V. End the sweep before that.")
    signal = exact + np.hypot(floor, noise * exact) * np.random.default_rng(seed).standard_normal(bias.shape)
    if card.kind == "cv":
        return Curve(bias, capacitance=signal, temperature=kelvin, name=f"simulated {card.name}")
    return Curve(bias, signal, temperature=kelvin, name=f"simulated {card.name}")
