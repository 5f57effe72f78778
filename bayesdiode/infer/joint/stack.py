"""Several curves laid end to end, so that one set of parameters meets them all in one likelihood."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.linalg import block_diag

from bayesdiode.circuit.node import Element, Node
from bayesdiode.circuit.solver import TOLERANCE, Values
from bayesdiode.data.constants import Array
from bayesdiode.infer.noise.likelihood import Covariances, Frame
from bayesdiode.infer.sampler.mixture import log_sum

Spread = Callable[[Values], dict[str, Any]]
"""From the shared values, with shape (rows, 1, 1), to each curve's, which broadcast to (rows, curves, 1)."""
_WAVES, _LEAST_WAVES = 60, 12
"""Of all the curves' misfits, and of each. The rest are faint, and their cost grows as the curves squared."""


class Stack(Node):
    """One circuit at each curve's conditions. ``sizes`` counts each curve's voltages, and may hold zeros."""

    def __init__(self, circuit: Node, spread: Spread, sizes: Sequence[int]) -> None:
        self.circuit, self.spread, self.sizes = circuit, spread, list(sizes)
        counts, steps = np.array(sizes)[:, None], np.arange(max(sizes))
        # Short curves repeat their last voltage, so that one call solves them all.
        self._padded = np.maximum(np.cumsum(counts)[:, None] - counts + np.minimum(steps, counts - 1), 0)
        self._real = steps < counts

    def resized(self, sizes: Sequence[int]) -> "Stack":
        return Stack(self.circuit, self.spread, sizes)

    def each(self, values: Values) -> dict[str, Any]:
        return self.spread({name: x[..., None] if np.ndim(x) == 2 else x for name, x in values.items()})

    def respond(
        self, voltage: Array, values: Values, start: Array | None = None, tolerance: float = TOLERANCE
    ) -> tuple[Array, Array | None]:
        signal = self.circuit.respond(voltage[:, self._padded], self.each(values), None, tolerance)[0]
        return signal[:, self._real], None

    def elements(self) -> Iterator[Element]:
        return self.circuit.elements()

    def renamed(self, names: Mapping[str, str]) -> Self:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{self.circuit} on {len(self.sizes)} curves"


class StackedFrame(Frame):
    """Each curve keeps its own knee, and its own smooth misfit. One instrument gives them all one offset."""

    def __init__(self, frames: Sequence[Frame]) -> None:
        self.frames = frames
        self.sizes = [len(frame.points) for frame in frames]
        joined: dict[str, Any] = {
            x: np.concatenate([getattr(one.points, x) for one in frames]) for x in ("voltage", "signal", "count")
        }
        self.points = replace(frames[0].points, **joined, border=0)
        self.smooth, self.unit, self._level = (
            np.concatenate([getattr(frame, name) for frame in frames]) for name in ("smooth", "unit", "_level")
        )
        self.knee: Any = np.repeat([frame.knee for frame in frames], self.sizes)

    def misfit_basis(self, length: float) -> Array:
        waves = max(_WAVES // len(self.frames), _LEAST_WAVES)
        return block_diag(*(frame.misfit_basis(length)[:, :waves] for frame in self.frames))

    @property
    def forward_columns(self) -> Array:
        return np.ones(self.misfit_basis(1.0).shape[1], dtype=bool)

    @cached_property
    def reverse_basis(self) -> Array:
        return np.zeros((len(self.points), 0))


def stacked(noises: Sequence[Covariances]) -> Covariances:
    """The curves' hypotheses on their noise, taken in step."""
    groups = list(zip(*(noise.hypotheses for noise in noises), strict=True))
    weights = np.array([np.mean([one.log_weight for one in group]) for group in groups])
    hypotheses = [
        replace(
            group[0],
            sd=np.concatenate([one.sd for one in group]),
            offset_sd=min(one.offset_sd for one in group),
            log_weight=float(weight),
            drift=0.0,
        )
        for group, weight in zip(groups, weights - log_sum(weights), strict=True)
    ]
    frame = StackedFrame([noise.frame for noise in noises])
    return Covariances(frame, hypotheses, sum(noise.freedom for noise in noises))
