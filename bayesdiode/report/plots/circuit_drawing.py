"""A drawing of any circuit, laid out from its tree: series from left to right, parallel from top to bottom."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bayesdiode.circuit.network import Network, Series
from bayesdiode.circuit.node import Element, Node
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import chosen, typical
from bayesdiode.report.numbers import plain
from bayesdiode.report.plots.axes import BLUE, axes
from bayesdiode.report.typography import estimate_words, pretty

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# One unit is an inch at full size.
_WIDTH, _SYMBOL, _LINE, _RAIL, _LEAD = 2.3, 0.2, 0.17, 0.12, 0.45
_MOST_LETTERS = 35


def plot_circuit(
    result: Conclusions, ax: "Axes | None" = None, *, curve: int | None = None, model: str | None = None
) -> "Axes":
    """The fitted circuit with its values. Of a series, the curve nearest to 300 K by default."""
    fit, k = result.model(model), typical(result, chosen(result, curve))
    circuit = fit.parts[k].card.circuit
    width, height = drawing_size(circuit)
    ax = axes(ax, (width, height))
    ax.set(xlim=(-_LEAD, width - _LEAD), ylim=(_SYMBOL + 0.15 - height, _SYMBOL + 0.15), aspect="equal")
    ax.set_axis_off()
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    drawing = _Drawing(ax, _captions(fit, k), min(9 * inches / width, 12))
    length = _size(circuit)[0]
    drawing.draw(circuit, 0, 0, length)
    for x, end, name in ((0, -0.2, "anode"), (length, length + 0.2, "cathode")):
        drawing.wire([x, end], [0, 0])
        ax.plot(end, 0, "o", color="black", markerfacecolor="white", markersize=0.6 * drawing.font)
        ax.text(end, 0.1, name, ha="center", va="bottom", fontsize=0.9 * drawing.font, clip_on=False)
    return ax


def drawing_size(circuit: Node) -> tuple[float, float]:
    width, height = _size(circuit)
    return width + 2 * _LEAD + 0.05, height + 0.2


def _size(node: Node) -> tuple[float, float]:
    if isinstance(node, Element):
        return _WIDTH, 2 * _SYMBOL + _LINE * len(node.names) + 0.15
    assert isinstance(node, Network)
    widths, heights = zip(*map(_size, node.parts), strict=True)
    return (sum(widths), max(heights)) if isinstance(node, Series) else (max(widths) + 2 * _RAIL, sum(heights))


def _captions(fit: ModelPosterior, curve: int) -> dict[str, str]:
    part, captions = fit.parts[curve], {}
    for name, slot in part.card.circuit.slots.items():
        if name in part.names:
            estimate = fit.parameters[part.names[name]]
            words = estimate_words(estimate).removesuffix(" (95 %)")
            captions[name] = f"{name} {words}" if estimate.bound else f"{name} = {words}"
            if len(captions[name]) > _MOST_LETTERS and not estimate.bound:
                captions[name] = f"{name} ≈ {pretty(plain(estimate.median, estimate.unit, 2))}"
        elif part.constants[name] != slot.default or not slot.optional:
            unit = fit.parameters[name].unit if name in fit.parameters else slot.unit
            captions[name] = f"{name} = {pretty(plain(part.constants[name], unit))} (fixed)"
    return captions


class _Drawing:
    def __init__(self, ax: "Axes", captions: dict[str, str], font: float) -> None:
        self.ax, self.captions, self.font = ax, captions, font

    def wire(self, x: Any, y: Any, colour: str = "black") -> None:
        self.ax.plot(x, y, color=colour, linewidth=self.font / (9 if colour == "black" else 6), linestyle="-")

    def draw(self, node: Node, left: float, y: float, width: float) -> None:
        if isinstance(node, Element):
            self._element(node, left, y, width)
        elif isinstance(node, Series):
            for part in node.parts:
                share = width * _size(part)[0] / _size(node)[0]
                self.draw(part, left, y, share)
                left += share
        else:
            assert isinstance(node, Network)
            levels = y - np.cumsum([0, *(_size(part)[1] for part in node.parts[:-1])])
            for part, level in zip(node.parts, levels, strict=True):
                self.draw(part, left + _RAIL, level, width - 2 * _RAIL)
            for end, rail in ((left, left + _RAIL), (left + width, left + width - _RAIL)):
                self.wire([end, rail, rail], [y, y, levels[-1]])
                self.ax.plot([rail] * (len(levels) - 1), levels[:-1], "o", color="black", markersize=self.font / 3)

    def _element(self, element: Element, left: float, y: float, width: float) -> None:
        middle, (reach, strokes) = left + width / 2, element.SYMBOL
        self.wire([left, middle - reach * _SYMBOL], [y, y])
        self.wire([middle + reach * _SYMBOL, left + width], [y, y])
        turn = -1 if element.reverse else 1
        for stroke in strokes:
            x, height = _SYMBOL * np.array(stroke, dtype=float).T
            self.wire(middle + turn * x, y + height, BLUE)
        text = "\n".join(self.captions[name] for name in element.names if name in self.captions)
        self.ax.text(middle, y - _SYMBOL - 0.03, text, ha="center", va="top", fontsize=self.font)
