"""Columns that hold a function of a quantity: a logarithm, or 1/C². They are undone where nothing better stands."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesdiode.data.errors import InputError
from bayesdiode.data.meaning.fields import SIGNALS, Field
from bayesdiode.data.titles import Title, parse_title
from bayesdiode.data.units import SYMBOLS, normal, parse_unit

_LOGARITHM = re.compile(
    r"(?<![A-Za-z])(?i:(?P<ln>ln|log_?e|natural log\w*)|(?P<log10>lg|log[_ ]?10)|(?P<log>log(?:arithm)?))"
    r"(?:(?![a-z])|(?=[ijvc]\b))"
)
_INVERSE = re.compile(
    r"(?i)\(?(?<![\w.])1 ?/ ?\(?(?P<a>c[psj]?|capacitance)\)? ?(?:\^|\*\*)? ?(?P<n>[23])?\)?(?![a-z\d])"
    r"|^\(?(?P<b>c[psj]?|capacitance) ?(?:\^|\*\*)?\(?-(?P<m>[23])(?!\d)"
    r"|inv(?:erse)?[_ ]?(?P<c>c[psj]?)_?(?:2|sq\w*)"
)
_OVER_AREA = re.compile(r"\b[AS](?:\^?2)? ?/ ?C[psj]?(?=[)^2])")
_INVERSE_UNIT = re.compile(r"(?<![a-zA-Zμ])(?P<prefix>[pnuμmf]?)F ?(?:\^|\*\*)?\(?-?[123]?(?![a-z])")
_FACTOR = re.compile(r"(?:10 ?(?:\^|\*\*)\(?|(?<![a-zA-Z])1?[eE])[-+]?(\d\d?)")
_INSTRUMENT_OVERFLOW = 9e37


class _Form(NamedTuple):
    function: str
    """ln, log10, inverse, or unknown."""
    title: Title
    """Of the quantity itself."""
    power: int = 0
    factor: float = 1.0


def undo_functions(fields: list[Field], chosen: list[Field]) -> None:
    """``chosen`` are the columns that the user asked for."""
    forms = {f: form for f in fields if not f.column.is_text and (form := _form(normal(f.column.title)[:200]))}
    for f in forms.keys() - chosen:
        f.become("other", False)
    for roles in (("voltage",), SIGNALS):
        plain = [f for f in fields if f.role in roles]
        wanted = [f for f in forms if f in plain or (not plain and forms[f].title.role in roles)]
        known = [f for f in wanted if forms[f].function != "unknown"]
        for f in known or wanted:
            _undo(f, forms[f], f in chosen)


def _form(text: str) -> _Form | None:
    if match := _LOGARITHM.search(text):
        inner = re.sub(r"(?i)\babs|\bof\b|\|", " ", _LOGARITHM.sub(" ", text))
        inner = re.sub(r"^[\W_]*?\(((?:[^()]|\([^()]*\))*)\)", r"\1 ", inner)
        title = parse_title(re.sub(r"[(\[]\s*\(([^()]*)\)\s*[)\]]", r"(\1)", inner).strip(" _"))
        if title.role not in SYMBOLS:
            return None
        pure = not re.search(r"[/*^]|exp", title.label)
        return _Form(match.lastgroup if pure and match.lastgroup in ("ln", "log10") else "unknown", title)
    text, by_area = _OVER_AREA.subn("1/C", re.sub(r"(C[psj]?) ?[*·] ?\1", r"\1^2", text))
    if not (match := _INVERSE.search(text)):
        return None
    rest = text[: match.start()] + " " + text[match.end() :]
    unit, factor = _INVERSE_UNIT.search(rest), _FACTOR.search(rest)
    if (match["b"] and parse_title(text).unit) or re.search(r"(?i)\bd\W*$", text[: match.start()]):
        return None  # "C-2 (pF)" is the second device's, and d(1/C²)/dV a slope.
    per_area = re.search(r"(?<![a-zA-Z])(cm|m)(?:\^|\*\*)?\(?[2-6]", rest)
    per = f"/{per_area[1]}2" if per_area else "/cm2" * by_area
    spelling = f"{unit['prefix']}F{per}" if unit else ""
    label = re.sub(r"\([^()]*[FeE^][^()]*\)|\[[^][]*\]|/.*|[x×*] ?1\S*", " ", rest)
    title = parse_title(f"{match['a'] or match['b'] or match['c']} {label}")
    title = replace(title, role="capacitance", unit=parse_unit(spelling), density=bool(per_area or by_area))
    # 1/C² is huge in farads, so a factor in the title makes it larger, whichever sign it is written with.
    power = int(match["n"] or match["m"] or (2 if match["c"] else 1))
    return _Form("inverse", title, power, 10.0 ** int(factor[1]) if factor else 1.0)


def _undo(f: Field, form: _Form, chosen: bool) -> None:
    values = np.where(np.abs(f.column.values) >= _INSTRUMENT_OVERFLOW, np.inf, f.column.values)
    if form.function == "unknown":
        if chosen and not np.any(np.abs(values[np.isfinite(values)]) >= 1):
            return  # Meant for a logarithmic axis, and no logarithm itself.
        raise InputError(
            f"{f.column.title} is a logarithm, and its title doesn't say to which base or of just what. "
            "Change the title to one such as log10(I/A) or ln(I/mA)."
        )
    if form.function == "inverse":
        undone = np.where(values > 0, values * form.factor, np.nan) ** (-1 / form.power)
        f.how = f"as the inverse{ {1: '', 2: ' square root', 3: ' cube root'}[form.power] }"
    else:
        undone = np.exp(values) if form.function == "ln" else 10.0**values
        f.how = f"with the {form.function} undone"
    f.column = replace(f.column, values=np.where(values == np.inf, np.inf, undone), error=None, unit=None, in_si=None)
    f.title = replace(form.title, role=f.role) if chosen else form.title
