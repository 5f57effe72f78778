"""The number in one cell."""

import math
import re
from collections.abc import Callable
from typing import Literal

from bayesdiode.data.quantity import PREFIXES
from bayesdiode.data.units import Unit, normal, parse_unit, to_si

Decimal = Literal[".", ",", "either"]
Cell = tuple[float, Unit | None, float | None]
"""A value, its own unit and its error."""

NUMBER_LIKE = re.compile(r"[(<>~≈]? ?[-+−–]? ?[.,]?\d")
PLUS_MINUS = re.compile(r"±|\+ ?/ ?[-−]|\+-")
_EXPONENT = r"(?: ?[eEdDеЕ] ?| ?\*\^| ?[x×*·⋅∙х] ?10 ?(?:\^|\*\*)? ?)[({]?([-+]? ?\d{1,4})[)}]?"
_NUMBER = re.compile(rf"([-+]?) ?(\d[\d.,' ]{{0,60}}|[.,]\d{{1,60}})(?:{_EXPONENT})? ?(.{{0,14}})")
# The commonest cell that isn't a bare number gets a short cut.
_WITH_UNIT = re.compile(r"([-+]?\d{1,20}(?:\.\d{1,20})?(?:[eE][-+]?\d\d?)?) ?([munpµμ]?[VAF])")
_ACCOUNTING = re.compile(r"\((\d[-+\d.,eE]*)\)|(\d(?:[-+\d.,eE]*\d)?)-")
# A bare power of ten, and Fortran's exponent of three digits, which pushes out the E.
_NO_LETTER = re.compile(r"(?P<sign>[-+]?)10(?=\^|\*\*)|(?P<mantissa>[-+]?\d?\.\d+)(?=[-+]\d{3}$)")
_BRACKETED = re.compile(r"\(([^()]+)\)(.*)")
_CONCISE = re.compile(r"([-+]?\d+(?:[.,](\d+))?)\((\d{1,3})\)(.*)")
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:(?:,\d\d)+(?=,)|)(?:[{group}' ]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in ((".", ","), (",", "."))
}
_MISSING = re.compile(
    r"[-+*?_.—–]*|[-+]?(?:nan|inf|infinity|1\.#\w+)|n/?a|n\.a\.|null|none|#[\w/]+[!?]|#n/a|#nv|#+"
    r"|over\w*|ovf\w*|ovld|o\.?l\.?|err(?:or)?",
    re.IGNORECASE,
)
_SWAP = str.maketrans(",.", ".x")


def plain_reader(decimal: Decimal) -> Callable[[str], float]:
    """A fast reader of bare numbers, which raises ValueError on anything else."""
    if decimal == ".":
        return float
    if decimal == ",":
        return lambda cell: float(cell.translate(_SWAP))
    return lambda cell: float(cell.replace(",", "."))


def is_missing(cell: str) -> bool:
    """Whether a cell is one of the usual stand-ins for a reading."""
    return _MISSING.fullmatch(cell) is not None


def parse_cell(cell: str, decimal: Decimal = ".") -> Cell | None:
    """The number in a stripped cell. Where the cell carries its own unit, the number is in SI."""
    if decimal == "." and "_" not in cell:
        try:
            value = float(cell)
            return (value, None, None) if math.isfinite(value) else None
        except ValueError:
            pass
    if ":" in cell:
        return None
    if (simple := _WITH_UNIT.fullmatch(cell)) and decimal != "," and (unit := parse_unit(simple[2])):
        return to_si(float(simple[1]), unit.power), unit, None
    cell = normal(cell[:200]).lstrip("'=").strip('"')
    return _number(cell, decimal) or (_with_error(cell, decimal) if NUMBER_LIKE.match(cell) else None)


def _number(cell: str, decimal: Decimal) -> Cell | None:
    if negative := _ACCOUNTING.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
    elif short := _NO_LETTER.match(cell):
        cell = (short[0] + "e" if short["mantissa"] else short["sign"] + "1x10") + cell[short.end() :]
    match = _NUMBER.fullmatch(cell)
    if not match:
        return None
    sign, digits, exponent, suffix = match.groups()
    digits = digits.rstrip()
    if exponent is None:
        digits = _ungrouped(digits, decimal)
    try:
        value = float(f"{sign}{digits.replace(',', '.')}e{(exponent or '0').replace(' ', '')}")
    except ValueError:
        return None
    if not suffix:
        return value, None, None
    if suffix in PREFIXES and PREFIXES[suffix] <= 1e3:
        return to_si(value, round(math.log10(PREFIXES[suffix]))), None, None
    unit = parse_unit(suffix)
    return (to_si(value, unit.power), unit, None) if unit else None


def _ungrouped(digits: str, decimal: Decimal) -> str:
    """Without thousands marks. Only a single mark depends on what the file's decimal mark is."""
    single = digits.count(".") + digits.count(",") == 1 and " " not in digits and "'" not in digits
    for mark in ("" if decimal == "either" else decimal) if single else ".,":
        if _GROUPED[mark].fullmatch(digits):
            return re.sub(rf"[^\d{mark}]", "", digits)
    return digits


def _with_error(cell: str, decimal: Decimal) -> Cell | None:
    """2.5 ± 0.1 mA, 2.5 mA ± 4 %, (2.5 ± 0.1)e-3 or 2.50(10)."""
    shared = ""
    if concise := _CONCISE.fullmatch(cell):
        digits = f"{int(concise[3]) / 10 ** len(concise[2] or ''):.{len(concise[2] or '')}f}"
        parts, shared, decimal = [concise[1], digits], concise[4], "either"
    else:
        if bracketed := _BRACKETED.fullmatch(cell):
            cell, shared = bracketed.groups()
        parts = [part.strip() for part in PLUS_MINUS.split(cell)]
    if len(parts) != 2:
        return None
    value = _number(parts[0] + shared, decimal)
    relative = parts[1].endswith("%")
    error = _number(parts[1].rstrip("% ") if relative else parts[1] + shared, decimal)
    if not value or not error or error[0] < 0:
        return None
    if relative:
        return value[0], value[1], abs(value[0]) * error[0] / 100
    unit = value[1] or error[1]
    # A unit that stands once holds for both.
    size, spread = (to_si(number, unit.power) if unit and not own else number for number, own, _ in (value, error))
    return size, unit, spread
