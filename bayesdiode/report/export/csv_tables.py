"""The parameters and the fitted curve as CSV, in full precision."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import best_curve, prediction_at, signal_unit, wild_mask
from bayesdiode.report.export.cells import text_cell

_PARAMETERS = "parameter median sd ci68_low ci68_high ci95_low ci95_high best unit bound limit fixed model adequate"
_CURVE = "voltage measured best median low high noise_sd offset wild unit curve"


def parameters_csv(result: Conclusions) -> str:
    verdict = result.verdict
    rows = (
        [name, x.median, x.sd, *x.ci68, *x.ci95, x.best, x.unit, x.bound, x.limit, x.fixed]
        for name, x in result.parameters.items()
    )
    return _csv(_PARAMETERS.split(), ([*row, verdict.model, verdict.adequate] for row in rows))


def curve_csv(result: Conclusions) -> str:
    return _csv(_CURVE.split(), _points(result))


def _points(result: Conclusions) -> Iterator[list[Any]]:
    for k, fitted in enumerate(result.curves):
        voltage, noise = fitted.selection.voltage, fitted.noise
        band, best = prediction_at(result, voltage, k), best_curve(result.best, voltage, k)
        columns = (voltage, fitted.selection.signal, best, band.median, band.low, band.high, noise.sd)
        for *numbers, wild in zip(*(column.tolist() for column in (*columns, wild_mask(fitted))), strict=True):
            yield [*numbers, noise.offset, wild, signal_unit(fitted), fitted.curve.name]


def _csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else ""
    if isinstance(value, str):
        return text_cell(value)
    return "" if value is None else str(value).lower()
