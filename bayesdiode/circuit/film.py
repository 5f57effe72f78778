"""What the mechanisms of a film share. The field is V/d, and lengths are in cm."""

from collections.abc import Iterator, Mapping
from math import log, pi, sqrt
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal, Normal
from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.node import Node, Place, Slot
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import CHARGE, ELECTRON_MASS, REDUCED_PLANCK, VACUUM_PERMITTIVITY, Array
from bayesdiode.data.quantity import Measured
from bayesdiode.data.scatter import running_median

MIRROR = Slot("mirror", "", 1.0, optional=True, shared=True, meaning="current at −V over that at +V")
ASSUMED = {"mass": Measured(0.5, 0.25), "richardson": Measured(60.0, 60.0)}
"""Where the user gives none. Each error is that of the logarithm, times the value."""
DECAY = 0.02 * sqrt(2 * CHARGE * ELECTRON_MASS) / REDUCED_PLANCK
"""2√(2q·m0)/ħ, in cm⁻¹ V^−½."""
_ANCHOR = 0.7
"""Of the top voltage. A current there is nearly free of the shape, and of the series resistance."""
_EDGE = 0.2
"""In the logarithm: how soft the ends of a plausible range are."""


class Trend(NamedTuple):
    """A parameter that only several temperatures show."""

    slot: Slot
    prior: Normal


def trend(name: str, unit: str, mean: float, sd: float, meaning: str) -> Trend:
    return Trend(Slot(name, unit, mean, minimum=-np.inf, meaning=meaning), Normal(mean, sd))


class FilmCurrent(Compiled):
    """A current through a film. Its last slot is `MIRROR`: with 0 there, and a turned twin, the polarities differ."""

    TRENDS: ClassVar[tuple[Trend, ...]] = ()
    TURNS = True

    @property
    def suffix(self) -> str:
        """What its trends and derived quantities carry, so that a twin's stay apart."""
        return self.names[0].removeprefix(self.SLOTS[0].name) if self.names[0].startswith(self.SLOTS[0].name) else ""

    @property
    def trends(self) -> dict[str, Trend]:
        return {one.slot.name + self.suffix: one for one in self.TRENDS}

    def warmed(self, values: Values, vt: Any) -> list[Any]:
        """Its parameters at the thermal voltage ``vt``, from those at ``values["Vt"]``. Here the size is activated."""
        size, *shape = self.own(values)
        return [size * self.activation(values, vt), *shape]

    def activation(self, values: Values, vt: Any, which: int = 0) -> Any:
        return np.exp(values[list(self.trends)[which]] * (1 / values["Vt"] - 1 / vt))

    def branch(self, scene: Scene) -> tuple[Array, Array]:
        """|V| and |I| of the points on its own side that stand clear of the noise, by rising bias."""
        points, sign = scene.points, -1 if self.reverse else 1
        voltage, current = (sign * x[::sign] for x in (points.voltage, points.signal))
        if np.count_nonzero(voltage > 0) < 3:
            voltage, current = -voltage[::-1], -current[::-1]
        voltage, current, floor = voltage[voltage > 0], current[voltage > 0], points.scatter.floor
        current = np.r_[current[0], running_median(current, 3)[1:-1], current[-1]]
        clear = np.minimum.accumulate(current[::-1])[::-1] > 3 * floor
        clear[-3:] = True
        return voltage[clear], np.maximum(current[clear], floor)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        voltage, current = self.branch(scene)
        yield from self.priors(scene, float(voltage[-1]))
        name, sign, anchor = self.names[0], -1 if self.reverse else 1, _ANCHOR * float(voltage[-1])
        bias = np.full(1, sign * anchor)
        yield Coordinate(
            name,
            LogNormal(*self.sizes(anchor * float((current / voltage).min()), float(current.max()))),
            f"its current at {bias[0]:.3g} V",
            lambda seen, known: self.through(bias, sign * seen, known),
            lambda value, known: sign * self.current(bias, {**known, name: value})[0],
            amount=True,
            seed=self.SLOTS[0].name,
        )

    def sizes(self, ohmic: float, top: float) -> tuple[float, float]:
        """The usual range of its current at the anchor. Below the least chord's, ``ohmic``, it would show nowhere."""
        return 0.1 * ohmic, 3 * top

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        """Of its shape, for a sweep up to ``top`` volts."""
        yield from self.shapes()

    def shape(self, slot: int, usual: tuple[float, float]) -> Coordinate:
        return Coordinate(self.names[slot], LogNormal(*usual), seed=self.SLOTS[slot].name)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        """From its classical plot of the upper part of the sweep."""
        voltage, current = self.branch(scene)
        upper = slice(min(int(np.searchsorted(voltage, 0.3 * voltage[-1])), voltage.size - 3), None)
        shape = self.from_plot(voltage[upper], current[upper])
        values = {name: shape.get(slot.name, slot.default) for name, slot in zip(self.names, self.SLOTS, strict=True)}
        bias, flow = voltage[upper], current[upper]
        size = np.median(self.through(bias, flow, values | {"Vt": scene.thermal}))
        return {self.SLOTS[0].name: float(size), **shape}

    def from_plot(self, voltage: Array, current: Array) -> dict[str, float]:
        return {}

    def strain(self, values: Values, known: Mapping[str, Any], place: Place, top: float) -> Iterator[Any]:
        """By how many soft edges it passes each limit that physics sets; negative within the limit."""
        found = {name: values[key] for key, one in self.trends.items() if key in values for name in [one.slot.name]}
        found |= {one.name: one.values for one in self.derived(values, known, place)}
        for name, (low, high) in self.PLAUSIBLE.items():
            if name in found:
                yield beyond(low, found[name])
                yield beyond(found[name], high)

    def doubts(self, found: Mapping[str, Any], place: Place) -> Iterator[str]:
        own = {name: found[name + self.suffix] for name in self.PLAUSIBLE if name + self.suffix in found}
        for doubt in super().doubts(own, place):
            yield doubt.replace("--area, --doping and --material", "--thickness, --area and the temperatures")

    def meanings(self, place: Place) -> dict[str, str]:
        words = {**self.MEANINGS, **{one.slot.name: one.slot.meaning for one in self.TRENDS}}
        words = {name + self.suffix: text for name, text in words.items()}
        words |= {name: slot.meaning for name, slot in zip(self.names, self.SLOTS, strict=True)}
        return {name: text + ", at negative bias" * self.reverse for name, text in words.items()}

    def spice_current(self, v: str, values: Values) -> str:
        mirror = values[self.names[-1]]
        sided = v if mirror == 1 else f"(max({v},0)+{number(mirror)}*min({v},0))"
        return f"{sided}*{self.spice_chord(f'sqrt({v}*{v}+1e-18)', values)}"

    def spice_chord(self, u: str, values: Values) -> str:
        """I/V at the bias ``u``, which is positive."""
        raise NotImplementedError


def is_film(circuit: Node) -> bool:
    """It conducts by a film's mechanisms, and has no junction."""
    elements = list(circuit.elements())
    return any(isinstance(x, FilmCurrent) for x in elements) and not getattr(circuit, "has_junction", False)


def beyond(value: Any, limit: Any) -> Any:
    return np.log(np.maximum(value, 1e-300) / np.maximum(limit, 1e-300)) / _EDGE


def widened(low: float, high: float, *errors: tuple[Measured, float]) -> tuple[float, float]:
    """A usual range, with the errors of the constants that enter it, each to a power."""
    half = np.linalg.norm([log(high / low) / 2, *(2 * power * x.sd / x.value for x, power in errors)])
    centre = sqrt(low * high)
    return centre * float(np.exp(-half)), centre * float(np.exp(half))


def dynamic_permittivity(slope: Any, vt: Any, thickness: Any, image: float) -> Any:
    """From the slope against √V. ``image`` is 4 for the image force at an electrode, and 1 for a fixed charge."""
    return CHARGE / (image * pi * VACUUM_PERMITTIVITY * thickness * (slope * vt) ** 2)


def lowering_slopes(scene: Scene, top: float, image: float) -> tuple[float, float]:
    """The usual range of that slope: the dynamic permittivity lies between the optical one and the static one."""
    thickness, static = scene.conditions.thickness, scene.conditions.permittivity
    if thickness is None:
        return 1.5 / sqrt(top), 30 / sqrt(top)
    most = 15.0 if static is None else 1.1 * (static.value + static.sd)
    in_vacuum = dynamic_permittivity(1.0, scene.thermal, thickness.value, image)
    return widened(sqrt(in_vacuum / most), sqrt(in_vacuum / min(1.8, most / 2)), (thickness, 0.5))
