"""Which columns of a table are voltages, currents or capacitances, by their titles or the user's word."""

import re
from dataclasses import replace

from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.block import LEAST_ROWS
from bayesdiode.data.formats.sheet import Column, Table
from bayesdiode.data.meaning import shape
from bayesdiode.data.meaning.bystanders import drop_monitors, find_reference, noted_terminals, raised_flags
from bayesdiode.data.meaning.derived import undo_functions
from bayesdiode.data.meaning.fields import SIGNALS, Field
from bayesdiode.data.meaning.impedance import add_capacitance
from bayesdiode.data.meaning.options import Wishes, listing
from bayesdiode.data.notes import note_lines
from bayesdiode.data.notes.frequency import frequency_in
from bayesdiode.data.notes.temperature import temperature_in
from bayesdiode.data.titles import Title, parse_title
from bayesdiode.data.units import SYMBOLS, Quantity, parse_unit


def fields_of(table: Table, wishes: Wishes) -> list[Field]:
    """Every column with the meaning that its title, the format or the user gives it."""
    fields = [_field(column, table) for column in table.columns]
    notes = note_lines(table.notes)
    add_capacitance(fields, wishes, notes)
    numeric = [field for field in fields if not field.column.is_text]
    wanted = {quantity: _find(numeric, name, quantity) for quantity, name in wishes.columns.items()}
    chosen = [field for found in wanted.values() for field in found]
    if len(set(chosen)) < len(chosen):
        raise InputError("one column is given for two quantities. Choose different columns.")
    for field in fields:
        if field.role in wanted or (field.role in SIGNALS and wanted.keys() & SIGNALS):
            field.become("other", False)
    for quantity, found in wanted.items():
        for field in found:
            field.become(quantity, False)
    undo_functions(fields, chosen)
    drop_monitors([field for field in fields if field not in chosen or field.role == "capacitance"])
    # A format of its own has declared its terminals, and the user's choice of a voltage is final.
    find_reference(fields + ([] if table.si or "voltage" in wanted else noted_terminals(notes, len(table))))
    for quantity in SYMBOLS:
        _drop_idle([field for field in fields if field.role == quantity])
    return fields


def _field(column: Column, table: Table) -> Field:
    field = Field(column, _title(column))
    if role := table.roles.get(column.titles[0] if column.titles else ""):
        field.title = replace(field.title, role=role)
    elif raised_flags(column) is not None:
        field.become("flag", False)
    elif shape.is_reading(column.values).sum() < LEAST_ROWS:
        field.become("other", False)
    elif column.is_text and field.role not in ("temperature", "frequency"):
        field.become("label", False)
    elif column.is_error and field.role != "error":
        field.title = Title("error", field.title.unit)
    return field


def _title(column: Column) -> Title:
    """The meaning of a title of several rows: the name in one, and the unit or a label in others."""
    unit = column.unit
    names: list[str] = []
    for text in column.titles:
        alone = parse_unit(re.sub(r"^[(\[]|[)\]]$", "", text)) if len(column.titles) > 1 else None
        if alone and (names or text not in "vV"):
            unit = unit or alone
        else:
            names.append(text)
    if len(names) > 1 and names[0] in ("X", "Y", "x", "y"):
        del names[0]
    titles = [parse_title(name) for name in names] or [Title()]
    main = next((title for title in titles if title.role in SYMBOLS), titles[0])
    if titles[0].role in ("other", "error", "temperature", "frequency", "label"):
        return replace(titles[0], unit=titles[0].unit or unit)
    labels = [
        title.label if title is main or title.role == main.role else name
        for title, name in zip(titles, names, strict=False)
    ]
    main = replace(main, label=" ".join(filter(None, labels)))
    if unit and (main.role in ("", unit.quantity) or column.unit):
        stated = main.unit if main.unit and main.unit.quantity == unit.quantity else unit
        return replace(main, role=unit.quantity, unit=stated, density=stated.density)
    return main


def _find(fields: list[Field], wanted: str, quantity: Quantity) -> list[Field]:
    def names(field: Field) -> list[str]:
        bare = [re.split(r"\s*[(\[/]", title)[0] for title in field.column.titles]
        return [field.column.title, *field.column.titles, *bare]

    found = (
        [field for field in fields if wanted in names(field)]
        or [field for field in fields if wanted.casefold() in map(str.casefold, names(field))]
        or [field for field in fields if wanted == str(field.column.position + 1)]
        or [field for field in fields if len(wanted) > 2 and wanted.casefold() in field.column.title.casefold()]
    )
    if not found:
        known = listing([f"{field.column.position + 1} ({field.column.title})" for field in fields])
        raise InputError(f"there is no column {wanted!r}. Give --{quantity}-column one of: {known}.")
    return found


def _drop_idle(fields: list[Field]) -> None:
    """A grounded terminal, or a counter called ID, is no rival to a column that was swept."""
    idle = [
        f
        for f in fields
        if not shape.varies(f.column.values) or (shape.is_counter(f.column.values) and f.role != "voltage")
    ]
    if len(idle) < len(fields):
        for field in idle:
            field.become("label", False)


def names_a_condition(field: Field) -> bool:
    """Whether its title is a temperature or a frequency, which makes it one curve of a family."""
    return bool(temperature_in(field.title.label) or frequency_in(field.title.label, short=True))


def is_named(fields: list[Field]) -> bool:
    """Whether the titles alone make a table a curve."""
    roles = {field.role for field in fields}
    matrix = any(field.role == "" and names_a_condition(field) for field in fields)
    return ("voltage" in roles) + bool(roles.intersection(SIGNALS)) + matrix > 1
