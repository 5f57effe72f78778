"""The tables of a report, as rows of plain text."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bayesdiode.data.account import of_curve, of_file
from bayesdiode.data.quantity import Measured
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.request import KINDS
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.classical_text import FAILS, FOOTNOTE, ranges_text, value_text
from bayesdiode.report.curves import counterpart, labels
from bayesdiode.report.numbers import plain, with_error
from bayesdiode.report.plots.series_plots import straight_richardson
from bayesdiode.report.text import budget_text, findings_in_order, headline_parameters, noise_text
from bayesdiode.report.typography import averaged_meanings, estimate_words, interval_words, meanings, pretty

_COMPARED = ("n", "Is", "Rs", "Phi", "Vbi", "C0", "N", "gradient")
_SHARED = ("Iph", "Rp")
_IN_WORDS = ("Finding", "Meaning", "Noise", "Left out", "Prior", "Curve", "Model", "Error from", "In the file")


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    title: str = ""
    notes: tuple[str, ...] = ()

    @property
    def wraps(self) -> list[bool]:
        """For each column, whether its lines may break. A number's may not."""
        return [name in _IN_WORDS for name in self.header]


def _table(header: list[str], rows: list[list[str]], title: str = "", notes: tuple[str, ...] = ()) -> Table:
    """Without the empty columns."""
    kept = [k for k in range(len(header)) if any(row[k] for row in rows)]
    return Table([header[k] for k in kept], [[row[k] for k in kept] for row in rows], title, notes)


def findings_table(result: Conclusions) -> Table:
    return _table(["Region", "Finding"], [[pretty(heading), text] for heading, text in findings_in_order(result)])


def _estimates_table(estimates: Mapping[str, Estimate], words: Mapping[str, str]) -> Table:
    rows = [
        [name, estimate_words(x), interval_words(x), words.get(name, ""), pretty(budget_text(x))]
        for name, x in estimates.items()
    ]
    return _table(["Parameter", "Value", "95 % interval", "Meaning", "Error from"], rows)


def averaged_table(result: Conclusions) -> Table:
    """Empty where one model has all the weight."""
    return _estimates_table(headline_parameters(result) if result.verdict.rivals else {}, averaged_meanings(result))


def parameter_tables(result: Conclusions) -> Iterator[Table]:
    """Of several curves of one kind: the shared parameters, and then a row for each curve."""
    parameters, words, suffixes = result.parameters, meanings(result), labels(result)
    numbered = tuple(suffix for suffix in suffixes if suffix[1:].isdecimal())
    own = dict.fromkeys(name.rpartition("_")[0] for name in parameters if name.endswith(numbered))
    if shared := {name: x for name, x in parameters.items() if not name.endswith(numbered)}:
        yield _estimates_table(shared, words)
    # A few columns at a time, so that they fit on a printed page.
    count = -(-len(own) // 4)
    for names in (list(own)[k * len(own) // count : (k + 1) * len(own) // count] for k in range(count)):
        rows = [
            [f"{suffix[1:]}. {fitted.conditions.temperature.value:.5g} K"]
            + [estimate_words(x) if (x := parameters.get(name + suffix)) else "" for name in names]
            for fitted, suffix in zip(result.curves, suffixes, strict=True)
        ]
        yield _table(["Each curve", *names], rows)


def data_table(result: Conclusions) -> Table:
    rows = []
    for number, (fitted, part) in enumerate(zip(result.curves, result.best.parts, strict=True), 1):
        selection, temperature = fitted.selection, fitted.conditions.temperature
        rows.append(
            [
                f"{number}. " * (len(result.curves) > 1) + fitted.curve.name,
                "lit " * selection.lit + KINDS[fitted.curve.kind],
                with_error(temperature.value, temperature.sd, "K"),
                f"{selection.index.size} of {len(fitted.curve)}",
                ", ".join(f"{group.index.size} ({group.reason})" for group in selection.left_out),
                pretty(noise_text(fitted, part.misfit.rms)),
            ]
        )
    turned = any(fitted.selection.voltage_sign < 0 or fitted.selection.signal_sign < 0 for fitted in result.curves)
    notes = ("The file's signs were turned, so that forward bias and forward current are positive.",) * turned
    if (expected := result.curves[0].conditions.schottky_mott) is not None:
        notes += (f"The Schottky–Mott rule expects a barrier of {expected:.2f} eV.",)
    return _table(["Curve", "Kind", "Temperature", "Points used", "Left out", "Noise"], rows, notes=notes)


def reading_table(result: Conclusions) -> Table:
    """What became of the files' lines, and where each value came from. What curves have in common is said once."""
    accounts = [of_file(fitted.curve) | of_curve(fitted.curve) for fitted in result.curves]
    rows = []
    for topic in dict.fromkeys(topic for account in accounts for topic in account):
        said = list(dict.fromkeys(account[topic] for account in accounts if topic in account))
        rows.append([topic, " | ".join(said[:3]) + f" and {len(said) - 3} more" * (len(said) > 3)])
    return Table(["How it was read", "In the file"], rows)


def model_table(result: Conclusions) -> Table:
    rows, compared = [], len(result.models) > 1
    for model in result.models.values():
        chance, misfit = model.probability, max(part.misfit.rms for part in model.parts)
        gap = model.log_evidence - result.best.log_evidence
        rows.append(
            [
                model.name,
                ("< 0.001" if chance < 0.001 else "> 0.999" if chance > 0.999 else f"{chance:.3f}") * compared,
                pretty(f"{model.log_evidence:.2f} ± {max(model.log_evidence_error, 0.01):.2f}"),
                pretty(f"{gap:.1f}") * compared,
                f"{plain(100 * misfit, digits=2)} %" if misfit else "none",
                "" if model.adequate else "doesn't fit",
            ]
        )
    notes = (
        "The misfit is the rms by which least squares misses the curve beyond its noise."
        + compared * " The probability is among the models tried, with prior odds that favour fewer parameters.",
    )
    return _table(["Model", "Probability", "ln Z", "ln Z − best", "Misfit", "Remark"], rows, notes=notes)


def convergence_table(result: Conclusions) -> Table:
    rows = [
        [model.name, f"{model.ess:.0f}", f"{model.rhat:.3f}", "yes" if model.converged else "NO"]
        for model in result.models.values()
        if model.ess is not None
    ]
    notes = ("The other models carry little weight. Their draws are those of their evidence.",) * (
        len(rows) < len(result.models)
    )
    return _table(["Model", "Effective samples", "R-hat", "Converged"], rows, notes=notes)


def classical_tables(result: Conclusions) -> Iterator[Table]:
    for k, fitted in enumerate(result.curves):
        density, extractions = fitted.curve.density, fitted.extractions.values()
        names = [name for name in _COMPARED if any(name in extraction for extraction in extractions)]
        posterior = [counterpart(result, result.best, k, name) for name in names]
        rows = [["posterior", *(estimate_words(x) if x else "" for x in posterior), ""]] if names else []
        first = {name: found[0] for name in _SHARED if (found := [x[name] for x in extractions if name in x])}
        taken = " and ".join(f"{name} = {_said(name, x, density)}" for name, x in first.items())
        notes = [f"The current of {taken} was taken out first."] if first else []
        for extraction in extractions:
            said = {name: _said(name, x, density) for name, x in extraction.values.items()}
            said |= {name: f"{said[name]} {FAILS}" for name in extraction.failing}
            if not extraction.skipped:
                rows.append(
                    [extraction.method, *(said.get(name, "") for name in names), pretty(ranges_text(extraction))]
                )
            others = ", ".join(f"{name} = {text}" for name, text in said.items() if name not in (*names, *first))
            remarks = [f"Doesn't apply. {extraction.skipped}"] if extraction.skipped else list(extraction.notes)
            if remarks := [f"{others}."] * bool(others) + remarks:
                notes.append(f"{extraction.method}: {' '.join(remarks)}")
        notes += [FOOTNOTE] * bool(fitted.extractions.failing())
        title = f"{k + 1}. {fitted.curve.name}" * (len(result.curves) > 1)
        yield _table(["Method", *names, "Range (V)"], rows, title, tuple(notes))


def richardson_note(result: Conclusions) -> str:
    line = straight_richardson(result)
    if line.skipped:
        return f"The classical Richardson line doesn't apply. {line.skipped}"
    values = ", ".join(f"{name} = {_said(name, x, False)}" for name, x in line.values.items())
    if result.curves[0].curve.density:
        values = values.replace("A/K²", "A/(cm² K²)")
    return " ".join([f"A straight line through the Richardson plot gives {values}.", *line.notes])


def _said(name: str, measured: Measured, density: bool) -> str:
    return pretty(value_text(name, measured, density))
