"""Which tables of a file hold curves."""

import re

from bayesdiode.data import limits
from bayesdiode.data.account import quoted
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.sheet import Table
from bayesdiode.data.meaning.drafts import Draft, drafts_of
from bayesdiode.data.meaning.guess import guess_missing
from bayesdiode.data.meaning.joins import joined, without_repeats
from bayesdiode.data.meaning.options import Wishes
from bayesdiode.data.meaning.roles import fields_of, is_named
from bayesdiode.data.notes import note_lines


def _refuse_garbled(tables: list[Table]) -> None:
    """A table with one column of numbers may have another whose numbers are spelled in an unknown way."""
    for table in tables:
        texts = [column for column in table.columns if column.is_text]
        for column in texts if len(table.columns) - len(texts) == 1 else ():
            if 2 * sum(bool(re.search(r"\d[.,]\d", label)) for label in column.labels) > len(table):
                raise InputError(
                    f"the cells of {column.title}, such as {quoted(column.labels[0])}, can't be read as numbers. "
                    "Save them as plain numbers."
                )


def survey(tables: list[Table], wishes: Wishes) -> tuple[list[Draft], list[str]]:
    """The curves, and the notes of the tables that hold none. Titles outrank size, and size the rest."""
    failures: dict[Table, InputError] = {}
    meanings = {}
    for table in tables:
        try:
            meanings[table] = fields_of(table, wishes)
        except InputError as error:
            failures[table] = error
    named = [table for table, fields in meanings.items() if is_named(fields)]
    # A table that was refused still outranks the small tables of settings around it.
    longest = max(map(len, meanings if wishes.columns else tables), default=0)
    if named and max(map(len, named)) >= min(6, longest):
        chosen = [table for table in named if len(table) >= min(6, longest)]
    else:
        chosen = [table for table in meanings if 2 * len(table) >= longest]
    found: dict[Table, list[Draft]] = {}
    count = 0
    for table in chosen:
        try:
            guess_missing(meanings[table], wishes, note_lines(table.notes))
        except InputError as error:
            failures[table] = error
            continue
        found[table] = drafts_of(table, meanings[table], wishes)
        limits.check(count := count + len(found[table]), limits.MAX_CURVES, "curves")
    drafts = joined(without_repeats([draft for table in found for draft in found[table]]))
    if not drafts:
        _refuse_garbled(tables)
        if failures:
            raise failures[max(failures, key=len)]
        raise InputError(
            "it holds no table of numbers. It needs a column of voltages and one of currents or capacitances, "
            "three rows long at least."
        )
    unread = [table for table in tables if not found.get(table)]
    shortest = min(len(draft.curve) for draft in drafts)
    for table in [table for table in unread if len(table) >= shortest or table in named][:5]:
        where = f" on the sheet {table.sheet}" if table.sheet else ""
        remedy = "--sheet, or name its columns" if table.sheet else "--voltage-column and --current-column"
        cause = f": {failures[table]}" if table in failures else f". To read it, give {remedy}."
        drafts[0].warnings.append(f"A table of {len(table)} rows{where} isn't read as a curve{cause}")
    return drafts, [line for table in unread for line in note_lines(table.notes)]
