"""The classical methods side by side, as text."""

import textwrap

from bayesdiode.data.conditions import Conditions
from bayesdiode.data.quantity import Measured
from bayesdiode.extract.result import Extraction, Extractions
from bayesdiode.report.numbers import plain, with_error

_COLUMNS = ("n", "Is", "Rs", "Vbi", "C0", "N", "gradient", "Phi")
# By the name without its suffix, so that Is serves Is1 and Is_high too.
_UNITS = {
    "Is": "A",
    "Im": "A",
    "Iph": "A",
    "Rs": "Ω",
    "Rp": "Ω",
    "Phi": "eV",
    "C0": "F",
    "C1": "F",
    "N": "cm⁻³",
    "W0": "cm",
    "Nss": "cm⁻² eV⁻¹",
}
_UNITS |= {"V_B": "V", "Vbi": "V", "Vk": "V", "Vm": "V", "gradient": "cm⁻⁴", "B": "A/K²", "richardson": "A cm⁻² K⁻²"}
_PER_AREA = {"A": "A/cm²", "Ω": "Ω cm²", "F": "F/cm²"}
_SHARED = {
    "Iph": "The photocurrent, Iph = {}, was taken out first.",
    "Rp": "The plateau at low bias gives Rp = {}; its current was taken out first.",
}
FAILS = "†"
FOOTNOTE = f"{FAILS} The method's assumption fails on this curve, so the value may be off by more than its error."
_WIDTH = 100
_NO_BREAK = "\N{NO-BREAK SPACE}"


def unit_of(name: str, density: bool = False) -> str:
    """The unit of one of a method's values, for a curve of currents or of densities."""
    unit = _UNITS.get(name) or _UNITS.get(name.split("_")[0].rstrip("1234"), "")
    return _PER_AREA.get(unit, unit) if density else unit


def value_text(name: str, measured: Measured, density: bool) -> str:
    # An exact curve's error would otherwise call for a dozen digits.
    sd = measured.sd if measured.sd > 1e-6 * abs(measured.value) else None
    return with_error(measured.value, sd, unit_of(name, density))


def ranges_text(extraction: Extraction) -> str:
    return "; ".join(f"{low:.3g} to {high:.3g}" for low, high in extraction.ranges)


def extractions_text(extractions: Extractions, conditions: Conditions | None = None, density: bool = False) -> str:
    """A table of the main values, then each method's other values and notes, or why it doesn't apply."""

    def marked(extraction: Extraction, name: str) -> str:
        return value_text(name, extraction[name], density) + f" {FAILS}" * (name in extraction.failing)

    applied = [extraction for extraction in extractions.values() if not extraction.skipped]
    columns = [name for name in _COLUMNS if any(name in extraction for extraction in applied)]
    rows = [["method", *columns, "range (V)"]]
    for extraction in applied:
        cells = [marked(extraction, name) if name in extraction else "" for name in columns]
        rows.append([extraction.method, *cells, ranges_text(extraction)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] if applied else ["No method applies."]
    lines.append("")

    for name, sentence in _SHARED.items():
        if givers := [extraction for extraction in applied if name in extraction]:
            best = next((extraction for extraction in givers if "Rs" in extraction), givers[0])
            lines += [sentence.format(value_text(name, best[name], density)), ""]
    told = (*columns, *_SHARED)
    indent = max(map(len, extractions), default=0) + 2
    for name, extraction in extractions.items():
        others = [f"{key} = {marked(extraction, key)}" for key in extraction.values if key not in told]
        parts = [", ".join(text.replace(" ", _NO_BREAK) for text in others) + "."] if others else []
        parts += [f"Doesn't apply. {extraction.skipped}"] if extraction.skipped else extraction.notes
        lines += textwrap.wrap(
            " ".join(parts), _WIDTH, initial_indent=name.ljust(indent), subsequent_indent=" " * indent
        )
    if conditions is not None and conditions.schottky_mott is not None:
        lines += ["", f"The Schottky–Mott rule expects Phi = {plain(conditions.schottky_mott, 'eV')}."]
    if applied:
        lines += [
            "",
            "Each error covers the noise, the stated uncertainties, the choice of range and the method's bias.",
        ]
    if any(extraction.failing for extraction in applied):
        lines.append(FOOTNOTE)
    return "\n".join(lines).replace(_NO_BREAK, " ").rstrip()
