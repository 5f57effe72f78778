"""Every classical method, run side by side."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from bayesdiode.data.choose import select
from bayesdiode.data.conditions import Conditions, DeviceOptions, conditions_of
from bayesdiode.data.curve import Curve, Kind
from bayesdiode.data.errors import unknown
from bayesdiode.data.selection import Selection
from bayesdiode.extract.bias import with_own_errors
from bayesdiode.extract.branch import Branch, forward_branch
from bayesdiode.extract.card_rhoderick import card_rhoderick
from bayesdiode.extract.cheung import cheung
from bayesdiode.extract.copies import Sweep, resample
from bayesdiode.extract.derivative import derivative
from bayesdiode.extract.integral import integral
from bayesdiode.extract.kaminski import kaminski
from bayesdiode.extract.mott_schottky import graded, mott_schottky
from bayesdiode.extract.norde import norde
from bayesdiode.extract.peak import peak
from bayesdiode.extract.result import Extraction, Extractions, NotApplicable
from bayesdiode.extract.semilog import rhoderick, semilog
from bayesdiode.extract.werner import werner
from bayesdiode.extract.zx import z_x

_TWO_SIDED = "The curve conducts in both polarities, so these values blend two contacts. A fit separates them."


class Method(NamedTuple):
    kind: Kind
    run: Callable[[Any], Extraction]
    """Takes a `Branch` for I–V and a `Sweep` for C–V."""


METHODS = {
    "semilog": Method("iv", semilog),
    "rhoderick": Method("iv", rhoderick),
    "cheung": Method("iv", cheung),
    "werner": Method("iv", werner),
    "norde": Method("iv", norde),
    "kaminski": Method("iv", kaminski),
    "peak": Method("iv", peak),
    "derivative": Method("iv", derivative),
    "integral": Method("iv", integral),
    "mott-schottky": Method("cv", mott_schottky),
    "graded": Method("cv", graded),
    "z-x": Method("cv", z_x),
}
WITH_LAYER = {"card-rhoderick": Method("iv", card_rhoderick)}
"""These join the others where the thickness of an interfacial layer is given."""
EVERY_METHOD = METHODS | WITH_LAYER


def extract_all(
    curve: Curve,
    *,
    methods: Iterable[str] | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    seed: int = 0,
    **options: Unpack[DeviceOptions],
) -> Extractions:
    """The classical methods for this kind of curve, as in ``extract_all(curve, temperature=300)["cheung"]["n"]``.

    The options are those of `fit`: ``temperature``, ``area``, ``material``, ``richardson`` and so on.
    """
    names = None if methods is None else [methods] if isinstance(methods, str) else list(methods)
    for name in names or ():
        if name not in EVERY_METHOD:
            raise unknown("method", name, EVERY_METHOD)
    return run_methods(select(curve, vmin, vmax), conditions_of(curve, **options), seed, names)


def run_methods(
    selection: Selection, conditions: Conditions, seed: int = 0, names: list[str] | None = None
) -> Extractions:
    """The named methods, or all for the curve's kind, with errors. The seed affects the errors only."""
    with threadpool_limits(1, "blas"):  # or their number would change the last digits
        return _run(selection, conditions, names, seed)


def estimates(
    selection: Selection, conditions: Conditions, methods: Iterable[str] | None = None
) -> dict[str, dict[str, float]]:
    """The values of `run_methods` alone, quickly, to seed a fit. A method that doesn't apply is absent."""
    names = None if methods is None else [name for name in methods if name in METHODS]
    return {
        name: {key: measured.value for key, measured in extraction.values.items()}
        for name, extraction in _run(selection, conditions, names, None).items()
        if not extraction.skipped
    }


def _run(selection: Selection, conditions: Conditions, names: list[str] | None, seed: int | None) -> Extractions:
    kind = selection.curve.kind
    if names is None:
        usual = EVERY_METHOD if conditions.thickness else METHODS
        names = [name for name, method in usual.items() if method.kind == kind]

    def subject_of(sweep: Sweep) -> Branch | Sweep:
        return forward_branch(sweep, selection.lit) if kind == "iv" else sweep

    def rerun(sweep: Sweep) -> Extractions:
        """The methods that answered, on another version of the curve."""
        try:
            other = subject_of(sweep)
        except (NotApplicable, np.linalg.LinAlgError):
            return Extractions()
        return Extractions({name: EVERY_METHOD[name].run(other) for name, found in results.items() if found.values})

    try:
        with np.errstate(all="ignore"):
            subject = subject_of(resample(selection, conditions, seed))
    except (NotApplicable, np.linalg.LinAlgError) as refusal:
        reason = str(refusal) if isinstance(refusal, NotApplicable) else "The points are too irregular."
        return Extractions({name: Extraction(name, skipped=reason) for name in names})
    wrong_kind = f"It needs {'a C–V' if kind == 'iv' else 'an I–V'} curve."
    results = Extractions()
    for name in names:
        method = EVERY_METHOD[name]
        result = method.run(subject) if method.kind == kind else Extraction(name, skipped=wrong_kind)
        plots = tuple(plot.per_area() if selection.curve.density else plot for plot in result.plots)
        notes = (*result.notes, _TWO_SIDED) if selection.two_sided and result.values else result.notes
        results[name] = replace(result, plots=plots, notes=notes)
    if seed is None or not any(found.values for found in results.values()):
        return results
    with np.errstate(all="ignore"):
        return with_own_errors(results, subject, rerun)
