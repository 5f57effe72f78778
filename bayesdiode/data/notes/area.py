"""The device's area: a number, a product of two sides or a circle's diameter, in any usual unit."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from bayesdiode.data.notes.text import GAP, NOT_THE_VALUE, NUMBER, number
from bayesdiode.data.quantity import PREFIXES
from bayesdiode.data.units import in_latin, normal

_CENTIMETRES = {"cm": 1.0, "mm": 0.1, "um": 1e-4, "μm": 1e-4, "nm": 1e-7, "m": 100.0, "u": 1e-4, "μ": 1e-4}
_SQUARES = {"cm": 1.0, "mm": 1e-2, "um": 1e-8, "μm": 1e-8, "nm": 1e-14, "m": 1e4}
_LENGTH = r"cm|mm|um|μm|nm|m"
_SQUARED = re.compile(
    rf"(?<![a-z])(?:sq(?:uare|\.)? ?({_LENGTH})(?:\^?2)?(?![a-z])"
    rf"|({_LENGTH})(?: ?(?:\^|\*\*) ?2|[2?\ufffd]| sq\b)(?![\d.]\d))"
)
_SIZE = (
    rf"(?:[1-9]\d{{0,2}}(?:[ ']\d{{3}})+|{NUMBER}|\.\d{{1,20}}(?:e[-+]?\d\d?)?)"
    r"(?: ?[x×*·] ?10(?:\^|\*\*|(?=-))\(?[-+]?\d\d?\)?)?"
)
_UNIT = rf"(?:(?:{_LENGTH})²?|[uμ])(?![a-wyz])"
_STATED = re.compile(
    r"(?:(?P<plain>(?<![a-z])(?:device|cell|active|diode|contact|pixel|sample|junction|electrode)?[aá]rea|fläche|flaeche"
    r"|surface|面[积積]|площадь|면적)|(?<!\w)(?:aire|superf[ií]cie|oppervlak(?:te)?|alan[ıi]?|powierzchnia|plocha|pinta-ala)(?!\w)"
    r"|(?<!\w)[as](?= ?=[^=]{1,30}m²)|(?:device|diode|contact|junction|pixel|mesa)[ _]size)"
    rf"{GAP}(?P<a>{_SIZE})(?![\d:]|[./-]\d)(?:\s*(?:±|\+/?-)\s*{NUMBER})?(?P<suffix>[fpnk](?![a-z]))?\s*(?P<unit_a>{_UNIT})?"
    rf"(?:\s*(?:[x×х*·]|by)\s*(?P<b>{_SIZE}))?\)?\s*[(\[]?(?P<unit>{_UNIT})?(?=(?P<rest>.{{0,20}}))"
)
_CIRCLE = re.compile(r"(?P<radius>radius|\br ?=)|diam|\bdia\b|durchmesser|[ø⌀]|\bd ?=")
_NOT_AN_AREA = re.compile(r"resist|dens|rough|veloc|ratio|ohm|ω|/")
_UNDERSTOOD_NO_FURTHER = re.compile(
    r"\s*(?:[x×*^/]\s*[(\dπp]|\*\*|²|[^\W\d]{1,6}\^?2\b|(?:px|pixels?|mils?|inch\w*|sq\w*)\b)"
)
_SIDE = r"\d{1,9}(?:[.,p]\d{1,9})?(?:e-\d)?"
_BARE = re.compile(
    rf"(?<![\d.,])(?P<a>{_SIDE})[ _]?(?:(?P<unit_a>cm|mm|um|μm)?[ _]?[x×][ _]?(?P<b>{_SIDE})[ _]?)?"
    r"(?P<unit>cm|mm|um|μm)(?P<square>\^?2(?!\d))?"
)


class Area(NamedTuple):
    value: float | None
    """cm²; None where the text states an area that can't be understood."""
    text: str
    doubt: str = ""
    """What had to be assumed."""


def stated_area(lines: Iterable[str]) -> Area | None:
    """The last area that is understood, or else the last that is stated."""
    failed = None
    for line in reversed(list(lines)):
        for match in _STATED.finditer(_spelled(line)):
            area = _area(match, line)
            if area and area.value:
                return area
            failed = failed or area
    return failed


def _spelled(line: str) -> str:
    """In lower case, with one spelling for each unit. The 2 of cm2 must not pass for a value."""
    text = re.sub(r"microns?|micromet(?:er|re)s?", "um", line.lower())
    text = re.sub(r"(milli|centi)met(?:er|re)s?", lambda word: word[0][0] + "m", text)
    text = re.sub(
        r"(?<![а-я])(?:кв\.)?(?:см|мм|мкм)(?![а-я])|(?:平方)?[厘毫微]米", lambda unit: in_latin(unit[0]), text
    )
    return _SQUARED.sub(lambda unit: (unit[1] or unit[2]) + "²", text)


def _area(match: re.Match[str], line: str) -> Area | None:
    gap = match["gap"]
    titled = re.search(rf"(?<![a-z])(?:{_LENGTH})(?:²|(?=[)\]]))", gap)
    unit = match["unit"] or match["unit_a"] or (titled[0] if titled else "")
    circle = _CIRCLE.search(gap + match["rest"]) if unit in _CENTIMETRES else None
    sure = unit.endswith("²") or (unit and match["b"]) or circle
    wordy = not match["plain"] or re.search(r"[^\W\d_]", gap)
    size = _size(match["a"], unit)
    if (
        not 0 < size < 1e12
        or NOT_THE_VALUE.search(gap)
        or _NOT_AN_AREA.search(gap.rstrip("/ cmuμ²:="))
        or (wordy and not sure)
    ):
        return None
    if _UNDERSTOOD_NO_FURTHER.match(match["rest"]) or re.search(r"π|\bpi\b", gap) or (match["b"] and not unit):
        return Area(None, line)
    if match["b"]:
        first, second = (_CENTIMETRES[each.rstrip("²")] for each in (match["unit_a"] or unit, unit))
        return Area(_rounded(size * first * _size(match["b"], unit) * second), line)
    if circle:
        return Area(_rounded(math.pi * (size * _CENTIMETRES[unit] / (1 if circle["radius"] else 2)) ** 2), line)
    size *= PREFIXES.get(match["suffix"], 1.0)
    if unit.endswith("²"):
        return Area(_rounded(size * _SQUARES[unit[:-1]]), line)
    if (match["suffix"] and not unit) or unit in ("u", "μ"):
        return Area(_rounded(size * PREFIXES.get(unit, 1.0) * 1e4), line, "has a prefix but no unit, so m² is assumed")
    return Area(size, line, "has no unit, so cm² is assumed") if unit in ("", "cm") else Area(None, line)


def _size(text: str, unit: str) -> float:
    mantissa, *power = re.split(r" ?[x×*·] ?10(?:\^|\*\*)?", text.replace("(", "").replace(")", ""))
    # Nobody gives micrometres to three decimals.
    grouped = unit.startswith(("u", "μ", "n")) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", mantissa) and not power
    return number(re.sub("[ '.,]" if grouped else "[ ']", "", mantissa)) * 10.0 ** int(power[0] if power else 0)


def _rounded(area: float) -> float | None:
    return float(f"{area:.12g}") if 0 < area < math.inf else None


def bare_area(text: str) -> Area | None:
    """An area known by its unit alone, as in "diode_0.16cm2" or "100x100um"."""
    for match in _BARE.finditer(normal(text)):
        if match["b"] or match["square"]:
            first = number(match["a"]) * _CENTIMETRES[match["unit_a"] or match["unit"]]
            area = _rounded(first * number(match["b"] or "1") * _CENTIMETRES[match["unit"]])
            return Area(area, text) if area else None
    return None
