"""The quantities that no title names, found among the columns by their shape."""

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.data.meaning import shape
from bayesdiode.data.meaning.fields import SIGNALS, Field
from bayesdiode.data.meaning.options import Wishes, listing
from bayesdiode.data.meaning.roles import names_a_condition
from bayesdiode.data.notes.frequency import frequency_in
from bayesdiode.data.titles import headings


def guess_missing(fields: list[Field], wishes: Wishes, notes: list[str]) -> None:
    """Give the quantities that no title names to the columns that have no meaning yet."""
    voltages = [field for field in fields if field.role == "voltage"]
    signals = [field for field in fields if field.role in SIGNALS]
    free = [field for field in fields if field.role == ""]
    if voltages and signals:
        return
    needed = 1 if voltages or signals else 2
    if len(fields) > 2:
        free = [field for field in free if shape.varies(field.column.values)]
    if len(kept := [field for field in free if not shape.is_counter(field.column.values)]) >= needed:
        free = kept
    if len(free) < needed:
        missing = "current" if voltages and not signals else "voltage"
        titles = listing([field.column.title for field in fields])
        raise InputError(f"none of its columns ({titles}) is a {missing}. Choose one with --{missing}-column.")
    labelled = [field for field in free if names_a_condition(field)]
    if signals:
        for field in labelled or _only_voltage(free, signals):
            field.become("voltage", not labelled)
        return
    if not voltages:
        voltages = _voltages(free)
        for field in voltages:
            field.become("voltage", True)
    rest = [field for field in free if field.role == ""]
    if any(field.role in SIGNALS for field in free):
        return
    headed = [title.role for title in headings(notes) if title.role in SIGNALS]
    labelled = [field for field in labelled if field in rest]
    if labelled and (others := [f.column.title for f in rest if f not in labelled and f.column.titles]):
        labelled[0].warnings.append(f"No temperature or frequency heads {listing(others)}; --current-column reads it.")
    for field in labelled or _signals(voltages, rest):
        if "capacitance" in wishes.units or "current" in wishes.units:
            capacitance = "current" not in wishes.units
        elif headed:
            capacitance = headed[-1] == "capacitance"
        elif frequency_in(field.title.label):
            capacitance = True
        else:
            capacitance = shape.is_capacitance(voltages[0].column.values, field.column.values)
        field.become("capacitance" if capacitance else "current", not labelled)


def _doubt(fields: list[Field]) -> InputError:
    titles = listing([field.column.title for field in fields])
    return InputError(
        f"nothing tells which of its columns ({titles}) is the voltage and which the current. "
        "Choose them with --voltage-column and --current-column."
    )


def _only_voltage(free: list[Field], signals: list[Field]) -> list[Field]:
    swept = [field for field in free if shape.evenness(field.column.values) > 0.7]
    if len(free) in (1, len(signals)) or shape.is_driven(signals[0].column.values):
        return free
    if len(swept) != 1:
        raise _doubt(free + signals)
    return swept


def _voltages(free: list[Field]) -> list[Field]:
    values = [field.column.values for field in free]
    if len(free) == 2:
        return [free[0] if shape.voltage_is_first(*values) else free[1]]
    even = [shape.evenness(column) for column in values]
    if shape.is_clock(values[0]) and even[1] > max(even[0], 0.7):
        return _voltages(free[1:])
    if _share_a_current(values):
        free[0].become("current", True)
        return free[1:]
    if len(free) % 2 == 0:
        for start in (0, 1):
            if shape.are_pairs(values[start::2], values[1 - start :: 2]):
                return free[start::2]
    swept = [
        at
        for at in range(len(free))
        if even[at] > 0.7 and not (at > 1 and even[0] > 0.7 and shape.is_clock(values[at]))
    ]
    if len(swept) == 1:
        at = swept[0]
        beside = values[at + 1 if at + 1 < len(free) else at - 1]
        if shape.follows(values[at], beside) and shape.voltage_is_first(values[at], beside):
            return [free[at]]
        if at < 2 and shape.follows(values[at], values[1 - at]) and shape.voltage_is_first(values[1 - at], values[at]):
            # A ramp beside several responses is as likely a supply's voltage.
            if any(_responds(values[at], other, values[:2]) for other in values[2:]):
                raise _doubt(free)
            free[at].become("current", True)
            return [free[1 - at]]
    raise _doubt(free)


def _share_a_current(values: list[Array]) -> bool:
    """Whether the first column is driven, and each other is a diode's voltage at that current."""
    driven, *others = (column[shape.is_reading(column)] for column in values)
    tops = [np.abs(column).max(initial=0) for column in others]
    bent = all(
        shape.voltage_is_first(other, values[0]) and not shape.ratio(other, values[0], 0.05) for other in values[1:]
    )
    # A ramp of a few times their size is more likely a supply's voltage.
    supply = 1 <= np.abs(driven).max(initial=0) / max(tops) <= 30
    return bent and shape.is_driven(driven) and max(tops) < 5 * min(tops) and not supply


def _responds(swept: Array, values: Array, earlier: list[Array]) -> bool:
    return shape.follows(swept, values) and not shape.is_clock(values) and not shape.is_derived(values, earlier)


def _signals(voltages: list[Field], rest: list[Field]) -> list[Field]:
    if len(rest) == len(voltages):
        return rest
    voltage = voltages[0].column.values
    found: list[Field] = []
    for field in rest:
        values = field.column.values
        earlier = [voltage, *(other.column.values for other in found[:1])]
        if _responds(voltage, values, earlier):
            found.append(field)
    # A response that bends over, beside one that bends up, is the voltage across the diode.
    bends = {shape.voltage_is_first(voltage, field.column.values) for field in found}
    if len(bends) != 1 and (not found or voltages[0].guessed):
        raise _doubt(voltages + rest)
    return found
