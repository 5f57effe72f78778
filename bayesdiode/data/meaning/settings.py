"""Each curve's temperature, area and frequency. The nearest statement wins, and is kept as the value's origin."""

import re
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from bayesdiode.data.account import quoted
from bayesdiode.data.meaning.drafts import Draft
from bayesdiode.data.notes.area import bare_area, stated_area
from bayesdiode.data.notes.frequency import are_frequencies, frequency_in, stated_frequency
from bayesdiode.data.notes.temperature import Temperature, bare_temperature, stated_temperature, temperature_in

T = TypeVar("T")

_BY_NAME = "the file's name"
_HOTTEST_IN_DOUBT = 600.0


def _nearest(draft: Draft, topic: str, candidates: dict[str, T | None]) -> T | None:
    for place, found in candidates.items():
        if found:
            draft.origins[topic] = f"{place}, {quoted(getattr(found, 'text', ''))}"
            return found
    return None


def _in_notes(drafts: list[Draft], find: Callable[[tuple[str, ...]], T | None]) -> list[T | None]:
    """What the notes above each curve state. A statement holds down the sheet until the next."""
    latest: dict[str, T | None] = {}
    once, found = cache(find), []
    for draft in drafts:
        latest[draft.sheet] = once(tuple(draft.notes)) or latest.get(draft.sheet)
        found.append(latest[draft.sheet])
    return found


def _thousands(drafts: list[Draft]) -> tuple[bool, bool]:
    """Whether 10K means ten thousand in the curves' labels, and in the sheets' names."""
    capacitance = all(draft.curve.kind == "cv" for draft in drafts)
    labels, sheets = {draft.label for draft in drafts}, {draft.sheet for draft in drafts}
    return are_frequencies(list(labels), capacitance), are_frequencies(list(sheets), capacitance)


def _noted_temperature(lines: tuple[str, ...]) -> Temperature | None:
    stated = stated_temperature(lines)
    if stated and not stated.doubtful:
        return stated
    bare = bare_temperature(
        " ; ".join(line for line in lines[-20:] if len(line.split()) < 12 and not (stated and stated.text in line)),
        strict=True,
    )
    return bare if bare and not (stated and bare.doubtful) else stated


def temperatures(drafts: list[Draft], elsewhere: list[str], stem: str) -> list[float | None]:
    general, named = stated_temperature(elsewhere), temperature_in(stem)
    general = general or (None if named else _noted_temperature(tuple(elsewhere)))
    not_labels, not_sheets = _thousands(drafts)
    found = []
    for draft, noted in zip(drafts, _in_notes(drafts, _noted_temperature), strict=True):
        candidates = {
            "the table": None if not_labels and frequency_in(draft.label, short=True) else draft.temperature,
            "the notes": noted,
            "the sheet's name": None if not_sheets else temperature_in(draft.sheet),
            "the notes elsewhere": general,
            _BY_NAME: named,
        }
        sure = {place: each for place, each in candidates.items() if each and not each.doubtful}
        chosen = _nearest(draft, "temperature", dict(sure) or candidates)
        if chosen and chosen is named:
            if named.unit:
                draft.warnings.append(f"The temperature, {named.kelvin():g} K, is taken from the file's name.")
        elif chosen and named and len(drafts) == 1 and min(abs(chosen.kelvin(u) - named.kelvin()) for u in "KC") > 3:
            draft.warnings.append("The file's name and its text give different temperatures; the text's is used.")
        if not_labels and draft.curve.kind == "cv" and not any("M" in other.label for other in drafts[:50]):
            draft.warnings.append(f"{draft.label} is taken as a frequency. If it is a temperature, give -T.")
        found.append(chosen)
    bare = [temperature.value for temperature in found if temperature and not temperature.unit]
    assumed = "K" if bare and min(bare) > 0 and (max(bare) > 200 or min(bare) == 77) else "C"
    return [_kelvin(draft, each, assumed) if each else None for draft, each in zip(drafts, found, strict=True)]


def _kelvin(draft: Draft, temperature: Temperature, assumed: str) -> float | None:
    kelvin, said = temperature.kelvin(assumed), quoted(temperature.text)
    if not 1 <= kelvin <= (_HOTTEST_IN_DOUBT if temperature.doubtful else 1500):
        draft.warnings.append(
            f"A temperature of {kelvin:g} K ({said}) is implausible, so it isn't used. Give it with -T."
        )
        del draft.origins["temperature"]
        return None
    if temperature.doubtful:
        draft.warnings.append(f"The temperature is taken from {said}. If that isn't the device's, give -T.")
    elif (
        draft.curve.kind == "cv" and re.search(r"(?<![\dT=.])10{0,2}[kK]", temperature.text) and kelvin in (1, 10, 100)
    ):
        draft.warnings.append(f"{said} is taken as a temperature. If it is a frequency, give the temperature with -T.")
    if not temperature.unit:
        unit = "kelvin" if assumed == "K" else "°C"
        draft.warnings.append(f"The temperature has no unit, so {unit} is assumed. If that is wrong, give -T.")
    return kelvin


def areas(drafts: list[Draft], elsewhere: list[str], stem: str) -> list[float | None]:
    above, general, named = None, stated_area(elsewhere), bare_area(stem)
    found = []
    for draft, noted in zip(drafts, _in_notes(drafts, stated_area), strict=True):
        above = noted or above
        candidates = {"the table": draft.area, "the notes": above, "the notes elsewhere": general, _BY_NAME: named}
        area = _nearest(draft, "area", candidates)
        if area and not area.value:
            draft.warnings.append(f"The area in {quoted(area.text)} isn't understood, so it isn't used. Give --area.")
            del draft.origins["area"]
        elif area and area.doubt:
            draft.warnings.append(f"The area {area.doubt}. If that is wrong, give --area.")
        found.append(area.value if area else None)
    return found


def frequencies(drafts: list[Draft], elsewhere: list[str], stem: str) -> list[float | None]:
    if all(draft.curve.kind == "iv" for draft in drafts):
        return [None] * len(drafts)
    general, named = stated_frequency(elsewhere), frequency_in(stem)
    short_labels, short_sheets = _thousands(drafts)
    found = []
    for draft, noted in zip(drafts, _in_notes(drafts, stated_frequency), strict=True):
        candidates = {
            "the table": draft.frequency or frequency_in(draft.label, short_labels),
            "the notes": noted,
            "the sheet's name": frequency_in(draft.sheet, short_sheets),
            "the notes elsewhere": general,
            _BY_NAME: named,
        }
        frequency = _nearest(draft, "frequency", candidates) if draft.curve.kind == "cv" else None
        found.append(frequency.value if frequency else None)
    return found
