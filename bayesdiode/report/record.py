"""A fit's conclusions with how they were reached: all that a report shows and a saved result holds."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata

from bayesdiode.infer.curve.method import ADAPTIVE
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.version import __version__


@cache
def installed(method: str = ADAPTIVE) -> dict[str, str]:
    """The software that this method runs."""
    names = ("NumPy", "SciPy", "Numba", "emcee", *["lmfit"] * (method != ADAPTIVE))
    libraries = {name: metadata.version(name) for name in names}
    return {"bayesdiode": __version__, "Python": platform.python_version(), **libraries}


@dataclass(frozen=True, eq=False, repr=False)
class Record(Conclusions):
    versions: Mapping[str, str] = field(default_factory=lambda: dict(installed()))
    """Of the software that made the fit."""
    methods: str = ""
    """A paragraph for a paper. It is written with the fit, so that it still describes it in a later release."""
