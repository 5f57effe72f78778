"""Arrays, mappings and data frames, as tables."""

from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.cells import parse_cell
from bayesdiode.data.formats.ledger import NO_CURVE, Ledger
from bayesdiode.data.formats.marks import decimal_mark
from bayesdiode.data.formats.sheet import Column, Table

_REFUSAL = "Give a path, an open file, a data frame, a mapping of columns, or an array with two columns or more."


def table_of(source: Any) -> Table:
    named = _named_columns(source)
    size = max((len(values) for _, values in named if isinstance(values, Sized) and np.iterable(values)), default=0)
    limits.check(size if len(named) == 2 else 0, limits.MAX_POINTS, "points in a curve")
    limits.check(size * len(named), limits.MAX_CELLS, "cells in a table")
    columns = [_column(position, title, values) for position, (title, values) in enumerate(named)]
    if len(columns) < 2:
        raise InputError(f"it has fewer than two columns. {_REFUSAL}")
    if len({column.values.size for column in columns}) > 1:
        raise InputError("its columns differ in length. Give one value a point in each.")
    ledger = Ledger("row")
    ledger.add(NO_CURVE, size)
    si = not any(isinstance(title, str | tuple) for title, _ in named) or isinstance(source, tuple)
    return Table(columns, ledger, np.arange(size, dtype=np.int32), si=si)


def _named_columns(source: Any) -> list[tuple[Any, Any]]:
    if hasattr(source, "to_frame"):
        source = source.to_frame()
    if isinstance(source, Mapping):
        return list(source.items())
    if hasattr(source, "columns"):
        columns = list(source.items()) if hasattr(source, "items") else [(n, source[n]) for n in source.columns]
        index = getattr(source, "index", None)
        if index is not None and (getattr(index, "name", None) is not None or len(columns) == 1):
            columns.insert(0, (index.name, index))
        return columns
    if names := getattr(getattr(source, "dtype", None), "names", None):
        return [(name, source[name]) for name in names]
    if isinstance(source, tuple) and len(source) == 2:
        return [("voltage", source[0]), (None, source[1])]
    try:
        array = np.asarray(source, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"it is no table of numbers. {_REFUSAL}") from None
    if array.ndim != 2:
        raise InputError(f"it has shape {array.shape}. {_REFUSAL}")
    return [(None, values) for values in (array.T if array.shape[0] >= array.shape[1] else array)]


def _column(position: int, title: Any, values: Any) -> Column:
    numbered = title is None or (isinstance(title, int | np.integer) and title < 50)
    titles = [] if numbered else [str(part) for part in (title if isinstance(title, tuple) else [title])]
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"column {position + 1} has shape {array.shape}. Give one flat list of numbers.")
    if array.dtype.kind in "fiu":
        return Column(position, array.astype(float), titles)
    texts = [str(value).strip() for value in array]
    decimal, _ = decimal_mark([texts[:: len(texts) // 500 + 1]])
    parsed = [parse_cell(text, decimal) for text in texts]
    if 2 * sum(map(bool, parsed)) <= len(texts):
        labels, codes = np.unique(texts, return_inverse=True)
        return Column(position, codes.astype(float), titles, is_text=True, labels=labels.tolist())
    units = [cell[1] if cell else None for cell in parsed]
    numbers = np.array([cell[0] if cell else np.nan for cell in parsed])
    errors = np.array([cell[2] if cell else None for cell in parsed], float)
    unit, error = next(filter(None, units), None), None if np.isnan(errors).all() else errors
    return Column(position, numbers, titles, unit, np.array(list(map(bool, units))), error=error)
