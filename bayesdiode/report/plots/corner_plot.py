"""The joint posterior, drawn by the corner package."""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.request import listed
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import of_kind, typical
from bayesdiode.report.plots.axes import BLUE, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 9
_CELL = 0.94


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

    The panels are the ``child_axes`` of ``ax``, row by row, so the plot fits into any figure.
    """
    fit = result.model(model)
    names = corner_names(result, fit) if names is None else listed(names)
    if strange := [name for name in names if name not in fit.draws]:
        raise unknown("sampled parameter", strange[0], fit.draws)
    if not names:
        raise InputError(f"A corner plot needs parameters. Choose from: {', '.join(fit.draws)}.")
    count, ax = len(names), axes(ax, (7.5, 7.5))
    columns, labels, spans = zip(
        *(_scaled(x, fit.draws[x].ravel(), fit.parameters[x].unit) for x in names), strict=True
    )
    ax.set(xticks=[], yticks=[], frame_on=False, aspect="equal")
    # corner only clears the upper triangle, so one spare panel serves all of it.
    spare = ax.inset_axes((0, 0, 1, 1))
    spare.remove()
    grid = [
        ax.inset_axes(tuple(np.array([column, count - 1 - row, _CELL, _CELL]) / count)) if column <= row else spare
        for row in range(count)
        for column in range(count)
    ]
    (sys.modules.get("corner") or _corner_alone()).corner(
        np.column_stack(columns),
        bins=26,
        range=spans,
        fig=SimpleNamespace(axes=grid, subplots_adjust=lambda **margins: None),
        color=BLUE,
        smooth=0.9,
        levels=(0.68, 0.95),
        max_n_ticks=3,
        quiet=True,
        plot_datapoints=False,
        plot_density=False,
        fill_contours=True,
        no_fill_contours=True,
        contour_kwargs={"linewidths": 0.6},
    )
    _label(grid, labels)
    return ax


@cache
def _corner_alone() -> ModuleType:
    """corner without ArviZ, which takes seconds to import and fails in a read-only home folder, and without pyplot,
    which it needs only to make a figure.

    It is taken out of ``sys.modules`` again, so that a user's own import gets the whole package.
    """
    stand_ins: dict[str, Any] = {"corner.arviz_corner": None, "matplotlib.pyplot": ModuleType("pyplot")}
    stand_ins = {name: module for name, module in stand_ins.items() if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        return import_module("corner")
    finally:
        for name in [name for name in sys.modules if name in stand_ins or name.partition(".")[0] == "corner"]:
            del sys.modules[name]


def _label(grid: Sequence["Axes"], labels: Sequence[str]) -> None:
    """corner places its own labels by a share of the panel, which small panels outgrow."""
    count = len(labels)
    for k, label in enumerate(labels):
        below, beside = grid[(count - 1) * count + k], grid[k * count]
        below.set_xlabel(label, fontsize="small")
        if k:
            beside.set_ylabel(label, fontsize="small")
        for panel in (below, beside):
            panel.tick_params(labelsize="x-small")
        for axis in (below.xaxis, beside.yaxis)[: 1 + bool(k)]:
            axis.set_major_formatter(lambda value, _: f"{round(value, 12) + 0:.8g}".replace("-", "−"))
    for place, panel in enumerate(grid):
        panel.spines[:].set_visible(True)
        # Ticks are most of the time that a panel takes to draw.
        if place < count * (count - 1):
            panel.set_xticks([])
        if place % count:
            panel.set_yticks([])


def _scaled(name: str, draws: Array, unit: str) -> tuple[Array, str, tuple[float, float]]:
    """The draws as shown, their label and their range. Draws that span decades are shown by their logarithm."""
    draws = np.nan_to_num(draws, nan=0.0, posinf=1e150, neginf=-1e150)
    low, high = np.quantile(draws, [0.002, 0.998])
    if low > 0 and high > 8 * low:
        draws, name = np.log10(np.maximum(draws, 1e-300)), f"log₁₀ {name}"
    elif (size := max(abs(low), abs(high))) > 0 and not 0.01 < size < 1e4:
        power = int(np.floor(np.log10(size)))
        draws, unit = draws / 10.0**power, f"$10^{{{power}}}$ {unit}".strip()
    low, high = np.quantile(draws, [0.002, 0.998])
    room = 0.12 * (high - low) or 1.0
    return draws, f"{name}\n({unit})" if unit else name, (low - room, high + room)
