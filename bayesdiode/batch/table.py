"""The CSV files."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bayesdiode.batch.die import Die
from bayesdiode.batch.places import Place
from bayesdiode.batch.screening import Screened
from bayesdiode.batch.specs import Spec
from bayesdiode.report.export.cells import text_cell

_BESIDE = ("", "_sd", "_low95", "_high95", "_bound", "_limit")


class Row(NamedTuple):
    file: str
    die: Die
    place: Place | None
    screened: Screened | None
    outlier: str
    """Why it is one."""

    @property
    def reason(self) -> str:
        return self.die.reason or (self.screened.reason if self.screened else "")


class Sheet:
    """CSV text that a spreadsheet can't take for formulas."""

    def __init__(self, titles: Iterable[str]) -> None:
        self._text = io.StringIO()
        self._writer = csv.writer(self._text, lineterminator="\n")
        self.add(titles)

    def add(self, cells: Iterable[Any]) -> None:
        self._writer.writerow(map(_cell, cells))

    def text(self) -> str:
        return self._text.getvalue()


class DieSheet(Sheet):
    """summary.csv"""

    def __init__(self, parameters: Sequence[str], specs: Sequence[Spec]) -> None:
        self._parameters = parameters
        screening = ["screen", "p_pass", *(f"p({spec.text})" for spec in specs)] if specs else []
        before = ["file", "curve", "status", "model", "strength", "probability", "rivals", *screening]
        after = ["temperature", "wafer", "x", "y", "outlier", "reason", "warnings"]
        # A card may call a parameter y, or status.
        names = [f"{name}_value" if name in (*before, *after) else name for name in parameters]
        super().__init__([*before, *(name + end for name in names for end in _BESIDE), *after])

    def add_row(self, row: Row) -> None:
        die, screened = row.die, row.screened
        cells: list[Any] = [row.file, die.curve, die.status, die.model, die.strength]
        cells += [_chance(die.contenders[0].probability) if die.contenders else None]
        cells += [" ".join(model.name for model in die.contenders[1:])]
        if screened:
            cells += [screened.outcome, *map(_chance, (screened.probability, *screened.each))]
        for name in self._parameters:
            x = die.parameters.get(name)
            cells += [x.median, x.sd, *x.ci95, "fixed" if x.fixed else x.bound, x.limit] if x else [None] * len(_BESIDE)
        self.add([*cells, die.temperature, *(row.place or [None] * 3), row.outlier, row.reason, " ".join(die.warnings)])


def table_text(titles: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    sheet = Sheet(titles)
    for row in rows:
        sheet.add(row[title] for title in titles)
    return sheet.text()


def _chance(probability: float | None) -> float | None:
    return None if probability is None else round(probability, 4)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.9g}"
    return text_cell(value) if isinstance(value, str) else value
