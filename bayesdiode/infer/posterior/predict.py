"""What a fitted model says of the curve at any voltage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.depletion import Depletion
from bayesdiode.circuit.evaluate import evaluate, operating_points
from bayesdiode.circuit.node import Conductor
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.extract.doping import doping_profile
from bayesdiode.infer.posterior.derived import draw_conditions
from bayesdiode.infer.posterior.model_posterior import ModelPosterior

DRAWS = 400


@dataclass(frozen=True, eq=False)
class Band:
    """The posterior median of a function of ``x``, and its 95 % interval."""

    x: Array
    median: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, x: Array, draws: Array) -> "Band":
        with np.errstate(invalid="ignore"):
            return cls(x, *np.quantile(draws, [0.5, 0.025, 0.975], axis=0))


@dataclass(frozen=True, eq=False)
class Share:
    """One element's fractions of the terminal current and voltage."""

    current: Band
    voltage: Band


def as_voltages(voltage: ArrayLike) -> Array:
    try:
        return np.ravel(np.asarray(voltage, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"Can't read {voltage!r} as voltages. Give numbers, in volts of forward bias.") from None


def curve_draws(model: ModelPosterior, voltage: Array, curve: int = 0, count: int = DRAWS) -> Array:
    """The current or capacitance, with shape (draws, voltages)."""
    return evaluate(model.parts[curve].card.circuit, voltage[None], model.values(curve, count))


def shares(model: ModelPosterior, voltage: Array, curve: int = 0) -> dict[str, Share]:
    """By element, named as in the circuit's text. A lit cell's currents are shares of all that flows in it."""
    circuit = model.parts[curve].card.circuit
    if not isinstance(circuit, Conductor):
        raise InputError("A C–V model has no elements to share a current. Ask for its doping profile instead.")
    # At exactly 0 V every share is 0/0; its limit is wanted.
    bias = np.where(voltage == 0, 1e-9, voltage)[None]
    values = model.values(curve, DRAWS // 4)
    points = operating_points(circuit, bias, values)
    source = sum(flow for element, (_, flow) in points.items() if getattr(element, "has_source", False))
    total = evaluate(circuit, bias, values)
    if circuit.has_source:
        total = np.maximum(np.abs(total - source), np.abs(source))
    with np.errstate(all="ignore"):
        return {
            str(element): Share(Band.of(voltage, flow / total), Band.of(voltage, drop / bias))
            for element, (drop, flow) in points.items()
        }


def profile(model: ModelPosterior, voltage: Array, conditions: Conditions, curve: int = 0) -> Band:
    """The doping in cm⁻³ against the depth in cm, at the edge of the depletion layer at these voltages."""
    junction = model.parts[curve].card.circuit
    if not isinstance(junction, Depletion):
        raise InputError("A doping profile needs a C–V curve.")
    if conditions.area is None or conditions.permittivity is None:
        raise InputError("A doping profile needs the area and the permittivity. Give --area and --material.")
    values = junction.bare(model.values(curve, DRAWS))
    pairs = np.ravel(voltage[:, None] + np.array([-1e-5, 0.0]))
    capacitance = evaluate(junction, pairs[None], values)
    known = draw_conditions(conditions, np.random.default_rng(0), len(capacitance))
    depth, doping = doping_profile(pairs, capacitance, known["area"], known["permittivity"])
    return Band.of(np.median(depth[:, ::2], axis=0), doping[:, ::2])
