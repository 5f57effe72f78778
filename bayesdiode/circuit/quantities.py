"""What an element says of itself once it is fitted."""

from typing import NamedTuple, Protocol

from bayesdiode.data.constants import Array


class Derived(NamedTuple):
    name: str
    values: Array
    unit: str
    against: str = ""
    """The parameter that it falls with, whose limits it mirrors."""
    spread: float = 0.0
    """The relative error of its formula, if that is a rule of thumb."""


class Summary(Protocol):
    """Of one parameter's posterior."""

    @property
    def median(self) -> float: ...

    @property
    def ci95(self) -> tuple[float, float]: ...
