"""Numbers and parameters as they are set on a page."""

import re

from bayesdiode.circuit.laws import temperature_laws
from bayesdiode.circuit.places import placed
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import labels
from bayesdiode.report.numbers import plain
from bayesdiode.report.text import estimate_text

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MEANINGS = {
    "T": "temperature",
    "Phi": "barrier height",
    "Phi_difference": "C–V barrier less I–V barrier",
    "dBV_dT": "change of the breakdown voltage with temperature",
    "B": "prefactor of Is",
    "richardson": "Richardson constant",
    "layer_factor": "Richardson constant over the material's",
}


def pretty(text: str) -> str:
    """A formatted number with a true minus and power of ten: -2e-9 becomes −2×10⁻⁹."""
    text = re.sub(r"(?<=[\d)])e\+?(-?)0*(\d+)", lambda m: "×10" + (m[1] + m[2]).translate(_RAISED), text)
    return re.sub(r"-(?=\d)", "−", text)


def estimate_words(estimate: Estimate) -> str:
    return pretty(estimate_text(estimate))


def interval_words(estimate: Estimate) -> str:
    """The 95 % interval, with enough digits to tell its ends apart. A limit has none."""
    if estimate.bound or estimate.fixed:
        return ""
    low, high = estimate.ci95
    digits = next((k for k in range(2, 9) if high - low > 24 * 10.0**-k * max(abs(low), abs(high))), 9)
    first, second = (plain(end, estimate.unit, digits) for end in (low, high))
    ends = [re.fullmatch(r"(-?\d+)\.?(\d*)(\S*)(.*)", end) for end in (first, second)]
    if not (ends[0] and ends[1] and ends[0][4] == ends[1][4]):
        return pretty(f"{first} to {second}")
    # Ends of one size get their trailing zeros back: 1.45 to 1.50.
    alike = ends[0][3] == ends[1][3] and f"{low:e}"[-4:] == f"{high:e}"[-4:]
    decimals = max(len(ends[0][2]), len(ends[1][2])) * alike
    first, second = (f"{end[1]}.{end[2].ljust(decimals, '0')}".rstrip(".") + end[3] for end in ends if end)
    return pretty(f"{first} to {second}{ends[0][4]}")


def meanings(result: Conclusions) -> dict[str, str]:
    """A few words for each parameter of the best model. An element's are found by its kind, whatever its name."""
    law = temperature_laws().get(result.best.law)
    common = _MEANINGS | {slot.name: slot.meaning for slot in (law.SLOTS if law else ()) if slot.meaning}
    found = {name: common.get(name, "") for name in result.parameters}
    for part, label in zip(result.best.parts, labels(result), strict=True):
        words = dict(common)
        for element, place in placed(part.card.circuit):
            words |= element.meanings(place)
        found |= {key: text for name, text in words.items() for key in (name, name + label) if key in found}
    return found


def averaged_meanings(result: Conclusions) -> dict[str, str]:
    """The average has the main junction's n and Is, whatever the best model calls them."""
    return {"n": "ideality factor", "Is": "saturation current"} | meanings(result)
