"""Building models in Python: elements, `series`, `parallel`, and the catalogue by name."""

import os
from dataclasses import replace

from bayesdiode.circuit import elements
from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import find_card, illuminated
from bayesdiode.circuit.network import Network, Parallel, Series
from bayesdiode.circuit.notation import checked
from bayesdiode.data.errors import InputError
from bayesdiode.modelling.model import CircuitModel, common_cells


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
    circuit = checked(kind(*(part.circuit for part in parts)))
    card = Card(str(circuit), circuit)
    return CircuitModel(card if name is None else replace(card, name=name), common_cells(parts))


class Diode(CircuitModel):
    """Shockley's diode, I = Is·(exp(V/nVt) − 1). The arguments name its parameters."""

    def __init__(self, Is: str = "Is", n: str = "n") -> None:
        super().__init__(elements.Diode(Is, n))


class Thermionic(CircuitModel):
    """Rhoderick's contact, I = Is·exp(V/nVt)·(1 − exp(−V/Vt)); ``reverse`` turns it round."""

    def __init__(self, Is: str = "Is", n: str = "n", *, reverse: bool = False) -> None:
        super().__init__(elements.Thermionic(Is, n, reverse=reverse))


class Resistor(CircuitModel):
    """I = V/R."""

    def __init__(self, R: str = "R") -> None:
        super().__init__(elements.Resistor(R))


class PowerLaw(CircuitModel):
    """I = Kp·V^p, odd in V."""

    def __init__(self, Kp: str = "Kp", p: str = "p") -> None:
        super().__init__(elements.PowerLaw(Kp, p))


class Injection(CircuitModel):
    """V = A0·I^(1/m), odd in I."""

    def __init__(self, A0: str = "A0", m: str = "m") -> None:
        super().__init__(elements.Injection(A0, m))


class Photocurrent(CircuitModel):
    """I = −Iph. It belongs in parallel with a junction."""

    def __init__(self, Iph: str = "Iph") -> None:
        super().__init__(elements.Photocurrent(Iph))
