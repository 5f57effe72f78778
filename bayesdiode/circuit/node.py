"""What elements and networks have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from keyword import iskeyword
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from bayesdiode.circuit.compiled.program import Plan
from bayesdiode.circuit.coordinate import Coordinate, above
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.quantities import Derived, Summary
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import TOLERANCE, Values
from bayesdiode.circuit.wiring import Wiring
from bayesdiode.data.constants import Array
from bayesdiode.data.curve import Kind
from bayesdiode.data.errors import InputError

RESERVED = ("x", "T", "Vt", "cells", "params", "data", "weights")
# A parameter is passed to lmfit by keyword, so it can't share a name with an option, or with what constraints need.
_LMFIT_WORDS = ("self", "method", "verbose", "iter_cb", "fit_kws", "nan_policy", "max_nfev", "exp", "eval", "print")

Stroke = tuple[tuple[float, float], ...]
Symbol = tuple[float, tuple[Stroke, ...]]
"""How far a drawing reaches to each side, and its strokes."""
BOX: Stroke = ((-1.3, 0.45), (1.3, 0.45), (1.3, -0.45), (-1.3, -0.45), (-1.3, 0.45))


@dataclass(frozen=True)
class Slot:
    """One parameter of a kind of element."""

    name: str
    unit: str
    default: float
    minimum: float = 0.0
    optional: bool = False
    """Held at its default unless the user frees it."""
    usual: tuple[float, float] = (0.1, 10.0)
    """For a parameter that sets a shape: the range that holds 95 % of its default prior."""
    meaning: str = ""
    """A few words for tables."""
    shared: bool = False
    """It belongs to another element wherever one has a parameter of that name, as the main junction's n does."""


class Place(NamedTuple):
    """Where an element stands."""

    circuit: "Node"
    main: "Element | None"
    """The circuit's first forward junction."""
    across: bool
    """It is in parallel with the part that it was added to."""
    aside: bool
    """It lies within a parallel path."""


class Point(NamedTuple):
    """An operating point, with its slopes against an inner voltage."""

    voltage: Any
    voltage_slope: Any
    current: Any
    current_slope: Any


class Node(ABC):
    """A two-terminal device. Its text form, ``str(node)``, is the notation of the cards."""

    kind: ClassVar[Kind] = "iv"
    has_source = False

    @abstractmethod
    def elements(self) -> Iterator["Element"]: ...

    @abstractmethod
    def renamed(self, names: Mapping[str, str]) -> Self: ...

    @abstractmethod
    def respond(
        self, voltage: Array, values: Values, start: Array | None = None, tolerance: float = TOLERANCE
    ) -> tuple[Array, Array | None]:
        """The current or capacitance, and an inner voltage that can ``start`` the search for a nearby device."""

    @property
    def slots(self) -> dict[str, Slot]:
        """The parameters by name."""
        pairs = [pair for part in self.elements() for pair in zip(part.names, part.SLOTS, strict=True)]
        return dict(pairs) | {name: slot for name, slot in pairs if not slot.shared}

    def plan(self) -> Plan | None:
        """For the compiled solver; None if any element is written in NumPy."""
        return None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))


class Element(Node):
    """A leaf of a circuit. It holds the names of its parameters, never their values.

    The first parameter sets the size of its response, and the others set the shape.
    """

    SLOTS: ClassVar[tuple[Slot, ...]]
    MEANINGS: ClassVar[Mapping[str, str]] = {}
    """A few words for each derived quantity."""
    PLAUSIBLE: ClassVar[Mapping[str, tuple[float, float]]] = {}
    """The range that physics allows a derived quantity."""
    SYMBOL: ClassVar[Symbol] = 1.3, (BOX, ((-1.4, -0.85), (-0.85, -0.85), (0.85, 0.85)))
    OPEN: ClassVar[float] = 0.0
    """The value of the first parameter at which nothing flows."""
    TURNS: ClassVar[bool] = False
    """It takes ``reverse=True``."""
    IN_REVERSE: ClassVar[bool] = False
    """It acts in reverse bias alone."""
    WARMING: ClassVar[int] = 0
    """The sign of dBV/dT, if it breaks the junction down."""
    reverse = False

    def __init__(self, *names: str, reverse: bool = False) -> None:
        if reverse:
            if not self.TURNS:
                raise InputError(f"{type(self).__name__} can't take reverse=True. Use a contact that can be turned.")
            self.reverse = True
        if len(names) > len(self.SLOTS):
            wanted = ", ".join(slot.name for slot in self.SLOTS)
            raise InputError(f"{type(self).__name__} takes the names of {wanted}, but got {len(names)} names.")
        for name in names:
            if not (isinstance(name, str) and name.isidentifier() and name.isascii()) or name.startswith("_"):
                raise InputError(f"{name!r} can't name a parameter. Use letters and digits, as in Rs2.")
            if name in RESERVED or name in _LMFIT_WORDS or iskeyword(name):
                raise InputError(f"{name!r} can't name a parameter, as it has a meaning already. Choose another.")
        self.names = (*names, *(slot.name for slot in self.SLOTS[len(names) :]))

    @abstractmethod
    def through(self, voltage: Any, signal: Any, values: Values) -> Any:
        """The first parameter's value that takes the element through a point, given the other parameters."""

    def elements(self) -> Iterator["Element"]:
        yield self

    def renamed(self, names: Mapping[str, str]) -> Self:
        copy = object.__new__(type(self))
        copy.__dict__ = self.__dict__ | {"names": tuple(names.get(name, name) for name in self.names)}
        return copy

    def own(self, values: Values) -> list[Any]:
        return [values[name] for name in self.names]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(self.names)}{', reverse=True' * (self.TURNS and self.reverse)})"

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        """Its priors. By default they make it matter inside the measured range, as one that could hide would cost
        no evidence."""
        scales = scene.scales
        yield from self.shapes()
        if place.across:
            yield self.by_current(scene, place, LogNormal(1 / scales.reach, 10))
        else:
            drop = LogNormal(0.02 * scales.top_voltage, scales.top_voltage)
            yield replace(self.by_voltage(scales.top_current, drop), amount=True)

    def shapes(self) -> Iterator[Coordinate]:
        """The priors of all parameters but the first, from their usual ranges."""
        for name, slot in zip(self.names[1:], self.SLOTS[1:], strict=True):
            if not slot.optional:
                yield above(name, slot.minimum, slot.usual, slot.name)

    def by_current(self, scene: Scene, place: Place, share: LogNormal) -> Coordinate:
        """A path across the junction, by its current where the junction carries the curve's middle current."""
        main, middle, name = place.main, scene.scales.middle_current, self.names[0]
        assert isinstance(self, Conductor)

        def voltage(known: Values) -> Any:
            if isinstance(main, Conductor) and not (main.TURNS and scene.points.two_sided):
                return main.voltage(np.full(1, middle), known)[0]
            return np.full(1, scene.scales.middle_voltage)

        return Coordinate(
            name,
            LogNormal(share.low * middle, share.high * middle),
            f"its current where the junction carries {middle:.3g}",
            lambda current, known: self.through(voltage(known), current, known),
            lambda value, known: self.current(voltage(known), {**known, name: value})[0],
            seed=self.SLOTS[0].name,
        )

    def by_voltage(self, current: float, prior: LogNormal) -> Coordinate:
        """By its voltage at a measured current, which the data fix nearly apart from its shape."""
        name = self.names[0]
        assert isinstance(self, Conductor)
        return Coordinate(
            name,
            prior,
            f"its voltage at a current of {current:.3g}",
            lambda voltage, known: self.through(voltage, current, known),
            lambda value, known: self.voltage(np.full(1, current), {**known, name: value})[0],
            seed=self.SLOTS[0].name,
        )

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        """Start values in closed form, under its slots' names. ``rest`` has what is known of Is, n, Rs and Rp."""
        return {}

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        """Physical quantities. ``known`` holds the area and the material's constants, as far as they are known."""
        yield from ()

    def doubts(self, found: Mapping[str, Summary], place: Place) -> Iterator[str]:
        """Warnings of implausible values."""
        for name, (low, high) in self.PLAUSIBLE.items():
            if name in found and (found[name].ci95[1] < low or found[name].ci95[0] > high):
                yield (
                    f"{name} = {found[name].median:.3g} ({self.MEANINGS[name]}) is implausible, as {low:g} to {high:g} "
                    "is usual. Doubt the mechanism, or check --area, --doping and --material."
                )

    def activated(self, values: Values) -> Iterator[Derived]:
        """For a temperature series: under the name of each activation energy, what goes as exp(−energy/Vt)."""
        yield from ()

    def breakdown(self, values: Values, current: float) -> Any:
        """The reverse voltage at which it breaks the junction down, with this current as the mark; or None."""
        return None

    def remark(self, found: Mapping[str, Summary], place: Place) -> str:
        """A sentence for the verdict."""
        return ""

    def meanings(self, place: Place) -> dict[str, str]:
        own = {name: slot.meaning for name, slot in zip(self.names, self.SLOTS, strict=True) if slot.meaning}
        return {**self.MEANINGS, **own}

    def spice(self, wiring: Wiring) -> list[str]:
        k, v, values = wiring.label, wiring.voltage, wiring.values
        return [
            f"B{wiring.ends} I={self.spice_current(v, values)}",
            "* A node that only keeps the solver going below abstol",
            f"Bw{k} w{k} 0 V=sin({self.spice_phase(v, values)})",
        ]

    def spice_current(self, v: str, values: Values) -> str:
        """Of the voltage ``v``. grow(x) is an exponential that can't overflow."""
        raise InputError(f"{self} has no SPICE form. Give it a method spice_current, or leave it out of the circuit.")

    def spice_phase(self, v: str, values: Values) -> str:
        """SPICE stops iterating once currents agree to abstol, 1 pA, unless a node's voltage still moves.
        This moves as the logarithm of the current does."""
        return f"ln({v}*{v}+1e-8)*4"


class Role:
    """A mechanism that is a plain element in a certain place. It speaks for that element, by the same methods."""

    MEANINGS: ClassVar[Mapping[str, str]] = {}

    def __init__(self, element: Element) -> None:
        self.element = element

    @staticmethod
    def falls_to(element: Element, place: Place) -> bool:
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        return getattr(self.element, name)

    def meanings(self, place: Place) -> dict[str, str]:
        return {**self.element.meanings(place), **self.MEANINGS}


class Conductor(Node):
    """A device whose current rises with its voltage."""

    has_junction = False
    multiplies = False
    """Its "current" is the share that it adds to the junction's own currents, beside which it stands."""
    in_junction = False
    """It is one of those currents, though it is no junction."""

    @abstractmethod
    def current(self, voltage: Array, values: Values) -> tuple[Array, Any]:
        """The current in A, and dI/dV."""

    @abstractmethod
    def voltage(self, current: Array, values: Values) -> tuple[Array, Any]:
        """The voltage in V, and dV/dI; infinite where the device can't pass that current."""

    def point(self, inner: Array, values: Values) -> Point:
        """The operating point at an inner voltage, chosen so that it needs no search. Here, the terminal voltage."""
        return Point(inner, 1.0, *self.current(inner, values))

    def most_current(self, voltage: Array, values: Values) -> Array:
        """A quick upper limit on |I|, sources aside."""
        return np.abs(self.current(voltage, values)[0])

    def most_voltage(self, current: Array, values: Values) -> Array:
        """A quick upper limit on |V|, sources aside."""
        return np.abs(self.voltage(current, values)[0])

    def most_inner(self, sign: Array, voltage: Array, current: Array, values: Values) -> Array:
        """A quick upper limit on the inner voltage, from limits on |V| and |I|."""
        return np.fmin(voltage, self.most_voltage(sign * current, values))

    def respond(
        self, voltage: Array, values: Values, start: Array | None = None, tolerance: float = TOLERANCE
    ) -> tuple[Array, Array | None]:
        return self.current(voltage, values)[0], None
