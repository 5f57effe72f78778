"""Giving each curve of a file its conditions, a name of its own, and the last check."""

from collections import Counter
from pathlib import PurePath
from typing import Any

from bayesdiode.data.curve import Curve
from bayesdiode.data.meaning import settings
from bayesdiode.data.meaning.drafts import Draft
from bayesdiode.data.meaning.plausible import doubts, doubts_of_conditions


def finish(drafts: list[Draft], elsewhere: list[str], **file: Any) -> list[Curve]:
    """``elsewhere`` is the text that belongs to no curve: a sheet of settings, or lines below the data.

    ``file`` are the fields that all the curves share.
    """
    stem = PurePath(file["source"]).stem if file["source"] else "curve"
    temperatures = settings.temperatures(drafts, elsewhere, stem)
    areas, frequencies = settings.areas(drafts, elsewhere, stem), settings.frequencies(drafts, elsewhere, stem)
    names = _names(drafts, temperatures, stem)
    curves = []
    for draft, name, kelvin, area, frequency in zip(drafts, names, temperatures, areas, frequencies, strict=True):
        found = doubts(draft.curve, draft.assumed) + doubts_of_conditions(kelvin, area)
        said = {"origins": draft.origins, "warnings": tuple(dict.fromkeys(draft.warnings + found))}
        curves.append(
            draft.curve.replace(name=name, temperature=kelvin, area=area, frequency=frequency, **said, **file)
        )
    return curves


def _names(drafts: list[Draft], temperatures: list[float | None], stem: str) -> list[str]:
    if len(drafts) == 1:
        return [stem]
    several_sheets = len({draft.sheet for draft in drafts}) > 1
    names = [f"{draft.sheet if several_sheets else ''} {draft.label}".strip() for draft in drafts]
    if len(set(names)) < len(names) and len(set(temperatures)) > 1:
        names = [f"{name} {t:g} K".strip() if t else name for name, t in zip(names, temperatures, strict=True)]
    if not any(names):
        names = _headings(drafts)
    counts = Counter(names)
    return [name if name and counts[name] == 1 else f"{name or stem} {n}" for n, name in enumerate(names, 1)]


def _headings(drafts: list[Draft]) -> list[str]:
    """The last line above each stacked curve that the others don't share."""
    counts = Counter(line for draft in drafts for line in set(draft.notes[-10:]))
    own = ([line for line in draft.notes[-10:] if counts[line] == 1] for draft in drafts)
    return [lines[-1].strip("#%! ")[:40] if lines else "" for lines in own]
