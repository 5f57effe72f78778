"""What the user knows of the parameters: fixed values and priors."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from bayesdiode.circuit.distributions import Distribution, Normal, Range
from bayesdiode.circuit.node import Slot
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.quantity import Given, parse_number

PriorGiven = Given | Distribution
"""As "50+-5" or (50, 5) for a normal prior, or "1..2" for a range."""


@dataclass(frozen=True)
class Knowledge:
    """Each entry holds for every model that has a parameter of that name."""

    fixed: Mapping[str, Given] = field(default_factory=dict)
    priors: Mapping[str, PriorGiven] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if both := set(self.fixed) & set(self.priors):
            raise InputError(f"{min(both)} is both fixed and given a prior. Choose one.")

    @property
    def names(self) -> list[str]:
        return [*self.fixed, *self.priors]

    def check_names(self, known: Iterable[str]) -> None:
        known = list(dict.fromkeys(known))
        for name in self.names:
            if name == "T":
                raise InputError("The temperature has its own option. Give it as -T 300 or -T 300+-2.")
            if name not in known:
                raise unknown("parameter", name, known)

    def without(self, names: Iterable[str]) -> "Knowledge":
        dropped = set(names)
        fixed = {name: value for name, value in self.fixed.items() if name not in dropped}
        return Knowledge(fixed, {name: prior for name, prior in self.priors.items() if name not in dropped})


def fixed_value(name: str, given: Given, slot: Slot) -> float:
    measured = parse_number(given, name)
    if measured.sd:
        raise InputError(f"{name}={given} has an error, so it isn't fixed. Give it with --prior.")
    value = measured.value
    may_vanish = slot.unit not in ("", "V") or slot.minimum != 0
    if value < slot.minimum or (value == 0 and not may_vanish):
        raise InputError(f"{name} can't be {value:g}. Give a value above {slot.minimum:g}.")
    if math.isinf(value) and slot.unit != "Ω" and slot.name != "ratio":
        raise InputError(f"{name} can't be infinite. Give a finite value.")
    return value


def prior_of(name: str, given: PriorGiven, slot: Slot) -> Distribution:
    if isinstance(given, Distribution):
        return given
    if isinstance(given, str) and ".." in given:
        low, high = (parse_number(edge, f"an end of {name}'s range").value for edge in given.split("..", 1))
        if not (max(low, slot.minimum) < high < math.inf and low > -math.inf):
            raise InputError(f"{name}={given} is no range that {name} can lie in. Write it like 1..2, low end first.")
        return Range(max(low, slot.minimum), high)
    measured = parse_number(given, f"a prior for {name}")
    if not (measured.sd > 0 and slot.minimum - 3 * measured.sd < measured.value < math.inf):
        raise InputError(
            f"{name}={given} is no prior for {name}. Write it like 50+-5 or 1..2, or hold the value with --fix."
        )
    return Normal(measured.value, measured.sd, slot.minimum)
