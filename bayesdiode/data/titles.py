"""What the title of a column says of it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from bayesdiode.data.notes.temperature import PROCESS, TEMPERATURE_IN_TEXT, TEMPERATURE_WORDS
from bayesdiode.data.units import Quantity, Unit, normal, parse_unit

_WORDS: dict[Quantity, str] = {
    "voltage": r"\w*voltage\w*|volts?|volta[jg]\w*|\w*spannung|tensi?(?:on|one|ao)|spanning|potential|napiecie|napeti"
    r"|potencial|gerilim|jannite|напряжение|\w*[电電][压壓圧]\w*|전압",
    "current": r"\w*current\w*|curr?|amps?|amperes?|amperage|proud"
    r"|\w*strom(?:starke|dichte)?|stroom|courant|corri?ente|intensite|intensidad|prad|ak[ıi]m|virta|ток|\w*[电電]流\w*|전류",
    "capacitance": r"capacit\w*|cap|kapazita?e?t|kapasitans|pojemnosc|емкость|\w*[电電]容\w*|\w*容量",
}
_TERMINALS = (
    "anode|cathode|diode|dut|drain|source|gate|bulk|base|emitter|collector|sub|pad|dev|device|cell|led|ld|smu|ch"
    "|dark|light|ill|illum|meas|measured|mess|sense|set|src|app|appl|applied|bias|out|raw|dc|fw|fwd|forward|rv|rev"
    "|reverse|avg|mean|tot|total|abs|exp|data|top|bot|high|hi|low|lo|corr|leak|ph|photo|pd|mon"
)
_SUFFIX = rf"(?:{_TERMINALS}|[abcdefgkmnprs]|ds|gs|sd|be|bc|ce|ak|ka|ac|ca|pn|np|bd|in)?\d*"
_SYMBOLS: dict[Quantity, str] = {
    "voltage": rf"[vu]{_SUFFIX}|(?:{_TERMINALS}|[abk])\d*v",
    "current": rf"(?!in$)[ij]{_SUFFIX}|(?:{_TERMINALS}|[abk](?=i))\d*[ij]",
    "capacitance": r"c(?:[psmjd]|ak|ac|meas|raw|corr|par|ser|tot|dep)?\d*",
}
_OTHER = re.compile(
    r"time\w*|zeit|tiempo|tempo|temps|время|[时時][间間]|시간|sec|secs|seconds?|elapsed|date|power|leistung|resist\w*|widerstand|conduct\w*|range|limit|compliance|status|index"
    r"|fit|fitted|[ivjc]fit|ln|log|log10|lg|sqrt|other|digits"
    r"|[vu]oc|[ij]sc|[vuij]_?mpp?|[vuij]max|start|stop|freq\w*|oscillat\w*|amplitude|efficiency|residuals?"
    r"|threshold|heater|ideality|slope|derivative|d[ijc]dv|ohms?|watts?|lm|cd"
)
_ERROR = re.compile(
    r"err|errors?|[vuijc](?:err|std|sd)|std|stdev|stddev|sd|sigma|σ|δ\w*|unc\w*|fehler|erreur|incert\w*|погрешность|[误誤]差|deviation|delta"
)
_TEMPERATURE = re.compile(rf"temp|\w*(?:{TEMPERATURE_WORDS})\w*|t(?:sample|set|chuck|meas|stage)")
_FREQUENCY = re.compile(r"^f$|^F_\w+$|(?i:(?<![a-z])fr[eé][qc]|частота|[频頻]率|^f\w{0,4}[\s_(\[/]+[kmg]?hz)")
# The setting of an oscilloscope's knob, or a rate of change. With a number, as in "J 10 mV/s", it is only a label.
_PER_SOMETHING = re.compile(r"(?i)(?:/ ?|\bper )(?:div\w*|dec\w*|s|sec|min)\b|^(?:scale|gain|sensitivity)\b")
_A_RATE = re.compile(r"(?<![a-zA-Z])\d+ ?[^\W\d]{1,2} ?/ ?\w+")
_FIRST_CHOICE = re.compile(r"meas|mess|sense|diode|dut|reading|^cp$")
_LAST_CHOICE = re.compile(
    r"^[vui]?(?:set\w*|src|source|supply|program\w*|target|abs|photo\w*|ph|pd|mon\w*|gate|guard|level|step|model|sim\w*|calc\w*|theory)$"
)
_FOREIGN = re.compile(
    r"^[tRPGZ]$|[(\[/] ?(?:[kMGmμun]?(?:s|S|Hz|Ω|[Oo]hms?|W|eV)|nm|cm-1|%|deg|min|h|counts|dB) ?[)\]]?$"
)
# Its uS is no voltage U at the source.
_CONDUCTANCE = re.compile(r"^G.*[(\[/ _][uµμ]S[)\]]?$")
_FUNCTION = re.compile(
    r"(?i)\b1 ?/ ?\(?c|\bc\w? ?(?:\^|\*\*) ?\(?-?[23]|^c[ps]?-[23]\b|\bd\w* ?/ ?d|\bv ?/ ?i\b|\b[vi] ?\* ?[vi]\b"
)
_FACTOR = re.compile(r"[x×*] ?(?:1(000(?:000)*)|(?:10\^?|1[eE])[-+]?(\d\d?))\b")
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^][]*\]|\{[^{}]*\}|<[^<>]*>")


@dataclass(frozen=True)
class Title:
    role: str = ""
    """A quantity, "temperature", "frequency", "error", "label", "other" for what is surely none of them, or ""."""
    unit: Unit | None = None
    density: bool = False
    label: str = ""
    """What is left without the quantity and the unit: the name of a device or a terminal."""
    rank: int = 0
    """Among columns of one quantity, a measured value comes before a set one."""
    of: str = ""
    """The quantity that an error belongs to."""


@lru_cache(maxsize=4096)
def parse_title(title: str) -> Title:
    text = normal(title).strip()[:200]
    if _CONDUCTANCE.search(text):
        return Title("other", label=text)
    name, unit = _take_unit(text)
    if unit and (factor := _FACTOR.search(name)):
        # "I ×10⁶ (A)" and "I ×10⁻⁶ (A)" both mean microamperes.
        power = len(factor[1]) if factor[1] else int(factor[2])
        unit = unit._replace(power=unit.power - power, text=f"1e-{power} {unit.text}")
        name = _FACTOR.sub("", name)
    temperatures = [match[0] for match in TEMPERATURE_IN_TEXT.finditer(name)]
    name = TEMPERATURE_IN_TEXT.sub(" ", name)
    words = _words(name)
    lower = [_plain(word) for word in words]
    role, at = _quantity(words, lower, unit)
    if unit and role and unit.quantity != role:
        unit = None  # I(V) is a current
    role = role or (unit.quantity if unit else "")
    if any(map(_ERROR.fullmatch, lower)) or re.fullmatch(r"d[VUIJC]|[sSu]_[VUIJC]|±.*|\+/?-.*", name.strip()):
        of = role or next((q for word in lower for q in _SYMBOLS if _is_error_of(word, q)), "")
        return Title("error", unit if "%" not in text else None, label="%" if "%" in text else "", of=of)
    if _FUNCTION.search(name) or _PER_SOMETHING.search(_A_RATE.sub("", text)):
        return Title("other")
    if _FREQUENCY.search(text) and (not role or text == "f" or not (unit or text.startswith("F_"))):
        return Title("frequency")
    if _names_temperature(text, lower) and not (unit and role) and not re.search(r"\d", name[1:].replace("1", "")[-3:]):
        return Title("label" if PROCESS.search(text) else "temperature")
    if any(map(_OTHER.fullmatch, lower)):
        return Title("other", label=text)
    if not role and _FOREIGN.search(text):
        return Title("other", label=text)
    if not role:
        return Title(label=text)
    symbol = lower[at] if at >= 0 else ""
    density = unit.density if unit else bool(re.match(r"j|\w*dichte", symbol) or "density" in lower)
    rank = any(map(_FIRST_CHOICE.search, lower)) - 2 * (any(map(_LAST_CHOICE.match, lower)) or symbol == "cs")
    return Title(role, unit, density, _label(name, words[at] if at >= 0 else "", temperatures), rank - ("|" in text))


def headings(notes: list[str]) -> list[Title]:
    """The quantities that the lines just above a table name, as "Capacitance (pF)" does over a column a frequency."""
    titles = (parse_title(line) for line in notes[-2:] if not re.search(r"\b\d", line))
    return [title for title in titles if not title.label]


def _take_unit(text: str) -> tuple[str, Unit | None]:
    for match in reversed(list(_BRACKETS.finditer(text))):
        rest = text[: match.start()] + " " + text[match.end() :]
        if unit := parse_unit(match[0][1:-1]):
            return rest, unit
        inner, unit = _take_trailing_unit(match[0][1:-1])
        if unit:
            return f"{rest} {inner}", unit
    return _take_trailing_unit(text)


def _take_trailing_unit(text: str) -> tuple[str, Unit | None]:
    if unit := parse_unit(text):
        # V and I stand alone as names, Va is the anode's voltage, and neither states a unit.
        return (text, None) if text in "vV" else ("", unit)
    for match in re.finditer(r"\s+in\s+|_in_|[\s_/,:.-]+|(?:(?<=[a-z]{4})|(?<=^[VUIC]))(?=[munp][AVF]$)", text):
        name, rest = text[: match.start()], text[match.end() :]
        if not (unit := parse_unit(rest)):
            continue
        words = _words(name)
        # The A of "Diode A" is no unit, and the V of "Anode V" is its name.
        if len(rest) > 1 or "/" in match[0] or _quantity(words, list(map(_plain, words)), unit)[0] == unit.quantity:
            return name, unit
    return text, None


def _words(name: str) -> list[str]:
    words: list[str] = []
    for word in re.findall(r"[^\W_]+", name):
        known = any(re.fullmatch(pattern, word.lower()) for pattern in _SYMBOLS.values())
        words += [word] if known else re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^[VUIJ])(?=[A-Z][a-z])", " ", word).split()
    return words


def _plain(word: str) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFD", word.lower()) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", letters)


def _quantity(words: list[str], lower: list[str], unit: Unit | None) -> tuple[str, int]:
    """The quantity that a name stands for, and the position of the word that says so."""
    for patterns in (_WORDS, _SYMBOLS):
        found = [(q, at) for at, word in enumerate(lower) for q in patterns if re.fullmatch(patterns[q], word)]
        if patterns is _SYMBOLS:
            # In "Sample C" and "Temp C" the letter is no symbol.
            found = [(q, at) for q, at in found if not (at and lower[at] == "c" and not unit)]
            found = [
                (q, at) for q, at in found if q != "capacitance" or not unit or unit.quantity == q or len(words) < 2
            ]
            bare = [pair for pair in found if len(lower[pair[1]]) == 1]
            found = bare or found
        if found:
            agreeing = [pair for pair in found if unit and pair[0] == unit.quantity]
            return (agreeing or found)[0 if found[0][1] == 0 and patterns is _SYMBOLS else -1]
    if lower == ["in"]:
        return "current", 0
    return ("voltage", lower.index("bias")) if "bias" in lower and not unit else ("", -1)


def _is_error_of(word: str, quantity: Quantity) -> bool:
    return bool(re.fullmatch(_SYMBOLS[quantity], re.sub(r"^[dδσ]|(?:err|std|sd)$", "", word)))


def _names_temperature(text: str, lower: list[str]) -> bool:
    if any(map(_TEMPERATURE.fullmatch, lower)):
        return True
    return text == "T" or bool(re.fullmatch(r"(?i)t\w{0,8}[\s_(\[/]+(?:k|°?c|deg ?c)[)\]]?", text))


def _label(name: str, word: str, temperatures: list[str]) -> str:
    if word:
        whole = word.lower() == "bias" or any(re.fullmatch(pattern, _plain(word)) for pattern in _WORDS.values())
        rest = "" if whole else word[1:] if word[0].lower() in "vuijc" and word[-1] not in "VI" else word[:-1]
        before, _, after = name.rpartition(word) if not name.startswith(word) else name.partition(word)
        name = before + rest + after
    name = re.sub(r"(?i)\bdensity\b|[][(){}|@]", " ", name)
    return " ".join([*name.strip(" _.,:/-").split(), *map(str.strip, temperatures)])
