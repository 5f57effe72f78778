"""Conduction mechanisms and honest error bars from diode measurements."""

from importlib import import_module
from typing import Any

from bayesdiode.version import __version__ as __version__

# Loaded on first use, so that `bayesdiode --help` and `bayesdiode read` don't wait for lmfit.
_HOMES = {
    "Curve": "data.curve",
    "InputError": "data.errors",
    "read": "data.reader",
    "extract_all": "extract.methods",
    "model": "fitting.build",
    "series": "fitting.build",
    "parallel": "fitting.build",
    "Diode": "fitting.build",
    "Thermionic": "fitting.build",
    "Resistor": "fitting.build",
    "PowerLaw": "fitting.build",
    "Injection": "fitting.build",
    "Photocurrent": "fitting.build",
    "CircuitModel": "fitting.model",
    "simulate": "fitting.simulate",
    "fit": "report.result",
    "fit_batch": "batch.run",
    "Extraction": "extract.result",
    "Extractions": "extract.result",
    "barrier_height": "extract.barrier",
    "saturation_current": "extract.barrier",
    "richardson_plot": "extract.richardson",
    "plot_extraction": "report.classical_plots",
    "Result": "report.result",
    "load": "report.storage",
    "plot_fit": "report.fit_plots",
    "plot_residuals": "report.fit_plots",
    "plot_shares": "report.mechanism_plots",
    "plot_exponent": "report.mechanism_plots",
    "plot_ideality": "report.mechanism_plots",
    "plot_mott_schottky": "report.capacitance_plots",
    "plot_doping": "report.capacitance_plots",
    "plot_richardson": "report.series_plots",
    "plot_ideality_temperature": "report.series_plots",
    "plot_evidence": "report.posterior_plots",
    "plot_corner": "report.posterior_plots",
    "plot_classical": "report.posterior_plots",
    "plot_circuit": "report.circuit_drawing",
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
