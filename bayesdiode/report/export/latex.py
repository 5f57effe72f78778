"""The parameters as a LaTeX tabular that needs no package."""

import re

from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import labels, one_line
from bayesdiode.report.text import estimate_text
from bayesdiode.report.typography import averaged_meanings, meanings

_ESCAPES = {character: "\\" + character for character in "&%$#_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "[": "{[}", "]": "{]}"}
_ESCAPES |= {"<": "$<$", ">": "$>$", "|": "$|$", "–": "--", "−": "$-$", "Ω": r"$\Omega$", "µ": r"$\mu$", "μ": r"$\mu$"}
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_NUMBER = r"-?\d+(?:\.\d+)?"
_VALUE = re.compile(
    rf"(?:[<>] )?(?:\({_NUMBER} [±+][^)]*\)|{_NUMBER}(?: ± {_NUMBER}| \+{_NUMBER} −{_NUMBER})?)(?:e[-+]?\d+)?(?= |$|\))"
)


def escaped(text: str) -> str:
    text = "".join(_ESCAPES.get(character, character) for character in one_line(text))
    return re.sub(f"[{_RAISED}]+", lambda m: f"$^{{{m[0].translate(str.maketrans(_RAISED, '-0123456789'))}}}$", text)


def parameters_tex(result: Conclusions) -> str:
    """With rivals, the parameters that the models share are averaged, as in the printed result."""
    words, parameters = meanings(result), dict(result.parameters)
    notes = [f"Model: {result.verdict.model}"]
    if result.verdict.rivals and len(result.curves) == 1:
        words, parameters = averaged_meanings(result), dict(result.averaged)
        notes = [f"Averaged over the models; the most probable is {result.verdict.model}"]
    if len(result.curves) > 1:
        notes += [
            f"{label}: {fitted.curve.name}, {fitted.conditions.temperature.value:.5g} K"
            for fitted, label in zip(result.curves, labels(result), strict=True)
        ]
    if not result.verdict.adequate:
        notes.append("No model fits the data, so these values should not be quoted.")
    lines = [
        "% Posterior medians with 68 % intervals; limits are one-sided at 95 %.",
        *(f"% Curve: {escaped(fitted.curve.name)}" for fitted in result.curves),
        r"\begin{tabular}{lll}",
        r"\hline",
        r"Parameter & Value & Meaning \\",
        r"\hline",
        *(rf"{escaped(name)} & {latex_value(x)} & {escaped(words.get(name, ''))} \\" for name, x in parameters.items()),
        r"\hline",
        *(rf"\multicolumn{{3}}{{l}}{{{escaped(note)}}} \\" for note in notes),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def latex_value(estimate: Estimate) -> str:
    """The numbers as mathematics, and the unit and the words between them as text."""
    text = estimate_text(estimate)
    words, numbers = _VALUE.split(text), [*map(_mathematics, _VALUE.findall(text)), ""]
    return "".join(escaped(word) + number for word, number in zip(words, numbers, strict=True))


def _mathematics(number: str) -> str:
    number = re.sub(rf" \+({_NUMBER}) −({_NUMBER})", r"^{+\1}_{-\2}", number).replace("±", r"\pm")
    return "$" + re.sub(r"e\+?(-?)0*(\d+)$", r" \\times 10^{\1\2}", number) + "$"
