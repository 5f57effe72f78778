"""LaTeX tables, with their markup taken off."""

import re
from dataclasses import replace

from bayesdiode.data.formats.delimited import delimited
from bayesdiode.data.formats.sheet import Sheet

_ARGUMENT = r"\{(?:[^{}\n]|\{[^{}\n]{0,80}\}){0,200}\}"
_LAYOUT = re.compile(
    rf"(?<!\\)%[^\n]*|\\(?:begin|end|label|cline|cmidrule(?:\(\w*\))?|usepackage|documentclass)"
    rf"(?:\[[^]\n]{{0,80}}\]|{_ARGUMENT})*|\\(?:hline|toprule|midrule|bottomrule|centering)\b"
)
_SPAN = re.compile(rf"\\multicolumn\{{(\d\d?)\}}{_ARGUMENT}({_ARGUMENT})")
_SIGNS = {"pm": "±", "times": "×", "cdot": "×", "mu": "µ", "textmu": "µ", "upmu": "µ", "micro": "µ", "sigma": "σ"}
_SIGNS |= {"milli": "m", "nano": "n", "pico": "p", "femto": "f", "kilo": "k", "centi": "c", "mega": "M", "per": "/"}
_SIGNS |= {"volt": "V", "ampere": "A", "farad": "F", "kelvin": "K", "meter": "m", "metre": "m", "hertz": "Hz"}
_SIGNS |= {"squared": "2", "circ": "°", "degree": "°", "celsius": "°C", "degreeCelsius": "°C", "Delta": "Δ"}
_SIGNS |= {word: word for word in ("ln", "log", "lg", "mV", "mA", "uA", "nA", "pA", "pF", "nF", "V", "A", "F")}


def sheet(text: str) -> Sheet | None:
    if not re.search(r"\\begin\{(?:tabular|longtable|array)|&[^\n&]{0,200}\\\\", text[:20_000]):
        return None
    text = _SPAN.sub(lambda span: span[2] + "&" * (int(span[1]) - 1), _LAYOUT.sub("", text))
    text = re.sub(r"\\\\(?:\[[^]\n]{0,20}\])?[ \t]*\n?", "\n", text.replace("\t", " "))
    text = re.sub(r"\\square(\\\w+\\met(?:er|re))", r"\1\\squared", text).replace("}{", "} {")
    text = re.sub(r"\\([a-zA-Z]+)", lambda command: _SIGNS.get(command[1], ""), text)
    text = re.sub(r"\\[,;:! ]|~", " ", text).replace("\\%", "%").replace("--", "-")
    text = re.sub(r"[${}]", "", text).replace("^°", "°").replace("&", "\t")
    return replace(delimited(text, "\t"), format="LaTeX table", noun="row")
