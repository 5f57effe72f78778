"""The junction at the heart of every diode."""

from collections.abc import Iterator, Mapping
from math import inf, log
from typing import Any, ClassVar

from bayesdiode.circuit.coordinate import Coordinate, above
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.ideality import Ideality
from bayesdiode.circuit.maths import Pair, log_one_plus, scaled_expm1
from bayesdiode.circuit.node import Place, Slot, Symbol
from bayesdiode.circuit.quantities import Derived, Summary
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.extract.barrier import barrier_height

TRIANGLE = ((0.65, 0), (-0.65, 0.75), (-0.65, -0.75), (0.65, 0))


class Junction(Compiled):
    """A rectifying element with a saturation current and an ideality factor."""

    has_junction = True
    SYMBOL: ClassVar[Symbol] = 0.65, (TRIANGLE, ((0.65, 0.8), (0.65, -0.8)))

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        if self != place.main:
            yield from self.unplaced_coordinates(scene)
            return
        scales = scene.scales
        yield self.ideality_coordinate(scene, "n")
        if scene.has_forward:
            lowest = min(scales.middle_voltage, 0.3) / 2
            yield self.by_voltage(scales.middle_current, LogNormal(lowest, scales.top_voltage))
        else:
            least = float(scene.reverse.current.min())
            yield Coordinate(self.names[0], LogNormal(1e-6 * least, 3 * least), amount=True, seed="Is")

    def unplaced_coordinates(self, scene: Scene) -> Iterator[Coordinate]:
        """For a junction that may show anywhere on the curve."""
        (size, n), slot, scales = self.names, self.SLOTS[1], scene.scales
        role = "second reverse " if self.reverse else ""
        yield above(n, slot.minimum, slot.usual, f"{role}n")
        lowest = scales.least_current * (0.01 if scene.points.two_sided else 1)
        yield Coordinate(size, LogNormal(lowest, scales.top_current), seed=f"{role}Is")

    def ideality_coordinate(self, scene: Scene, seed: str) -> Coordinate:
        name, slot = self.names[1], self.SLOTS[1]
        if not slot.minimum:
            return Coordinate(name, Ideality(), seed=seed)
        most = max(slot.usual[1], 2 * scene.scales.steepest / scene.thermal if scene.has_forward else 0)
        return above(name, slot.minimum, (slot.usual[0], most), seed)

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if self == place.main:
            yield from self.barrier("Phi", values, known)

    def barrier(self, name: str, values: Values, known: Mapping[str, Any]) -> Iterator[Derived]:
        if {"area", "richardson"} <= set(known):
            size = self.names[0]
            height = barrier_height(values[size], values["T"], known["area"], known["richardson"], known["tunnelling"])
            yield Derived(name, height, "eV", size)

    def doubts(self, found: Mapping[str, Summary], place: Place) -> Iterator[str]:
        name = self.names[1]
        n = found[name]
        if self == place.main:
            if n.ci95[1] < 0.99 and n.median < 0.97:
                yield f"{name} = {n.median:.3g} is below 1, which no junction gives. Check the temperature (-T)."
            if n.ci95[0] > 3:
                yield (
                    f"{name} = {n.median:.3g} is far above 2, beyond diffusion and recombination. It suggests "
                    "junctions in series (see --cells), tunnelling or an interfacial layer."
                )
        elif place.main and n.ci95[0] > max(10, 2.5 * found[place.main.names[1]].median):
            yield (
                f"{name} = {n.median:.3g} is too large for a junction. That element stands in "
                "for a nonlinear resistance or leak, so don't read its parameters as a barrier's."
            )

    def spice_phase(self, v: str, values: Values) -> str:
        return f"{v}*{number(3 / (values[self.names[1]] * values['Vt']))}"


class Diode(Junction):
    """Shockley's diode: I = Is·(exp(V/nVt) − 1)."""

    SLOTS = (
        Slot("Is", "A", 1e-12, meaning="saturation current"),
        Slot("n", "", 1.5, usual=(0.6, 4.0), meaning="ideality factor"),
    )

    @staticmethod
    def current_at(v: float, vt: float, saturation: float, n: float) -> Pair:
        steepness = 1 / (n * vt)
        current = scaled_expm1(saturation, v * steepness)
        return current, (current + saturation) * steepness

    @staticmethod
    def voltage_at(i: float, vt: float, saturation: float, n: float) -> Pair:
        ratio = max(i / saturation, -1.0)
        exponent = log_one_plus(ratio) if ratio < inf else log(i) - log(saturation)
        return n * vt * exponent, n * vt / max(i + saturation, 0.0)

    def spice_current(self, v: str, values: Values) -> str:
        saturation, n = self.own(values)
        # Is goes inside the exponential, where 1e-200 is no smaller than any other number.
        level = number(log(saturation))
        return f"grow({level}+{v}*{number(1 / (n * values['Vt']))})-exp({level})"
