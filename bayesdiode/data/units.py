"""Units of voltage, current and capacitance, as people spell them."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from bayesdiode.data.constants import Number

Quantity = Literal["voltage", "current", "capacitance"]
SYMBOLS: dict[Quantity, str] = {"voltage": "V", "current": "A", "capacitance": "F"}

# Case is ignored: nobody measures a diode in megavolts, so MV is a millivolt.
_PREFIXES = {"": 0, "k": 3, "m": -3, "u": -6, "μ": -6, "n": -9, "p": -12, "f": -15}
_PREFIXES |= {"kilo": 3, "milli": -3, "micro": -6, "mikro": -6, "nano": -9, "pico": -12, "femto": -15}
_PREFIXES |= {"mili": -3, "mu": -6, "mc": -6, "piko": -12}
_PER_AREA = {"cm": 0, "m": -4, "mm": 2, "um": 8, "μm": 8}
_UNIT = re.compile(
    rf"(?:[x×*]?(?:10\^?|1?e)(?P<power>-\d\d?)[x×*]?)?(?P<prefix>{'|'.join(_PREFIXES)})"
    r"(?:(?P<voltage>v|volt(?:s|ios?)?)|(?P<current>a|amps?|amp[eè]r(?:es?|ios?)?)"
    r"|(?P<capacitance>f|farad(?:s|ios?)?))(?:dc)?"
    r"(?:(?:/|per|_|[.·⋅*]|)(?P<length>cm|mm|um|μm|m)(?P<square>\^?-?2|\*\*-?2|\?)?)?"
)
_SCRIPTS = {
    "v": "в вольт вольты 伏 伏特 ボルト 볼트",
    "a": "а ампер амперы 安 安培 アンペア 암페어",
    "f": "ф фарад 法 法拉 ファラド 패럿",
    "k": "к кило 千 キロ",
    "m": "м милли 毫 ミリ 밀리",
    "u": "мк микро 微 マイクロ 마이크로",
    "n": "н нано 纳 納 奈 ナノ 나노",
    "p": "п пико 皮 ピコ 피코",
    "cm": "см 厘米",
    "mm": "毫米",
    "um": "微米",
    "cm2": "平方厘米 кв.см",
    "mm2": "平方毫米 кв.мм",
    "um2": "平方微米",
    "/": "每",
}
_FOREIGN = {word: latin for latin, words in _SCRIPTS.items() for word in words.split()}
_FOREIGN_PART = re.compile("|".join(map(re.escape, sorted(_FOREIGN, key=len, reverse=True))))


class Unit(NamedTuple):
    quantity: Quantity
    power: int = 0
    """The power of ten that turns a value into V, A or F; per cm² for a density."""
    density: bool = False
    text: str = ""
    misprinted: bool = False
    """Per length, where per area must be meant."""


def normal(text: str) -> str:
    """One spelling for micro signs, superscripts, minus signs and wide characters."""
    if text.isascii():
        return text
    # UTF-8 that was once taken for Latin-1 has an Â before each µ, ² and °.
    text = re.sub("Â(?=[µ²°])", "", text).replace("Î¼", "μ").replace("º", "°")
    text = re.sub("(?<=10)(?=[⁰¹²³⁴-⁹⁺⁻])", "^", text)
    return re.sub("[−–—‐‒]", "-", unicodedata.normalize("NFKC", text)).replace("’", "'").replace("⁄", "/")


def in_latin(spelling: str) -> str:
    """A unit in lower case, with the symbols and words of other scripts replaced."""
    return _FOREIGN_PART.sub(lambda part: _FOREIGN[part[0]], spelling)


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    spelling = normal(text).strip().lower().replace("\\g(m)", "u")
    spelling = re.sub(r"\s+vs\b.*|\\(?:text|mathrm|up|\+)?|[\s{}$]|^in\s|(?<=[io])-(?=[avf])", "", spelling)
    spelling = re.sub(r"\((-?2)\)", r"\1", spelling)
    spelling = re.sub(r"sq(?:uare|\.)?(cm|centimet(?:er|re))", "cm2", spelling)
    match = _UNIT.fullmatch(spelling if spelling.isascii() else in_latin(spelling))
    if not match:
        return None
    quantity = next(name for name in SYMBOLS if match[name])
    length = match["length"]
    if length and (quantity == "voltage" or not (match["square"] or "/cm" in spelling)):
        return None
    power = _PREFIXES[match["prefix"]] + int(match["power"] or 0) + _PER_AREA.get(length, 0)
    return Unit(
        quantity, power, bool(length), re.sub(r"^in\s+", "", text.strip()), bool(length) and not match["square"]
    )


def to_si(values: Number, power: int) -> Number:
    # Powers of ten above 1 are exact, so dividing by one rounds least.
    return values * 10.0**power if power >= 0 else values / 10.0**-power
