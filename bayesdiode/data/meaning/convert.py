"""A pair of columns in SI, with a word on every unit that had to be assumed."""

import re
from dataclasses import dataclass, replace

import numpy as np

from bayesdiode.data.account import quoted
from bayesdiode.data.constants import Array
from bayesdiode.data.meaning.fields import Field
from bayesdiode.data.meaning.options import Wishes
from bayesdiode.data.meaning.pairs import Pair
from bayesdiode.data.meaning.shape import is_reading
from bayesdiode.data.titles import headings
from bayesdiode.data.units import SYMBOLS, Quantity, Unit, parse_unit, to_si

_BRACKETED = re.compile(r"[(\[/] ?([^\d\s()\[\]][^()\[\]]{0,11})[)\]]?$")


@dataclass
class Converted:
    values: Array
    """Infinite where the instrument overflowed."""
    unit: Unit
    error: Array | None
    origin: str
    """The column, its unit, and where that came from."""
    assumed: bool


def convert(pair: Pair, wishes: Wishes, notes: list[str], si: bool) -> tuple[Converted, Converted, list[str]]:
    """The voltage, the signal, and the warnings."""
    warnings = [*pair.warnings, *pair.voltage.warnings, *pair.signal.warnings]
    if guessed := [f for f in (pair.voltage, pair.signal) if f.guessed]:
        said = " and ".join(f"{f.column.title} is taken as the {f.role}" for f in guessed)
        options = " and ".join(f"--{f.role}-column" for f in guessed)
        warnings.append(f"By the shape of the data, {said}. If that is wrong, give {options}.")
    voltage = _converted(pair.voltage, pair.voltage_error, wishes, notes, si)
    signal = _converted(pair.signal, pair.error, wishes, notes, si)
    for unit in (voltage.unit, signal.unit):
        if unit.misprinted:
            warnings.append(f"The unit {unit.text} is taken to mean {unit.text}². If not, give --{unit.quantity}-unit.")
    if assumed := [(f, each.unit) for f, each in ((pair.voltage, voltage), (pair.signal, signal)) if each.assumed]:
        unknown = [match[1] for f, _ in assumed if not f.how and (match := _BRACKETED.search(f.column.title))]
        cause = (
            f"No unit is known by the name {' or '.join(map(quoted, unknown))}" if unknown else "No known unit is given"
        )
        said = " and ".join(f"the {unit.quantity} is assumed to be in {unit.text}" for _, unit in assumed)
        options = " or ".join(f"--{unit.quantity}-unit" for _, unit in assumed)
        warnings.append(f"{cause}, so {said}. If not, give {options}.")
    return voltage, signal, warnings


def _converted(f: Field, error: Field | None, wishes: Wishes, notes: list[str], si: bool) -> Converted:
    quantity = next(quantity for quantity in SYMBOLS if quantity == f.role)
    stated = {"as given": wishes.units.get(quantity), "by its title": f.title.unit}
    stated["by the notes"] = None if any(stated.values()) else _noted_unit(quantity, notes)
    why, unit = next(((why, unit) for why, unit in stated.items() if unit), ("", None))
    if unit is None:
        why, unit = "by the format" if si else "by assumption", _likely_unit(f, quantity, notes, si)
    said = "with the unit of each cell" if unit is f.column.unit else f"in {unit.text} {why}"
    origin = f"{f.column.title} {f.how}, {said}" if f.how else f"{f.column.title}, {said}"
    values = _in_si(f, unit)
    spread = _error(error, values, unit) if error else None
    if f.column.error is not None:
        spread = _in_si(replace(f, column=replace(f.column, values=f.column.error)), unit)
    if f.reference:
        other = _in_si(f.reference, f.reference.title.unit or unit)
        values = np.where(np.isinf(values), values, np.round(values - other, 14))
        origin += f", less {f.reference.column.title}"
    return Converted(values, unit, spread, origin, why == "by assumption")


def _in_si(f: Field, unit: Unit) -> Array:
    raw = f.column.values
    values = to_si(raw, unit.power)
    if f.column.in_si is not None:
        # Among cells with units of their own, a bare number follows the title, if that has one.
        values = raw if unit is f.column.unit else np.where(f.column.in_si, raw, values)
    return np.where(is_reading(raw) | np.isnan(raw), values, np.inf)


def _error(f: Field, values: Array, unit: Unit) -> Array:
    if f.title.label == "%":
        return np.abs(values) * f.column.values / 100
    own = f.title.unit or f.column.unit
    return _in_si(f, own if own and own.quantity == unit.quantity else unit)


def _noted_unit(quantity: Quantity, notes: list[str]) -> Unit | None:
    """A unit given among the settings, as in "Current unit: mA", or in a heading over the titles."""
    pattern = re.compile(rf"(?i)(?:{quantity}[ _]?units?|units? of {quantity}|{quantity} in|^\W*units)\b(.*)")
    for match in filter(None, map(pattern.search, notes)):
        for word in re.findall(r"[^\s:=,;()\[\]]+", match[1]):
            if (unit := parse_unit(word)) and unit.quantity == quantity:
                return unit
    return next((title.unit for title in headings(notes) if title.role == quantity), None)


def _likely_unit(f: Field, quantity: Quantity, notes: list[str], si: bool) -> Unit:
    text = SYMBOLS[quantity]
    largest = _largest(f.column.values)
    if quantity == "capacitance" and largest > 1e-2 and not si:
        text = "pF"
    if re.search(f"(?:\\?|[^\\x00-\\x7f]){text}\\b", f.column.title):
        text = "µ" + text  # The one prefix that a wrong encoding destroys.
    if f.title.density and quantity != "voltage":
        noted = any("ma/cm" in line.lower() for line in notes)
        text = ("mA" if quantity == "current" and (noted or largest > 3) else text) + "/cm²"
    unit = parse_unit(text)
    assert unit is not None
    return unit


def _largest(values: Array) -> float:
    return float(np.abs(values[is_reading(values)]).max(initial=0))
