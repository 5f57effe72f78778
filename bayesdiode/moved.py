"""The module paths and names of release 0.2.0, kept importable for scripts and pickles."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_ROOT = "bayesdiode."
_FOLDERS = {"fitting": "modelling"}
_MODULES = {
    "fitting.distributions": "circuit.distributions",
    "fitting.points": "data.points",
    "fitting.rounding": "data.rounding",
    "fitting.scales": "data.scales",
    "infer.candidate": "infer.curve.candidate",
    "infer.curve_fit": "infer.curve.comparison",
    "infer.derived": "infer.posterior.derived",
    "infer.diagnostics": "infer.sampler.diagnostics",
    "infer.estimate": "infer.posterior.estimate",
    "infer.faint": "infer.verdict.faint",
    "infer.findings": "infer.verdict.conclusions",
    "infer.fit": "infer.analysis",
    "infer.fitted_curve": "infer.posterior.analysed_curve",
    "infer.importance": "infer.sampler.importance",
    "infer.joint": "infer.joint.together",
    "infer.law_fit": "infer.joint.law_objective",
    "infer.likelihood": "infer.noise.likelihood",
    "infer.limits": "infer.posterior.limits",
    "infer.marginal": "infer.joint.marginal",
    "infer.merge": "infer.joint.merge",
    "infer.misfit": "infer.noise.misfit",
    "infer.mixture": "infer.sampler.mixture",
    "infer.model_fit": "infer.posterior.model_posterior",
    "infer.no_diode": "infer.verdict.no_diode",
    "infer.noise": "infer.noise.inference",
    "infer.objective": "infer.noise.objective",
    "infer.predict": "infer.posterior.predict",
    "infer.proposal": "infer.curve.proposal",
    "infer.sampling": "infer.sampler.sampling",
    "infer.series": "infer.joint.series",
    "infer.stray": "infer.verdict.stray",
    "infer.summary": "infer.curve.summary",
    "infer.ties": "infer.joint.ties",
    "infer.tiles": "infer.sampler.tiles",
    "infer.verdict": "infer.verdict.judgement",
    "infer.warp": "infer.sampler.warp",
    "infer.weighted": "infer.sampler.weighted",
    "infer.white_noise": "infer.noise.white_noise",
    "report.axes": "report.plots.axes",
    "report.capacitance_plots": "report.plots.capacitance_plots",
    "report.circuit_drawing": "report.plots.circuit_drawing",
    "report.classical_plots": "report.plots.classical_plots",
    "report.codec": "report.store.codec",
    "report.exports": "report.export.csv_tables",
    "report.figures": "report.plots.figures",
    "report.files": "report.store.files",
    "report.fit_plots": "report.plots.fit_plots",
    "report.inference_data": "report.export.inference_data",
    "report.latex": "report.export.latex",
    "report.least_squares": "report.export.least_squares",
    "report.mechanism_plots": "report.plots.mechanism_plots",
    "report.netlist": "report.export.netlist",
    "report.posterior_plots": "report.plots.posterior_plots",
    "report.save": "report.store.save",
    "report.series_plots": "report.plots.series_plots",
    "report.spice": "report.export.spice",
    "report.storage": "report.store.storage",
    "report.transaction": "report.store.transaction",
}
_NOW_FOLDERS = ("infer.joint", "infer.noise", "infer.verdict")
"""Their own __init__ forwards the names."""
_RENAMED = {
    "infer.curve_fit": {"CurveFit": "Comparison", "CircuitFit": "WeighedCircuit"},
    "infer.findings": {"Findings": "Conclusions"},
    "infer.fit": {"fit": "analyse"},
    "infer.fitted_curve": {"FittedCurve": "AnalysedCurve"},
    "infer.law_fit": {"LawFit": "LawObjective"},
    "infer.model_fit": {"ModelFit": "ModelPosterior"},
}
_ELSEWHERE = {
    ("infer.candidate", "COST_OF_PARAMETER"): "infer.rules",
    ("infer.faint", "MOST_DISCOUNT"): "infer.rules",
    ("infer.likelihood", "LENGTHS"): "infer.rules",
    ("infer.likelihood", "NO_MISFIT"): "infer.rules",
    ("infer.noise", "WILD"): "infer.rules",
    ("report.storage", "load"): "report.result",
    ("fitting.space", "Link"): "circuit.coordinate",
    ("infer.derived", "diodes_in_series"): "mechanisms.second_junction",
}


def forwarder(module: str) -> Callable[[str], Any]:
    """A module's ``__getattr__``, which finds the names that it held where they are now."""
    old = module.removeprefix(_ROOT)
    renamed = _RENAMED.get(old, {})

    def find(name: str) -> Any:
        if name == "__all__" or not name.startswith("__"):
            home = import_module(f"{_ROOT}{_ELSEWHERE.get((old, name)) or _home(old)}")
            if name == "__all__":
                elsewhere = [key for source, key in _ELSEWHERE if source == old]
                return [*(key for key in vars(home) if not key.startswith("_")), *renamed, *elsewhere]
            if hasattr(home, new := renamed.get(name, name)):
                return getattr(home, new)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def _home(old: str) -> str | None:
    folder, dot, rest = old.partition(".")
    return _MODULES.get(old) or (_FOLDERS[folder] + dot + rest if folder in _FOLDERS else None)


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        old = fullname.removeprefix(_ROOT)
        if old == fullname or old in _NOW_FOLDERS or (home := _home(old)) is None or not find_spec(_ROOT + home):
            return None
        return ModuleSpec(fullname, self, is_package=old in _FOLDERS)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarder(module.__name__)


def install() -> None:
    # First, or a folder that an upgrade left behind would be taken for the package.
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
