"""What the mechanisms share that double a junction's ideality factor beyond a knee current."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.junction import Diode
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values

IDEALITY = replace(Diode.SLOTS[1], shared=True)


def by_knee(scene: Scene, name: str, role: str, link: Callable[[Any, Values], Any]) -> Coordinate:
    """By asinh(I/2·knee) at the top current, the voltage lost there in units of nVt. The curve is linear in that.

    ``link`` leads from the knee current to the parameter, and back.
    """
    top = scene.scales.top_current
    return Coordinate(
        name,
        LogNormal(1.2, max(0.6 * np.log(top / scene.scales.least_current), 4.0)),
        f"the voltage that it takes at a current of {top:.3g}, over nVt",
        lambda lost, known: link(top / (2 * np.sinh(lost)), known),
        lambda value, known: np.arcsinh(top / (2 * link(value, known))),
        amount=True,
        seed=role,
    )


def departure(scene: Scene) -> float:
    """The current at which the curve has fallen behind its steepest tangent by one step of e."""
    scales, points = scene.scales, scene.points
    voltage, current = scales.steepest_point
    signal = points.signal + points.photocurrent
    beyond = (points.voltage > voltage) & (signal > current)
    behind = (points.voltage[beyond] - voltage) / scales.steepest - np.log(signal[beyond] / current)
    return float(signal[beyond][behind > 1].min(initial=scales.top_current))
