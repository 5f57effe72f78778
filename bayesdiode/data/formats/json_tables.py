"""JSON: lists of like length become a table, the keys above them its name, and single values its notes."""

import json
import re
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import Any

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.block import LEAST_ROWS
from bayesdiode.data.formats.sheet import Row, Sheet

_START = re.compile(r'\s*(?:\{\s*"[^"\n]*"\s*:|\[\s*[\[{])')
_WRAPPER = re.compile(r"(?:\s*(?:```|//)[^\n]*\n){1,20}(?=\s*[\[{])")
_ROW_OF_NUMBERS = re.compile(r"\n[\s\[]*[-+\d.eE]+[,;\s]+[-+\d.eE]+[-+\d.eE,;\s\]]*$")
_VALUES = ("values", "value", "data")
_TITLES = ("columns", "header", "headers", "names", "fields")
_MOST_NOTES = 200

Columns = dict[str, list[Any]]


def sheets(text: str) -> list[Sheet] | None:
    if fenced := _WRAPPER.match(text):
        text = text[fenced.end() :].rstrip().removesuffix("```")
    if not _START.match(text):
        return None
    limits.check(text.count(",") + text.count("[") + text.count("{"), limits.MAX_VALUES, "values")
    try:
        # Half a surrogate pair can't be printed, and no title needs a whole one.
        if (document := _parse(re.sub(r"\\u[dD][89a-fA-F]\w\w", "?", text))) is None:
            return None
        found = []
        for sheet in _walk(document, "", []):
            found.append(sheet)
            limits.check(len(found), limits.MAX_CURVES, "tables")
    except RecursionError:
        raise InputError("its JSON is nested too deeply. Save the columns as lists, or as CSV.") from None
    return found


def _parse(text: str) -> Any:
    """One document, or one a line. None for an ordinary table that only starts like JSON."""
    decoder, space = json.JSONDecoder(parse_int=float), re.compile(r"[\s,]*")
    documents, at = [], len(text) - len(text.lstrip())
    while at < len(text):
        if text[at] not in "[{":
            return None
        try:
            document, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            if _ROW_OF_NUMBERS.search("\n" + text[-300:].rstrip().rpartition("\n")[2]):
                return None
            raise InputError(
                f"its JSON is broken at line {error.lineno}, column {error.colno}. Mend it there, or save it again."
            ) from None
        documents.append(document)
        at = gap.end() if (gap := space.match(text, at)) else at
    return documents[0] if len(documents) == 1 else documents


def _walk(node: Any, name: str, notes: list[Row], titles: Row | None = None) -> Iterator[Sheet]:
    if isinstance(node, dict) and list(node)[:3] == ["0", "1", "2"] and all(map(str.isdecimal, node)):
        node = list(node.values())  # Rows by their numbers, as pandas writes them.
    if isinstance(node, dict):
        yield from _object(node, name, notes)
    elif not isinstance(node, list) or _is_flat(node):
        return
    elif all(map(_is_flat, node)):
        if titles and len(titles) == len(node) != len(node[0]):
            node = list(zip_longest(*node))
        yield _sheet(name, notes, chain([titles] if titles else [], node))
    elif len(node) >= LEAST_ROWS and all(isinstance(item, dict) and _is_flat(list(item.values())) for item in node):
        keys = list(dict.fromkeys(key for item in node for key in item))
        limits.check(len(keys) * len(node), limits.MAX_CELLS, "cells in a table")
        yield _sheet(name, notes, chain([keys], ([item.get(key) for key in keys] for item in node)))
    else:
        for item in node:
            yield from _walk(item, name, notes, titles)


def _object(node: dict[str, Any], name: str, notes: list[Row]) -> Iterator[Sheet]:
    if node.get("kind") in ("iv", "cv") and "voltage" in node:
        node = _own_curve(node)
    name = next((node[key] for key in ("name", "label", "id") if isinstance(node.get(key), str)), name)
    titles = next((node[key] for key in _TITLES if _is_flat(node.get(key))), None)
    units = node.get("units")
    if titles and isinstance(units, list | dict):
        below = [units.get(str(title)) for title in titles] if isinstance(units, dict) else units
        titles = [_with_unit(str(title), unit) for title, unit in zip_longest(titles, below)]
    columns = {} if titles else _columns(node)
    notes = (notes + list(_settings(node, "")))[-_MOST_NOTES:]
    if len(columns) > 1:
        names = [_with_unit(key, _unit_of(node, key)) for key in columns]
        yield _sheet(name, notes, chain([names], zip_longest(*columns.values())))
    for key, child in node.items():
        if len(columns) < 2 or not (key in columns or _columns_below(node, key)):
            own = name if key in ("data", "curves", "points", "rows", "values") else f"{name} {key}".strip()[-100:]
            yield from _walk(child, own, notes, titles)


def _own_curve(curve: dict[str, Any]) -> dict[str, Any]:
    """What ``bayesdiode read --json`` prints is in SI."""
    per = "/cm2" if curve.get("density") else ""
    units = {"voltage": "V", "voltage_error": "V", "current": "A" + per, "capacitance": "F" + per}
    units |= {"error": ("A" if "current" in curve else "F") + per, "temperature": "K", "area": "cm2", "frequency": "Hz"}
    return {f"{key} ({unit})": curve.get(key) for key, unit in units.items()} | {"name": curve.get("name")}


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and not {list, dict}.intersection(map(type, node))


def _column(node: Any) -> list[Any] | None:
    """A list, a list beside its unit, or values by their row numbers as pandas writes them."""
    if isinstance(node, dict):
        listed = next((node[key] for key in _VALUES if key in node), None)
        node = list(node.values()) if all(map(str.isdecimal, node)) else listed
    return node if _is_flat(node) and len(node) >= LEAST_ROWS else None


def _columns(node: dict[str, Any]) -> Columns:
    columns: Columns = {}
    for key, child in node.items():
        if key != "units":
            columns |= {key: values} if (values := _column(child)) else _columns_below(node, key)
    longest = max(map(len, columns.values()), default=0)
    limits.check(longest * len(columns), limits.MAX_CELLS, "cells in a table")
    return columns


def _columns_below(node: dict[str, Any], key: str) -> Columns:
    """The columns of {"I": {"300 K": […], "350 K": […]}}, where one voltage stands beside it."""
    child = node[key]
    if not (isinstance(child, dict) and child and all(map(_is_flat, child.values()))):
        return {}
    lengths = {len(values) for values in child.values()}
    shared = any(isinstance(other, list) and {len(other)} == lengths for other in node.values())
    return {f"{key} {label}": values for label, values in child.items()} if shared else {}


def _unit_of(node: dict[str, Any], key: str) -> Any:
    own, units = node.get(key), node.get("units")
    found = [own.get("unit") or own.get("units")] if isinstance(own, dict) else []
    found += [node.get(key + ending) for ending in ("_unit", "_units", "Unit", "Units", " unit")]
    return next(filter(None, found), units.get(key) if isinstance(units, dict) else None)


def _with_unit(name: str, unit: Any) -> str:
    return f"{name} ({unit})" if isinstance(unit, str) and unit else name


def _settings(node: dict[str, Any], above: str, depth: int = 0) -> Iterator[Row]:
    """The single values of an object, and of the objects in it that hold no list."""
    for key, child in list(node.items())[:_MOST_NOTES]:
        value = child.get("value", child) if isinstance(child, dict) else child
        if isinstance(value, str | float):
            yield [f"{above}{_with_unit(key, _unit_of(node, key))}: {_cell(value)}".replace("_", " ")]
        elif isinstance(value, dict) and depth < 2 and not any(isinstance(inner, list) for inner in value.values()):
            yield from _settings(value, f"{key} ", depth + 1)


def _cell(value: Any) -> str:
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _sheet(name: str, notes: list[Row], rows: Iterator[Any]) -> Sheet:
    cells = (list(map(_cell, row)) for row in rows)
    return Sheet(chain(notes, cells), name, "either", format="JSON", noun="row")
