"""The temperature of the measurement, told from those of the sample's making and of other things."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from bayesdiode.data.constants import ZERO_CELSIUS
from bayesdiode.data.notes.text import END, GAP, NOT_THE_VALUE, NUMBER, number
from bayesdiode.data.units import normal

TEMPERATURE_WORDS = r"temp[eé]ratuu?r(?:a|e|as)?|teplota|s[ıi]cakl[ıi]k|lämpötila|[温溫]度|온도|температура"
PROCESS = re.compile(
    r"anneal|grow|deposit|sinter|calcin|(?<![a-z])(?:bak(?:ed?|ing)|cur(?:ed?|ing)|dr(?:ied|ying)|rt[ap]|pda|pma|ag(?:ed|e?ing)"
    r"|fir(?:ed|ing)|stor(?:ed|age)|colou?r)(?![a-z])|sputter|evaporat|oxidi[sz]|oxidation|alloy(?:ed|ing)|epitax|furnace"
    r"|treat|synthes|fabricat|selen[ia][sz]|sul(?:f|ph)uri[sz]|implant|solder|reflow|stress|process|temper[nu]|getempert"
    r"|ausheil|wachstum|abscheid|recui[ts]|croissance|d[eé]p[oô]t|recoci|recozi|ricott|crecimiento|crescimento|tavla"
    r"|отжиг|отожж|роста|осажд|退火|生[长長]|沉[积積]|成長|アニール|열처리",
    re.IGNORECASE,
)
_DEGREES = r"k(?:elvin)?|(?:°|deg(?:rees?)?\.?|grad|o|\?|\ufffd)?[ _]?c(?:elsius)?|°[ ]?[fс]|к"
_STATED = re.compile(
    rf"(?:{TEMPERATURE_WORDS}|(?<![a-z])temp(?![a-z])"
    rf"|(?<![^\W_])t(?:_?(?:sample|chuck|meas|amb|set|cell))?(?= ?(?:[=:]|[(\[/] ?(?:{_DEGREES}){END})))"
    rf"{GAP}(?P<value>{NUMBER})(?![\d:]|[./-]\d)(?:\s*(?:±|\+/?-)\s*{NUMBER})?\s*(?P<unit>(?:{_DEGREES}|m?s){END})?",
    re.IGNORECASE,
)
TEMPERATURE_IN_TEXT = re.compile(
    r"(?<![\d.][eE])(?:(?<![^\W_])(?P<minus>-|m|minus|neg)|(?<![^\W_])T|(?<![^\W_])(?<!\d[.,])(?<![\d.][eE][-+]))"
    r"(?P<value>\d{1,3}(?:[.,p]\d{1,3})?)[ _]?(?P<unit>K|k(?:(?<=\d\dk)|(?<=\d\d[ _]k))"
    r"|(?:°|[dD]eg|DEG|o)[ _]?[cC]|C|c(?:(?<=\d\dc)|(?<=\d\d c)))"
    r"(?![^\W_])(?![ _-]?(?i:ohm|Ω|res|hz))"
)
_OF_THE_DEVICE = re.compile(
    r"sample|device|dut|diode|junction|cell|chuck|stage|wafer|cryostat|meas\w*|mess|test|probe|proben|actual|mean|avg"
    r"|average|approx|operating|muestra|medida|mesure|образца|измерения|样品|测试|测量|試料|測定"
)
_OF_ITS_SURROUNDINGS = re.compile(r"ambient\w*|room|lab|raum|umgebungs|set|setpoint|point|target|nominal|chamber|环境")
_PLAIN_WORDS = re.compile(
    rf"{_DEGREES}|{TEMPERATURE_WORDS}|t|temp|deg|the|of|a|at|in|is|was|de|la|der|and|with|dark|light|iv|cv|jv|i|v|curve"
    r"|sweep|data|conditions?|meta(?:data)?|settings?|param(?:eter)?s?|info|value|comments?"
)
_OTHER_QUANTITY = re.compile(
    r"(?i)(?:freq\w*|resist\w*|load|shunt|(?<![^\W_])(?:f|r[a-z]{0,4}(?= ?=)))[\W_]*(?:hz|ohms?)?[\W_]*$"
)
_NO_READING = re.compile(r"(?i)\b(?:limit|max|maximum|min|minimum|step|tolerance|ramp|rate|tnom)\b[^\d,;]{0,20}$")
_MEASURED = re.compile(r"(?i)meas|mess|mesur|medid|test|record|taken|измер|测|測")


@dataclass(frozen=True)
class Temperature:
    value: float
    unit: str
    """K, C or F; empty where none was given."""
    text: str = field(default="", compare=False)
    """The words that state it."""
    doubtful: bool = field(default=False, compare=False)
    """They may speak of something other than the device."""

    def kelvin(self, assumed: str = "K") -> float:
        unit = self.unit or assumed
        celsius = (self.value - 32) / 1.8 if unit == "F" else self.value
        return self.value if unit == "K" else round(celsius + ZERO_CELSIUS, 9)


def degrees_in(text: str) -> str:
    """The unit of temperature that a title or a name of a setting states."""
    match = re.search(rf"(?<![^\W_])({_DEGREES}){END}", normal(text), re.IGNORECASE)
    return _degrees(match[1]) if match else ""


def _degrees(unit: str) -> str:
    return "K" if unit[0] in "kKкК" else "F" if unit[-1] in "fF" else "C"


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d_]+", text.lower()) if not _PLAIN_WORDS.fullmatch(word)]


def _of_a_process(before: str) -> bool:
    """Whether the last thing named is a step in making the sample, and not the measurement."""
    return bool(PROCESS.search(_MEASURED.split(before)[-1]))


def _as_heading(line: str) -> str:
    """A line such as "[Annealing]" says what the next is about."""
    return line if len(line) < 40 and not re.search(r"\d|[:=]\s*\w", line) else ""


def stated_temperature(lines: Iterable[str]) -> Temperature | None:
    """A temperature that is called one. The device's comes first, then one with a unit, then the last."""
    found = []
    heading = ""
    for line in lines:
        text, start = re.sub(r"(?i)\(set[^()]{0,20}\)", "", line), 0
        for match in _STATED.finditer(text):
            before, start = text[start : match.start()], match.end()
            if ranked := _statement(match, f"{heading} {before}", before, text[start:]):
                found.append(ranked)
        heading = _as_heading(line)
    return max(reversed(found), key=lambda pair: (pair[0], bool(pair[1].unit)))[1] if found else None


def _statement(match: re.Match[str], context: str, before: str, after: str) -> tuple[int, Temperature] | None:
    """The temperature, and how near to the device it was taken."""
    unit, gap = match["unit"] or "", match["gap"]
    if NOT_THE_VALUE.search(gap) or re.fullmatch("(?i)m?s", unit) or match[0].startswith("t ="):
        return None
    unit = _degrees(unit) if unit else degrees_in(gap)
    if not unit and (len(re.findall(r"[^\W\d_]+", gap)) > 1 or match[0].startswith(("t=", "t:", "t :"))):
        return None
    adjective = re.search(r"(?<![^\W_])[^\W\d_]+[ _.-]?$", before[-40:])
    whose = _words(f"{adjective[0] if adjective else ''} {gap}")
    near = [word for word in whose if not _OF_THE_DEVICE.fullmatch(word)]
    rank = 2 if not near else 1 if all(map(_OF_ITS_SURROUNDINGS.fullmatch, near)) else 0
    temperature = Temperature(number(match["value"]), unit, (adjective[0] if adjective else "") + match[0], rank == 0)
    remark = re.match(r"\s*\([^()\d]*\)", after)
    if PROCESS.search(" ".join(whose) + (remark[0] if remark else "")) and not _MEASURED.search(temperature.text):
        return None
    hot = temperature.kelvin("C" if temperature.value < 200 or temperature.value > 400 else "K") > 470
    return None if hot and (_of_a_process(context + gap) or _follows(after, context + gap)) else (rank, temperature)


def bare_temperature(text: str, strict: bool = False) -> Temperature | None:
    """A temperature known by its unit alone, as in "diode_300K". Two different ones mean nothing.

    ``strict`` is for free text, where 10K may be a resistor and 4C a sample.
    """
    found = set()
    clauses = re.sub(r"(?<=[a-z]{4})(?=\d+[CK])", " ", normal(text)).split(" ; ")
    for clause, above in zip(clauses, ["", *clauses], strict=False):
        matches, process = list(TEMPERATURE_IN_TEXT.finditer(clause)), False
        for match, earlier in zip(matches, [None, *matches], strict=False):
            unit, value = _degrees(match["unit"]), number(match["value"])
            if match["unit"] == "k" and (strict or not 77 <= value <= 500):
                continue
            if strict and len(match["unit"]) == 1 and " " not in match[0] and value < (77 if unit == "K" else 10):
                continue
            before = clause[earlier.end() if earlier else 0 : match.start()]
            # Nothing is annealed or grown near room temperature, so annealed_300K was measured there.
            hot = value > (500 if unit == "K" else 50) and not match["minus"]
            listed = (
                process
                and bool(re.fullmatch(r"[\W_]*(?:and|or|then|to)?[\W_]*", before))
                and value > 150
                and unit == "C"
            )
            process = listed or _of_a_process(before) or _follows(clause[match.end() :], before)
            process = process or (value > 200 and _of_a_process(f"{_as_heading(above)} {before}"))
            if strict and _NO_READING.search(before[-40:]):
                continue
            if (hot and process) or (unit == "K" and _OTHER_QUANTITY.search(before[-40:])):
                continue
            doubtful = strict and hot and not all(map(_OF_THE_DEVICE.fullmatch, _words(before)[-1:]))
            found.add(Temperature(-value if match["minus"] and unit == "C" else value, unit, clause, doubtful))
    return found.pop() if len(found) == 1 else None


def _follows(after: str, before: str) -> bool:
    """Whether the next word names a process, as in "400 C anneal", and has no temperature of its own."""
    claimed = any(_degrees(m["unit"]) == "C" and number(m["value"]) > 100 for m in TEMPERATURE_IN_TEXT.finditer(after))
    return bool(PROCESS.match(re.sub(r"^[ _(-]*(?:during |for |of )?(?:the )?", "", after))) and not (
        claimed or _MEASURED.search(before)
    )


def temperature_in(label: str) -> Temperature | None:
    return bare_temperature(label) or stated_temperature([normal(label)])
