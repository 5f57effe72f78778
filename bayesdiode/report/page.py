"""The report as one HTML file, and its short form for a notebook."""

from collections.abc import Sequence
from functools import cache

import jinja2

from bayesdiode.report import tables
from bayesdiode.report.curves import one_line
from bayesdiode.report.plots.figures import Figure, drawn
from bayesdiode.report.plots.plans import plans
from bayesdiode.report.record import Record


@cache
def templates(*packages: str) -> jinja2.Environment:
    """The report's, after those of the given packages. Every value is escaped."""
    loaders = [jinja2.PackageLoader(package) for package in (*packages, "bayesdiode.report")]
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def report_html(result: Record, figures: Sequence[Figure]) -> str:
    names = [one_line(fitted.curve.name) for fitted in result.curves]
    title = " and ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} more curves"
    template = templates().get_template("report.html")
    return template.render(result=result, title=title, figures=figures, tables=tables)


def notebook_html(result: Record) -> str:
    figures = [drawn(plan) for plan in plans(result) if plan.section == "fit"]
    return templates().get_template("notebook.html").render(result=result, figures=figures, tables=tables)
