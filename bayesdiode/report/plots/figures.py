"""The figures of a report: each plan, drawn as SVG."""

import base64
import io
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.plots.plans import Margins as Margins
from bayesdiode.report.plots.plans import Plan, plans

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLE = {
    "svg.hashsalt": "bayesdiode",
    "font.size": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 5),
}


@dataclass(frozen=True)
class Figure:
    name: str
    section: str
    caption: str
    svg: bytes
    size: tuple[float, float]

    @property
    def address(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()


def figures_of(result: Conclusions) -> list[Figure]:
    return [drawn(plan) for plan in plans(result)]


def drawn(plan: Plan) -> Figure:
    """Outside pyplot and the user's style, so it needs no display and looks the same everywhere."""
    import matplotlib.figure
    import matplotlib.style

    (width, height), (left, bottom, right, top) = plan.size, plan.margins
    buffer = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = matplotlib.figure.Figure(plan.size)
        box = left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height
        _fit_in(plan.draw(ax=figure.add_axes(box)))
        figure.savefig(buffer, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    return Figure(plan.name, plan.section, plan.caption, buffer.getvalue(), plan.size)


def _fit_in(ax: "Axes") -> None:
    """Make room for tick labels that are wider than usual, and for a legend above the plot."""
    to_figure, (left, bottom, right, top) = ax.figure.transFigure.inverted(), ax.get_position(original=True).extents
    if ax.axison and (labels := ax.yaxis.get_tightbbox()):
        left += max(0.01 - labels.transformed(to_figure).x0, 0)
    if legend := ax.get_legend():
        top -= max(legend.get_window_extent().transformed(to_figure).y1 - 1, 0)
    ax.set_position((left, bottom, right - left, top - bottom))
