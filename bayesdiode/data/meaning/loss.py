"""What a capacitance meter gives beside the capacitance: its mode, and a conductance, a D or a resistance."""

import re
from typing import Any

from bayesdiode.data.constants import Array
from bayesdiode.data.meaning.fields import Field
from bayesdiode.data.meaning.pairs import Pair
from bayesdiode.data.quantity import PREFIXES
from bayesdiode.data.units import normal

_END = r"(?![a-z/])"
_KINDS = {
    "G": rf"g[pm]?{_END}|conductance",
    "D": rf"d{_END}|dissipation|tan ?[d(δ]",
    "Rs": rf"rs{_END}",
    "Rp": rf"rp{_END}",
}
_UNIT = re.compile(r"[(\[/ _]([pnuµμmkKMG]?) ?(?:S|[Ss]iemens|[Oo]hms?|Ω|Ω)[)\]]?$")
_MODES = {"series": r"(?<![a-z])c_?s(?:er(?:ies)?)?(?![a-z])", "parallel": r"(?<![a-z])c_?p(?:ar(?:allel)?)?(?![a-z])"}
_NOTED = {"series": r"\bcs ?[-,/]? ?(?:rs|d|q)\b|mode\W+series", "parallel": r"\bcp ?[-,/]? ?(?:rp|d|q|gp?)\b"}


def meter_fields(fields: list[Field], pair: Pair, pairs: list[Pair], notes: list[str], rows: Array) -> dict[str, Any]:
    """The fields of a `Curve` that these rows give."""
    if pair.signal.role != "capacitance":
        return {}
    title, text = normal(pair.signal.column.title).lower(), " ".join(notes[-40:]).lower()
    modes = [mode for mode, words in _MODES.items() if re.search(words, title)]
    modes = modes or [mode for mode, words in _NOTED.items() if re.search(words, text)]
    found: dict[str, Any] = {"mode": modes[0] if len(modes) == 1 else ""}
    losses = [(f, kind) for f in fields if f.role in ("", "other") and (kind := _kind(f))]
    own = [one for one in pairs if one.signal.role == "capacitance"]
    if losses:
        losses = [(f, kind) for f, kind in losses if kind == losses[0][1]]
    # A density's conductance may be per area or not.
    if len(losses) == len(own) and not pair.signal.title.density:
        f, kind = losses[own.index(pair)]
        unit = None if kind == "D" else _UNIT.search(f.column.title)
        factor = PREFIXES.get(unit[1].replace("K", "k"), 1.0) if unit else 1.0
        found |= {"loss": f.column.values[rows] * factor, "loss_kind": kind}
    return found


def _kind(f: Field) -> str:
    title = "" if f.column.is_text else normal(f.column.title).lower()
    return next((kind for kind, words in _KINDS.items() if re.match(words, title)), "")
