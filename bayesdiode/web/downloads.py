"""The files that a result offers."""

import io
from collections.abc import Callable
from pathlib import Path

from bayesdiode.report.store.save import TEXTS
from bayesdiode.report.store.storage import DOCUMENT
from bayesdiode.web.job import Outcome
from bayesdiode.web.saved import RECIPES, archive


def download(outcome: Outcome, name: str, write_report: Callable[[], object]) -> tuple[Path | io.BytesIO, str] | None:
    """The content and the name to save it under. ``name`` is only compared, and never joined to a path."""
    folder, report = outcome.folder, outcome.folder / "report"
    ready = {upload.key: (upload.path, upload.name) for upload in outcome.task.inputs}
    ready[DOCUMENT] = folder / DOCUMENT, DOCUMENT
    if name in ready:
        return ready[name]
    if not (name in (*TEXTS, "figures.zip", "result.zip") or name.endswith(".svg")):
        return None
    write_report()
    figures = sorted(report.glob("figures/*.svg"))
    if name == "figures.zip":
        return archive((path.name, path) for path in figures), name
    if name == "result.zip":
        members = [(upload.name, upload.path) for upload in outcome.task.inputs]
        members += [(own, folder / own) for own in RECIPES.values() if (folder / own).is_file()]
        written = [path for path in (*sorted(report.iterdir()), *figures) if path.is_file()]
        # In a folder of their own, so that an input called curve.csv keeps its place.
        members += [(f"result/{path.relative_to(report).as_posix()}", path) for path in written]
        return archive(members), name
    return next(((path, name) for path in (*report.iterdir(), *figures) if path.name == name), None)
