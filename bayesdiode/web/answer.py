"""A result as the page shows it."""

from typing import Any

from bayesdiode.report import tables
from bayesdiode.report.curves import of_kind, typical
from bayesdiode.report.result import Result
from bayesdiode.report.text import headline_parameters
from bayesdiode.report.typography import averaged_meanings, estimate_words, interval_words
from bayesdiode.web.answer_charts import answer_charts, rivals_of
from bayesdiode.web.render import render


def answer_of(result: Result, recipe: dict[str, str]) -> dict[str, Any]:
    currents, words = of_kind(result, "iv"), averaged_meanings(result)
    shown = headline_parameters(result)
    rows = [(name, words.get(name, ""), estimate_words(x), interval_words(x)) for name, x in shown.items()]
    html = render(
        "answer.html",
        result=result,
        tables=tables,
        averaged=rows,
        rivals=rivals_of(result),
        currents=currents,
        typical=typical(result, currents) if currents else 0,
        recipe=recipe,
    )
    return {"html": html, "charts": answer_charts(result)}


def row_of(result: Result) -> dict[str, Any]:
    """For the table of devices. The values of a model that doesn't fit aren't to be quoted, so there are none."""
    verdict = result.verdict
    shown = headline_parameters(result) if verdict.adequate else {}
    return {
        "model": verdict.model if verdict.adequate else "none fits",
        "strength": (verdict.strength if len(result.models) > 1 else "the only one tried") * verdict.adequate,
        "parameters": {
            name: {"text": estimate_words(x), "value": x.median if x.limit is None else x.limit, **x.to_dict()}
            for name, x in shown.items()
        },
    }
