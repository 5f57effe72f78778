"""Conduction mechanisms and honest error bars from diode measurements."""

from importlib import import_module
from typing import Any

from bayesdiode import moved
from bayesdiode.version import __version__ as __version__

moved.install()

# Loaded on first use, so that `bayesdiode --help` and `bayesdiode read` don't wait for lmfit.
_HOMES = {
    "Curve": "data.curve",
    "InputError": "data.errors",
    "read": "data.reader",
    "extract_all": "extract.methods",
    "model": "modelling.build",
    "series": "modelling.build",
    "parallel": "modelling.build",
    "Diode": "modelling.build",
    "Thermionic": "modelling.build",
    "Resistor": "modelling.build",
    "PowerLaw": "modelling.build",
    "Injection": "modelling.build",
    "Photocurrent": "modelling.build",
    "CircuitModel": "modelling.model",
    "simulate": "modelling.simulate",
    "fit": "report.result",
    "fit_batch": "batch.run",
    "Extraction": "extract.result",
    "Extractions": "extract.result",
    "barrier_height": "extract.barrier",
    "saturation_current": "extract.barrier",
    "richardson_plot": "extract.richardson",
    "plot_extraction": "report.plots.classical_plots",
    "Result": "report.result",
    "load": "report.result",
    "plot_fit": "report.plots.fit_plots",
    "plot_residuals": "report.plots.fit_plots",
    "plot_shares": "report.plots.mechanism_plots",
    "plot_exponent": "report.plots.mechanism_plots",
    "plot_ideality": "report.plots.mechanism_plots",
    "plot_mott_schottky": "report.plots.capacitance_plots",
    "plot_film": "report.plots.film_plots",
    "plot_doping": "report.plots.capacitance_plots",
    "plot_richardson": "report.plots.series_plots",
    "plot_ideality_temperature": "report.plots.series_plots",
    "plot_evidence": "report.plots.posterior_plots",
    "plot_corner": "report.plots.corner_plot",
    "plot_classical": "report.plots.posterior_plots",
    "plot_circuit": "report.plots.circuit_drawing",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # Any other class may be a mechanism's, which lives with the diode's.
    home = _HOMES.get(name) or (_HOMES["Diode"] if name[:1].isupper() else None)
    if home and hasattr(module := import_module(f"bayesdiode.{home}"), name):
        return getattr(module, name)
    raise AttributeError(f"module 'bayesdiode' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
