"""The page's HTML. Its tables are those of the report."""

from typing import Any

from bayesdiode.report.page import templates


def render(template: str, **values: Any) -> str:
    return templates("bayesdiode.web").get_template(template).render(**values)
