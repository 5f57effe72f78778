"""Whether a point or a comma marks the decimals, and so whether 1,233 is about one or about a thousand."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise

from bayesdiode.data.formats.cells import Decimal

_NUMERAL = re.compile(r"(?<![\d^])(?<![eE][-+])(?<!\^-)([.,]?\d(?:[\d.,]|[\s'’]\d{3})*)([eEdD][-+]?\d+)?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_OTHER: dict[str, Decimal] = {".": ",", ",": "."}


def decimal_mark(columns: Iterable[list[str]], usual: str = ".") -> tuple[Decimal, list[str]]:
    """The mark, from the cells of each column in their order, and a warning if they don't tell.

    ``usual`` is the mark that needs no evidence.
    """
    # A value and its error share a cell, and each makes a column.
    cells = [[_NUMERAL.findall(cell) for cell in column] for column in columns]
    found = [[cell[k] for cell in column if k < len(cell)] for column in cells for k in (0, 1)]
    told = [mark for column in found for digits, exponent in column if (mark := _told(digits, exponent))]
    if told:
        commas = told.count(",") / len(told)
        return "." if commas < 0.1 else "," if commas > 0.9 else "either", []
    numerals = [
        [digits for digits, _ in column if digits.isdecimal() or _AMBIGUOUS.fullmatch(digits)] for column in found
    ]
    examples = {digits[-4]: digits for column in numerals for digits in column if not digits.isdecimal()}
    evidence = {mark: sum(_for_thousands(column, mark) for column in numerals) for mark in examples}
    if grouping := [mark for mark in examples if evidence[mark] > 0]:
        return _OTHER[grouping[0]], []
    warnings = [
        f"Numbers such as {example} are read with a decimal mark, though it could mark thousands. "
        "If it does, save the file without thousands marks."
        for mark, example in examples.items()
        if mark != usual and not evidence[mark]
    ]
    return "either" if len(examples) > 1 else "," if "," in examples else ".", warnings


def _told(digits: str, exponent: str) -> str:
    """The decimal mark that one number proves, if any."""
    marks = re.findall("[.,]", digits)
    if not marks or (not exponent and _AMBIGUOUS.fullmatch(digits)):
        return ""
    return _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]


def _for_thousands(column: list[str], mark: str) -> int:
    """1 if the marked numbers carry on from the whole ones as thousands, -1 if as decimals, 0 if none tell."""
    column = [digits for digits in column if digits.strip("0") and _OTHER[mark] not in digits and len(digits) < 20]
    whole = [digits for digits in column if mark not in digits]
    if len(whole) in (0, len(column)):
        return 0

    def roughness(stand_in: str) -> float:
        sizes = [math.log(float(digits.replace(mark, stand_in)) or 1) for digits in column]
        return sum(abs(b - a) for a, b in pairwise(sizes))

    return 1 if max(map(len, whole)) < 4 and roughness("") < roughness(".") else -1
