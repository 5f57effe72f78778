"""What a plain diode card is to follow: the fitted curves, without what belongs to the set-up."""

from typing import NamedTuple

import numpy as np

from bayesdiode.circuit.elements import Resistor
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.circuit.node import Conductor
from bayesdiode.circuit.places import placed
from bayesdiode.data.constants import Array
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior

_POINTS, _FEWEST = 24, 4
_ABOVE_NOISE = 3.0
_STEEP = 5.0
"""dlnI/dlnV from which a reverse current counts as breakdown. Leaks stay below it."""
_SOFT, _TEST_CURRENT = 3.0, 1e-3
"""The same for a Zener diode's soft knee, which is known by reaching this current, in A."""
_LEAST_RISE, _MOST_RISE = 5.0, 1e3
"""Of the current in breakdown: what it must span, and how much of its top is followed."""


class Target(NamedTuple):
    """For reverse bias, both are magnitudes."""

    voltage: Array
    signal: Array
    kelvin: float


class Device:
    """One curve's circuit in the dark, without an ohmic shunt or a stray capacitance."""

    def __init__(self, model: ModelPosterior, fitted: AnalysedCurve, curve: int) -> None:
        self.circuit, self.fitted, self.whole = model.parts[curve].card.circuit, fitted, model.best_values(curve)
        self.kelvin, absent = float(self.whole["T"]), {}
        for element, place in placed(self.circuit):
            shunt = isinstance(element, Resistor) and place.across and place.main is not None
            if shunt or getattr(element, "has_source", False):
                absent[element.names[0]] = element.OPEN
        if fitted.curve.kind == "cv":
            absent = {name: slot.default for name, slot in self.circuit.slots.items() if slot.optional}
        self.values = self.whole | absent
        self.errors = model.parts[curve].errors
        self.left_out = {name: self.whole[name] for name in absent if self.whole[name] != absent[name]}

    def _at(self, voltage: Array) -> Array:
        return evaluate(self.circuit, voltage, self.values)

    def _as_measured(self, voltage: Array) -> Target:
        """With the smooth misfit that the fit inferred, which is how the device differs from the circuit."""
        signal = self._at(voltage)
        if self.errors:
            points = self.errors.points
            whole = evaluate(self.circuit, points.voltage, self.whole)
            # Near the noise floor a misfit is the instrument's drift.
            size = np.hypot(whole, points.knee)
            change = (self.errors.with_misfit(whole) - whole) / size
            signal = signal * np.maximum(1 + np.interp(voltage, points.voltage, np.nan_to_num(change)), 0.1)
        return Target(voltage, signal, self.kelvin)

    def capacitance(self) -> Target:
        voltage = self.fitted.selection.voltage
        return self._as_measured(np.linspace(voltage[0], voltage[-1], _POINTS))

    def forward(self) -> Target | None:
        """Where the data show this current: above the noise, and above what the shunt takes."""
        voltage = self.fitted.selection.voltage
        current, at_zero = self._at(voltage), evaluate(self.circuit, np.zeros(1), self.whole)
        shunted = evaluate(self.circuit, voltage, self.whole) - at_zero - current
        flowing = (voltage > 0) & (current > 0) & np.isfinite(current)
        seen = flowing & (current > _ABOVE_NOISE * self.fitted.noise.sd)
        for chosen in (seen & (current > shunted), seen, flowing):
            if (voltages := np.unique(voltage[chosen])).size >= _FEWEST:
                # Even in voltage, and as the sweep spent its points.
                spread = np.quantile(voltages, np.linspace(0, 1, _POINTS))
                spread = np.union1d(spread, np.linspace(voltages[0], voltages[-1], _POINTS // 2))
                return self._as_measured(spread)
        return None

    def breakdown(self) -> Target | None:
        """The top of a steep rise in reverse, whichever element makes it."""
        deepest = -float(self.fitted.selection.voltage[0])
        if not (deepest > 0 and isinstance(self.circuit, Conductor)):
            return None
        bias = np.linspace(0.1, 1, 300) * deepest
        current = -self._at(-bias)
        least_slope = _SOFT if current[-1] >= _TEST_CURRENT else _STEEP
        steep = np.flatnonzero(np.diff(np.log(current)) > least_slope * np.diff(np.log(bias)))
        if not (steep.size and current[-1] > _LEAST_RISE * current[steep[0]] > 0):
            return None
        # Well above the leak that the rise starts from.
        least = max(2 * current[steep[0]], current[-1] / _MOST_RISE)
        levels = np.geomspace(least, current[-1], _POINTS)
        low, high = np.zeros(_POINTS), np.full(_POINTS, deepest)
        for _ in range(24):
            middle = (low + high) / 2
            beyond = -self._at(-middle) > levels
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        return Target(high, levels, self.kelvin)
