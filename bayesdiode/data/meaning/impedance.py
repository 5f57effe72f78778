"""A capacitance from an impedance and its frequency.

With Z = R + jX, a capacitor in series with a resistor has Cs = −1/(ωX), and one in parallel Cp = Cs/(1 + (R/X)²).
"""

import re

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.sheet import Column
from bayesdiode.data.meaning.fields import SIGNALS, Field
from bayesdiode.data.meaning.options import Wishes, listing
from bayesdiode.data.notes.frequency import hertz_in, stated_frequency
from bayesdiode.data.titles import parse_title
from bayesdiode.data.units import normal

_OHMS = r"(?=.*(?:ohm|ω))"
_PARTS = {
    "imaginary": rf"""-? ?(?:z ?(?:''|"|′′)|z[_ ]?(?:im(?:ag\w*)?|i)\b|im(?:ag\w*)?[ _(]*z\b|reactance|xs?\b{_OHMS})""",
    "real": rf"z ?['′]|z[_ ]?(?:re(?:al)?|r)\b|re(?:al)?[ _(]*z\b|(?:rs?|resistance)\b{_OHMS}",
    "modulus": r"\|z\||z[_ ]?(?:mod|abs|mag)|z\b|impedance",
    "phase": r"-? ?(?:z[_ ]?ph|phase|theta|θ|φ|phi\b|angle)",
}
_AGREEMENT = 0.01


def add_capacitance(fields: list[Field], wishes: Wishes, notes: list[str]) -> None:
    """Give a table of impedances the columns Cs and Cp, which --capacitance-column can name."""
    parts: dict[str, Field] = {}
    for f in fields:
        title = normal(f.column.title).lower()
        if not f.column.is_text and (part := next((p for p in _PARTS if re.match(_PARTS[p], title)), None)):
            parts.setdefault(part, f)
    polar = "imaginary" not in parts and {"modulus", "phase"} <= parts.keys()
    wanted = wishes.columns.get("capacitance", "").lower()
    if "modulus" in parts and not (
        polar or "imaginary" in parts or wishes.columns or {f.role for f in fields} & {"", *SIGNALS}
    ):
        raise InputError(
            f"it holds an impedance ({parts['modulus'].column.title}) without its phase, so it gives no capacitance. "
            "Export the phase too, or the capacitance."
        )
    if (
        not ("imaginary" in parts or polar)
        or any(f.role == "capacitance" for f in fields)
        or "current" in wishes.columns
    ):
        return
    timed = stated_frequency(notes) or any(f.role == "frequency" for f in fields)
    if polar and not timed and not re.search(r"(?i)ohm|Ω|\||imped", normal(parts["modulus"].column.title)):
        return  # Z and an angle may be a position.
    used = [parts[name] for name in (("modulus", "phase") if polar else ("real", "imaginary")) if name in parts]
    titles = listing([f.column.title for f in used])
    series, parallel = _capacitances(parts, polar, _frequency(fields, notes, titles))
    apart = np.nanmax(series / parallel - 1, initial=0)
    if (wanted and wanted not in ("cs", "cp")) or (not wanted and apart > _AGREEMENT):
        raise InputError(
            f"it holds an impedance ({titles}), whose capacitance depends on the circuit by up to {100 * apart:.3g} %. "
            "Give --capacitance-column Cs for a resistance in series, or Cp for one in parallel."
        )
    for f in fields:
        if (f.role in ("current", "") and f not in used) or f in parts.values():
            f.become("other", False)
    circuits = {"Cs": (series, "series"), "Cp": (parallel, "parallel")}
    name = wanted.title() or ("Cp" if polar or "real" in parts else "Cs")
    column = Column(fields[-1].column.position + 1, circuits[name][0], [name])
    how = f"of the impedance ({titles}) as a {circuits[name][1]} circuit"
    fields.append(Field(column, parse_title(f"{name} (F)"), how=how))


def _frequency(fields: list[Field], notes: list[str], titles: str) -> Array | float:
    for f in fields:
        if f.role == "frequency" and not f.column.is_text:
            return f.column.values * hertz_in(f.column.title)
    if stated := stated_frequency(notes):
        return stated.value
    raise InputError(
        f"it holds an impedance ({titles}) but no frequency, so it gives no capacitance. "
        "Add a line such as 'Frequency: 100 kHz' above the table."
    )


def _ohms(f: Field) -> Array:
    prefix = re.search(r"(?<![a-zA-Z])([kKMG]?) ?(?:[Oo]hm|OHM|Ω)", normal(f.column.title))
    return f.column.values * {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}.get(prefix[1] if prefix else "", 1.0)


def _capacitances(parts: dict[str, Field], polar: bool, frequency: Array | float) -> tuple[Array, Array]:
    if polar:
        phase, title = parts["phase"].column.values, parts["phase"].column.title.lower()
        radians = "rad" in title or not (re.search("deg|°", title) or np.any(np.abs(phase) > np.pi))
        impedance = _ohms(parts["modulus"]) * np.exp(1j * (phase if radians else np.radians(phase)))
    else:
        impedance = (_ohms(parts["real"]) if "real" in parts else 0) + 1j * _ohms(parts["imaginary"])
    # Programs differ in the sign that they give a capacitor's reactance. The rarer sign is an inductor's.
    reactance = impedance.imag * (1 if np.nansum(np.sign(impedance.imag)) > 0 else -1)
    series = 1 / (2 * np.pi * frequency * np.where(reactance > 0, reactance, np.nan))
    return series, series / (1 + (impedance.real / reactance) ** 2)
