"""The evidence of the models, and the classical values against the posterior."""

from typing import TYPE_CHECKING

import numpy as np

from bayesdiode.data.errors import unknown
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import chosen, counterpart, typical
from bayesdiode.report.plots.axes import BLUE, GREY, RED, axes, finish, literal
from bayesdiode.report.plots.corner_plot import corner_names as corner_names
from bayesdiode.report.plots.corner_plot import plot_corner as plot_corner

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_evidence(result: Conclusions, ax: "Axes | None" = None) -> "Axes":
    """How far each model's ln Z lies from that of the most probable model."""
    ax, models = axes(ax), list(result.models.values())
    gaps = np.array([model.log_evidence - result.best.log_evidence for model in models])
    gaps = np.nan_to_num(gaps, nan=-1e6, neginf=-1e6)
    for row, (model, gap) in enumerate(zip(models, gaps, strict=True)):
        open_ = model is result.best or model.name in result.verdict.rivals
        colour, label = (BLUE, "not ruled out") if open_ else (GREY, "ruled out")
        ax.hlines(row, gap, 0, color=colour, linewidth=1)
        face = colour if open_ else "white"
        ax.plot(gap, row, "o", color=colour, markerfacecolor=face, label=label if result.verdict.adequate else None)
    ax.set_yticks(range(len(models)), [literal(model.name, 34) for model in models], fontsize="small")
    ax.set_ylim(len(models) - 0.4, -0.6)
    if gaps.min() < -100:
        ax.set_xscale("symlog", linthresh=10)
        ax.xaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
        ax.set_xlim(1.6 * gaps.min(), max(gaps.max(), 0) + 2)
    else:
        room = 0.05 * max(np.ptp(gaps), 5)
        ax.set_xlim(min(gaps.min(), -5) - room, gaps.max() + room)
    ax.axvline(0, color="black", linewidth=0.6, zorder=1)
    return finish(ax, "ln Z − ln Z of the best model", "", above=True)


def plot_classical(
    result: Conclusions, ax: "Axes | None" = None, *, name: str | None = None, curve: int | None = None
) -> "Axes":
    """One parameter by each classical method, against its posterior. By default n, or Vbi for a C–V curve."""
    k = typical(result, chosen(result, curve))
    fitted, ax = result.curves[k], axes(ax)
    name = name or ("n" if fitted.curve.kind == "iv" else "Vbi")
    found = {method: extraction[name] for method, extraction in fitted.extractions.items() if name in extraction}
    estimate = counterpart(result, result.best, k, name)
    if not found and estimate is None:
        raise unknown("extracted value", name, {key: 0 for x in fitted.extractions.values() for key in x.values})
    values, sds = [x.value for x in found.values()], [2 * x.sd for x in found.values()]
    ax.errorbar(values, range(len(found)), xerr=sds, fmt="o", color=BLUE, markersize=4.5, label="method, ±2σ")
    if estimate is not None:
        ax.axvspan(*estimate.ci95, color=RED, alpha=0.25, linewidth=0)
        ax.axvline(estimate.median, color=RED, linewidth=1.2, label="posterior, 95 %")
    ax.set_yticks(range(len(found)), list(found))
    ax.set_ylim(len(found) - 0.4, -0.6)
    ax.use_sticky_edges = False
    ax.ticklabel_format(axis="x", useOffset=False)
    return finish(ax, f"{name} ({estimate.unit})" if estimate and estimate.unit else name, "", above=True)
