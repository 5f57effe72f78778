"""Building models in Python: elements, `series`, `parallel`, and the catalogue by name."""

import os
from functools import cache
from inspect import Parameter, Signature
from typing import Any

from bayesdiode.circuit.compose import find_card, illuminated
from bayesdiode.circuit.discovery import moved
from bayesdiode.circuit.network import Network, Parallel, Series
from bayesdiode.circuit.node import Element
from bayesdiode.data.errors import InputError
from bayesdiode.modelling.model import CircuitModel, joined


def model(name: str | os.PathLike[str], *, lit: bool = False, cells: int = 1) -> CircuitModel:
    """A model by its catalogue name, or by the path of its card. ``lit`` adds the photocurrent ``Iph``."""
    card = find_card(name)
    return CircuitModel(illuminated(card) if lit else card, cells)


def series(*parts: CircuitModel, name: str | None = None) -> CircuitModel:
    """The parts carry one current. ``name`` is the model's key in a result; by default its circuit."""
    return _network(Series, parts, name)


def parallel(*parts: CircuitModel, name: str | None = None) -> CircuitModel:
    """The parts share one voltage."""
    return _network(Parallel, parts, name)


def _network(kind: type[Network], parts: tuple[CircuitModel, ...], name: str | None) -> CircuitModel:
    for part in parts:
        if not isinstance(part, CircuitModel):
            raise InputError(f"{kind.WORD}() joins elements such as Diode() and Resistor('Rs'), but got {part!r}.")
    return joined(kind, parts, name)


@cache
def _model_class(element: type[Element]) -> type[CircuitModel]:
    """The lmfit model of one kind of element. Its arguments name the parameters."""
    arguments = [Parameter(slot.name, Parameter.POSITIONAL_OR_KEYWORD, default=slot.name) for slot in element.SLOTS]
    signature = Signature(arguments + [Parameter("reverse", Parameter.KEYWORD_ONLY, default=False)] * element.TURNS)

    def construct(self: CircuitModel, *names: str, **named: Any) -> None:
        given = signature.bind(*names, **named)
        given.apply_defaults()
        CircuitModel.__init__(self, element(*given.args, **given.kwargs))

    own = {"__init__": construct, "__signature__": signature, "__doc__": element.__doc__, "__module__": __name__}
    return type(element.__name__, (CircuitModel,), own)


def __getattr__(name: str) -> type[CircuitModel]:
    return _model_class(moved(Element, name, __name__))
