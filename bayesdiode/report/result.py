"""A fit's conclusions, with the ways to show and save them. Each way imports its libraries when it is used."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

import numpy as np

from bayesdiode.infer.analysis import analyse
from bayesdiode.infer.curve.method import ADAPTIVE
from bayesdiode.infer.request import kinds_named
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import chosen
from bayesdiode.report.methods import methods_text
from bayesdiode.report.record import Record, installed
from bayesdiode.report.text import result_text

if TYPE_CHECKING:
    from lmfit.model import ModelResult

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True, eq=False, repr=False)
class Result(Record):
    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the report, its figures, the tables, the SPICE model and what `load` needs.

        A file that the user wrote or changed is replaced only with ``force``, and an input never.
        """
        from bayesdiode.report.store.save import save

        save(self, folder, force)

    def to_arviz(self, model: str | None = None) -> Any:
        """The posterior, log-likelihood, data and predictions: an InferenceData in ArviZ 0.x, a DataTree in 1.x."""
        from bayesdiode.report.export.inference_data import to_arviz

        return to_arviz(self, model)

    def to_lmfit(self, model: str | None = None, *, curve: int = 0) -> "ModelResult":
        """Least squares from the posterior's mode, on the used points, weighted by the inferred noise.

        lmfit has no priors, and takes a smooth misfit for white noise, so its error bars are often the smaller.
        """
        from bayesdiode.report.export.least_squares import to_lmfit

        return to_lmfit(self, chosen(self, curve)[0], model)

    def corner(self, model: str | None = None, **options: Any) -> Any:
        """The sampled parameters as a figure of the corner package, which takes the ``options``."""
        from corner import corner

        fit = self.model(model)
        names = [name for name in fit.priors if name in fit.draws]
        return corner(np.column_stack([fit.draws[name].ravel() for name in names]), **{"labels": names, **options})

    def to_spice(self, model: str | None = None) -> str:
        """The text of a SPICE library, with a plain diode card, and a subcircuit for each curve."""
        from bayesdiode.report.export.spice import spice_library

        return spice_library(self, model)

    def _repr_html_(self) -> str:
        from bayesdiode.report.page import notebook_html

        return notebook_html(self)

    def __str__(self) -> str:
        return "\n".join([result_text(self), *(f"Warning: {warning}" for warning in self.warnings)])

    def __repr__(self) -> str:
        return f"<Result: {self.verdict.headline}>"


def _returning_result(find: Callable[_Arguments, Conclusions]) -> Callable[_Arguments, Result]:
    @wraps(find, assigned=("__doc__",))
    def fit(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Result:
        method = str(options.get("method", ADAPTIVE))
        result = Result(**find(*arguments, **options).contents(), versions=dict(installed(method)))
        models: Any = arguments[1] if len(arguments) > 1 else options.get("models")
        searching = not models or kinds_named(models) == {"cv"}
        return replace(result, methods=methods_text(result, result.versions, method, searching))

    fit.__qualname__ = "fit"  # so that it can be pickled
    return fit


fit = _returning_result(analyse)


def load(folder: str | os.PathLike[str]) -> Result:
    """The result that `Result.save` or ``bayesdiode fit -o`` wrote to a folder, without fitting again."""
    from bayesdiode.report.store.storage import read_record

    return Result(**read_record(folder).contents())
