"""Writing a result's folder."""

import os
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path

from bayesdiode.data.curve import Curve
from bayesdiode.report.export.csv_tables import curve_csv, parameters_csv
from bayesdiode.report.export.latex import parameters_tex
from bayesdiode.report.export.spice import spice_library
from bayesdiode.report.page import report_html
from bayesdiode.report.plots.figures import figures_of
from bayesdiode.report.plots.plans import possible_figures
from bayesdiode.report.record import Record
from bayesdiode.report.store.files import check_writable
from bayesdiode.report.store.guard import Guard, file_digest
from bayesdiode.report.store.storage import ARRAYS, DOCUMENT, stored, untouched_files, untouched_pair
from bayesdiode.report.store.transaction import is_interrupted, replace_files

TEXTS = ("report.html", "parameters.csv", "parameters.tex", "curve.csv", "model.lib")
_LARGEST_CARD = 100_000


def check_folder(folder: Path, curves: Sequence[Curve], force: bool = False) -> None:
    """Refuse, before the fit, a folder in which `save` might have to replace a file of the user's."""
    figures = [path.name for name in possible_figures(curves) for path in (folder / "figures").glob(f"{name}.svg")]
    names = [*TEXTS, DOCUMENT, ARRAYS, *(f"figures/{name}" for name in ("evidence.svg", *figures))]
    _check(folder, dict.fromkeys(names), _guard(curves, force))


def save(result: Record, folder: str | os.PathLike[str], force: bool = False) -> None:
    """Write the report, its figures, the tables, the SPICE model and what `load` needs. Other files stay."""
    path = check_writable(folder)
    guard = _guard([fitted.curve for fitted in result.curves], force)
    _check(path, [*TEXTS, DOCUMENT, ARRAYS], guard)
    figures = figures_of(result)
    page, tables = report_html(result, figures), (parameters_csv(result), parameters_tex(result), curve_csv(result))
    texts = zip(TEXTS, (page, *tables, spice_library(result)), strict=True)
    files = {name: text.encode("utf-8", "replace") for name, text in texts}
    files |= {f"figures/{figure.name}.svg": figure.svg for figure in figures}
    files |= stored(result, files)
    _check(path, files, guard)
    replace_files(path, files, [name for name in untouched_files(path) if not guard.is_input(path / name)])


def _check(folder: Path, names: Iterable[str], guard: Guard) -> None:
    ours = {*untouched_files(folder), *untouched_pair(folder)}
    targets = {folder / name: name for name in names}
    guard.check(targets, lambda path: targets[path] in ours or is_interrupted(folder, targets[path]))


def _guard(curves: Sequence[Curve], force: bool) -> Guard:
    """A loaded result keeps no path, nor does a card, so these are known by their content."""
    paths = [curve.path for curve in curves if curve.path and os.path.lexists(curve.path)]
    checksums = {one for curve in curves if curve.path not in paths for one in (curve.checksum or "").split()}

    def holds_input(path: Path) -> bool:
        if checksums and file_digest(path) in checksums:
            return True
        return path.stat().st_size < _LARGEST_CARD and "circuit" in tomllib.loads(path.read_text("utf-8-sig"))

    return Guard(tuple(paths), force, holds_input)
