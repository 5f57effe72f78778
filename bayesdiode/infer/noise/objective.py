"""One circuit against one curve: its log-likelihood, its modes, and a Gaussian picture of each."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayesdiode.circuit.evaluate import BATCH_POINTS
from bayesdiode.circuit.node import Node
from bayesdiode.data.constants import Array
from bayesdiode.infer.noise.likelihood import Frame, Likelihood, Noisiness
from bayesdiode.infer.sampler.mixture import log_sum
from bayesdiode.modelling import descent
from bayesdiode.modelling.descent import descend, distinct, jacobian
from bayesdiode.modelling.space import Space

_SOLVER_ERROR = 0.01
"""Of the least noise. The solver's error is about half the square of its tolerance."""


@dataclass(frozen=True, eq=False)
class Residuals:
    circuit: Node
    space: Space
    frame: Frame

    def __call__(self, z: Array, start: Array | None = None) -> tuple[Array, Array | None]:
        signal, state = self.circuit.respond(self.frame.points.voltage[None], self.space.values(z), start)
        return self.frame.residuals(np.broadcast_to(signal, (len(z), signal.shape[-1]))), state


class Linearised(NamedTuple):
    """The posterior near one point, as a Gaussian for each term of the likelihood."""

    z: Array
    log_masses: Array
    means: Array
    precisions: Array
    likeliest: Noisiness

    @property
    def log_evidence(self) -> float:
        return float(log_sum(self.log_masses))


class Objective:
    """The prior is standard normal in z, so `log_likelihood` is all that a sampler needs."""

    def __init__(self, residuals: Residuals, likelihood: Likelihood) -> None:
        self.residuals, self.likelihood = residuals, likelihood
        self._start: Array | None = None
        self._tolerance = float(np.clip(np.sqrt(2 * _SOLVER_ERROR / likelihood.covariances.weights.max()), 1e-4, 5e-3))

    def log_likelihood(self, z: Array) -> Array:
        circuit, frame = self.residuals.circuit, self.residuals.frame
        voltage, values = frame.points.voltage[None], self.residuals.space.values(z)
        rows = max(1, BATCH_POINTS // voltage.size)
        found = np.empty(len(z))
        for first in range(0, len(z), rows):
            batch = slice(first, first + rows)
            part = {name: x[batch] if np.ndim(x) == 2 and len(x) > 1 else x for name, x in values.items()}
            signal = circuit.respond(voltage, part, self._start, self._tolerance)[0]
            found[batch] = self.likelihood(frame.residuals(signal))
        return found

    def linearise(self, z: Array) -> Linearised:
        at, slopes = jacobian(self.residuals, z[None])
        likelihood, noise = self.likelihood, self.likelihood.covariances
        products = likelihood.products(np.vstack([np.nan_to_num(at, nan=1e6, posinf=1e6, neginf=-1e6), slopes[0]]))
        products = products.reshape(-1, z.size + 1, z.size + 1)
        at_z, gradient = products[:, 0, 0], products[:, 0, 1:]
        stiffness, axes = np.linalg.eigh(products[:, 1:, 1:])
        stiffness = np.maximum(stiffness, 0)
        pull, home = (gradient[:, None] @ axes)[:, 0], z @ axes
        chi_squared = np.abs(at_z)
        for _ in range(3):
            variance = (noise.freedom + chi_squared)[:, None] / max(2 * likelihood.power - z.size, noise.freedom)
            step = -(pull / variance + home) / (stiffness / variance + 1)
            chi_squared = np.abs(at_z + (step * (2 * pull + stiffness * step)).sum(axis=1))
        curvature = stiffness / variance + 1
        masses = likelihood.terms(chi_squared.reshape(*likelihood.log_norms.shape, 1)).ravel()
        masses -= 0.5 * ((home + step) ** 2 + np.log(curvature)).sum(axis=1)
        best = int(np.argmax(masses))
        hypothesis, amplitude = divmod(best, likelihood.amplitudes.size)
        return Linearised(
            z,
            masses,
            z + (axes @ step[..., None])[..., 0],
            (axes * curvature[:, None]) @ axes.transpose(0, 2, 1),
            Noisiness(hypothesis, float(likelihood.amplitudes[amplitude]), float(np.sqrt(variance[best, 0]))),
        )

    def curvature(self, z: Array, exact: bool) -> tuple[Array, Array]:
        """The gradient and the Gauss–Newton Hessian of −ln L at rows of z, each under its likeliest term."""
        likelihood, noise = self.likelihood, self.likelihood.covariances
        at, slopes = jacobian(self.residuals, z)
        at = np.nan_to_num(at, nan=1e6, posinf=1e6, neginf=-1e6)
        chi_squared = likelihood.chi_squared(at)
        terms = likelihood.terms(chi_squared)[:, : 1 if exact else None]
        hypothesis, amplitude = np.divmod(terms.reshape(-1, len(z)).argmax(axis=0), terms.shape[1])
        variance = (noise.freedom + np.abs(chi_squared[hypothesis, amplitude, range(len(z))])) / (2 * likelihood.power)
        rows = np.concatenate([at[:, None], slopes], axis=1) * noise.weights[hypothesis, None]
        along = rows @ noise.directions[hypothesis]
        explained = (along * likelihood.explained[hypothesis, None, :, amplitude]) @ along.transpose(0, 2, 1)
        products = (rows @ rows.transpose(0, 2, 1) - explained) / variance[:, None, None]
        return products[:, 0, 1:], products[:, 1:, 1:]

    def whitened(self, term: Noisiness) -> descent.Residuals:
        """Residuals whose squares sum to χ² under one term of the likelihood."""
        whitener = self.likelihood.whitener(term)

        def residuals(z: Array, start: Array | None) -> tuple[Array, Array | None]:
            found, state = self.residuals(z, start)
            return found @ whitener, state

        return residuals

    def modes(self, starts: Array, steps: int = 25) -> list[Linearised]:
        """The modes that the starts lead to, the weightiest first. The first start should be the best."""
        term = self.linearise(starts[0]).likeliest
        for _ in range(3):
            starts = distinct(descend(self.whitened(term), starts, steps), 4, 30.0).z
            first, used = self.linearise(starts[0]), term
            term = first.likeliest
            if abs(term.amplitude - used.amplitude) <= 0.45 * used.amplitude and 0.7 < term.scale / used.scale < 1.4:
                break
        found = [first, *map(self.linearise, starts[1:])]
        heights = self.log_likelihood(starts) - 0.5 * (starts**2).sum(axis=1)
        found = [mode for mode, height in zip(found, heights, strict=True) if not height < heights.max() - 15]
        found.sort(key=lambda mode: -mode.log_evidence)
        self._start = self.residuals(found[0].z[None])[1]
        return [mode for mode in found if not mode.log_evidence < found[0].log_evidence - 10]
