"""What a classical method returns: values with errors, and the points of its plots."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from bayesdiode.data.constants import Array
from bayesdiode.data.quantity import Measured

_PER_AREA = {"A": "A/cm²", "1/A": "cm²/A", "S": "S/cm²", "Ω": "Ω cm²", "F⁻²": "cm⁴/F²", "F⁻³": "cm⁶/F³"}


@dataclass(frozen=True, eq=False)
class Trace:
    x: Array
    y: Array
    role: Literal["unused", "used", "line", "mark"]
    """Points that the method left aside or used, a fitted or smoothed line, or the one point that was read."""
    label: str = ""


@dataclass(frozen=True, eq=False)
class Plot:
    x_label: str
    y_label: str
    traces: tuple[Trace, ...]
    log_x: bool = False
    log_y: bool = False
    y_limits: tuple[float, float] | None = None
    """For a plot whose noisiest points would hide the rest."""

    def per_area(self) -> "Plot":
        """The same plot, labelled for a curve of densities."""
        x_label, y_label = (
            re.sub(r"[^ (]+(?=\))", lambda unit: _PER_AREA.get(unit[0], unit[0]), label)
            for label in (self.x_label, self.y_label)
        )
        return replace(self, x_label=x_label, y_label=y_label)


@dataclass(frozen=True, eq=False)
class Extraction:
    """One method's result. Where the method doesn't apply there are no values, and ``skipped`` says why."""

    method: str
    values: Mapping[str, Measured] = field(default_factory=dict)
    plots: tuple[Plot, ...] = ()
    """The method's own plot comes first."""
    ranges: tuple[tuple[float, float], ...] = ()
    """The ranges of forward bias that were used, in volts."""
    notes: tuple[str, ...] = ()
    skipped: str | None = None
    failing: tuple[str, ...] = ()
    """The values whose assumption fails on this curve, so that no error bar holds for them."""

    def __getitem__(self, name: str) -> Measured:
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def to_dict(self) -> dict[str, Any]:
        if self.skipped:
            return {"skipped": self.skipped}
        return {name: {"value": measured.value, "sd": measured.sd} for name, measured in self.values.items()}


class Extractions(dict[str, Extraction]):
    """The results of several methods on one curve, by the methods' names."""

    def to_dict(self) -> dict[str, dict[str, Any]]:
        return {name: extraction.to_dict() for name, extraction in self.items()}

    def failing(self) -> dict[str, list[str]]:
        """By method, the values whose assumption fails."""
        return {name: list(extraction.failing) for name, extraction in self.items() if extraction.failing}


class NotApplicable(Exception):
    """Raised inside a method whose assumptions fail. Callers see a skipped `Extraction`."""

    def __init__(self, reason: str, *plots: Plot) -> None:
        super().__init__(reason)
        self.plots = plots
