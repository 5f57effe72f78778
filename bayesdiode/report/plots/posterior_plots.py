"""The evidence of the models, the joint posterior, and the classical values against it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import gaussian_filter

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.request import listed
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import chosen, counterpart, of_kind, typical
from bayesdiode.report.plots.axes import BLUE, GREY, RED, axes, finish, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS = 26
_MOST_PANELS = 9
_CELL = 0.94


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


def corner_names(result: Conclusions, fit: ModelPosterior) -> list[str]:
    """The sampled parameters; of a series the law's, and of many curves a typical one's."""
    own = {key for part in fit.parts for key in part.names.values()}
    names = [name for name in fit.parameters if name in fit.priors and name in fit.draws]
    if fit.law and (shared := [name for name in names if name not in own]):
        return shared
    if len(names) > _MOST_PANELS and len(fit.parts) > 1:
        kept = fit.parts[typical(result, of_kind(result, result.curves[0].curve.kind))].names.values()
        return [name for name in names if name in kept or name not in own]
    return names


def plot_corner(
    result: Conclusions, ax: "Axes | None" = None, *, names: Sequence[str] | None = None, model: str | None = None
) -> "Axes":
    """Each parameter's posterior, and each pair's 68 % and 95 % regions.

    All panels are cells of the one ``ax``, so the plot fits into any figure.
    """
    # The corner package needs a whole figure, and imports ArviZ, which fails where the home folder is read-only.
    fit = result.model(model)
    names = corner_names(result, fit) if names is None else listed(names)
    if strange := [name for name in names if name not in fit.draws]:
        raise unknown("sampled parameter", strange[0], fit.draws)
    if not names:
        raise InputError(f"A corner plot needs parameters. Choose from: {', '.join(fit.draws)}.")
    count, ax = len(names), axes(ax, (7.5, 7.5))
    scales = [_Scale(name, fit.draws[name].ravel(), fit.parameters[name].unit) for name in names]
    edges = np.linspace(0, _CELL, _BINS + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    for column, across in enumerate(scales):
        for row in range(column, count):
            bottom = count - 1 - row
            frame = column + _CELL * np.array([0, 1, 1, 0, 0]), bottom + _CELL * np.array([0, 0, 1, 1, 0])
            ax.plot(*frame, color="#444444", linewidth=0.6, clip_on=False)
            if row == column:
                heights = np.histogram(across.position, edges)[0]
                tops = bottom + 0.85 * heights / max(heights.max(), 1)
                ax.stairs(tops, column + edges, baseline=bottom, fill=True, color=BLUE, alpha=0.6)
                continue
            density = gaussian_filter(np.histogram2d(scales[row].position, across.position, [edges, edges])[0], 0.9)
            ranked = np.sort(density.ravel())[::-1]
            levels = ranked[np.searchsorted(np.cumsum(ranked), np.array([0.95, 0.68]) * ranked.sum())]
            if levels[0] < levels[1]:
                ax.contourf(column + centres, bottom + centres, density, [*levels, np.inf], colors=["#A6CEE4", BLUE])
    for axis, cells in ((ax.xaxis, list(enumerate(scales))), (ax.yaxis, list(enumerate(scales[:0:-1])))):
        ticks = {start + at: text for start, scale in cells for at, text in scale.ticks.items()}
        axis.set_ticks(list(ticks), list(ticks.values()), fontsize="x-small", rotation=45 * (axis is ax.xaxis))
        axis.remove_overlapping_locs = False
        titles = [scale.label for _, scale in cells]
        axis.set_ticks([start + _CELL / 2 for start, _ in cells], titles, minor=True, fontsize="small")
    ax.tick_params(which="minor", length=0, pad=40)
    for label in ax.get_yticklabels(minor=True):
        label.set(rotation=90, va="center", multialignment="center")
    ax.set(xlim=(0, count), ylim=(0, count), frame_on=False, aspect="equal")
    ax.grid(False)
    return ax


class _Scale:
    """One parameter's axis within a cell. Draws that span decades are shown by their logarithm."""

    def __init__(self, name: str, draws: Array, unit: str) -> None:
        from matplotlib.ticker import MaxNLocator

        draws = np.nan_to_num(draws, nan=0.0, posinf=1e150, neginf=-1e150)
        low, high = np.quantile(draws, [0.002, 0.998])
        if low > 0 and high > 8 * low:
            draws, name = np.log10(np.maximum(draws, 1e-300)), f"log₁₀ {name}"
        elif (size := max(abs(low), abs(high))) > 0 and not 0.01 < size < 1e4:
            power = int(np.floor(np.log10(size)))
            draws, unit = draws / 10.0**power, f"$10^{{{power}}}$ {unit}".strip()
        low, high = np.quantile(draws, [0.002, 0.998])
        room = 0.12 * (high - low) or 1.0
        low, width = low - room, (high - low + 2 * room) / _CELL
        self.label = f"{name}\n({unit})" if unit else name
        self.position = (draws - low) / width
        ticks = np.asarray(MaxNLocator(5, steps=[1, 2, 3, 5, 10]).tick_values(low, low + width * _CELL))
        self.ticks = {
            at: f"{round(x, 12) + 0:.8g}".replace("-", "−") for x in ticks if 0.06 < (at := (x - low) / width) < 0.88
        }
