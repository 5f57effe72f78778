"""A free parameter with its prior, as one standard normal variable."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bayesdiode.circuit.distributions import Distribution, LogNormal
from bayesdiode.circuit.solver import Values

Link = Callable[[Any, Values], Any]


def _same(value: Any, known: Values) -> Any:
    return value


@dataclass(frozen=True)
class Coordinate:
    """A prior on a quantity that the data see plainly, and the way from that quantity to a parameter.

    The links may use the parameters of earlier coordinates.
    """

    name: str
    prior: Distribution
    about: str = ""
    """What the quantity is, if not the parameter itself."""
    to_value: Link = _same
    to_quantity: Link = _same
    amount: bool = False
    """The curve is linear in the quantity, which may be too small to see."""
    seed: str = ""
    """Its role, by which start values are passed between circuits and from the classical methods."""
    settle: Callable[[Any, dict[str, Any]], None] | None = None
    """Given its z, it corrects the parameters so far, its own among them."""


def above(name: str, least: float, usual: tuple[float, float], seed: str) -> Coordinate:
    """Log-normal in its excess over the least value that it can take; ``usual`` holds 95 % of it."""
    prior = LogNormal(usual[0] - least, usual[1] - least)
    if not least:
        return Coordinate(name, prior, seed=seed)
    return Coordinate(
        name,
        prior,
        f"{name} − {least:g}",
        lambda excess, known: excess + least,
        lambda value, known: value - least,
        amount=True,
        seed=seed,
    )
