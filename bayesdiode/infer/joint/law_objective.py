"""A temperature law, fitted to what each curve says of its main junction.

Each curve speaks through two quantities: ln n, and the log of the junction's voltage at a measured current.
They may stray from the law by an error of the temperature and by a relative scatter; both are integrated out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.laws import Law
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.extract.richardson import richardson_plot
from bayesdiode.infer.joint.marginal import Marginal
from bayesdiode.infer.sampler.mixture import Mixture, log_sum
from bayesdiode.modelling.descent import descend, jacobian
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.space import Coordinate, Space

_SCATTERS = {0.0: 0.4, 0.001: 0.1, 0.003: 0.1, 0.01: 0.1, 0.03: 0.1, 0.1: 0.1, 0.3: 0.1}
_TEMPERATURE_ERRORS = {0.0: 0.3, 0.1: 0.2, 0.3: 0.2, 1.0: 0.2, 3.0: 0.1}
"""K, with their prior probabilities, for curves whose temperature has no stated error."""
_BATCH = 64
DRIFT = "n_drift"
_USUAL_DRIFT = LogNormal(0.08, 0.8)
"""Of −d ln n/d ln T, as recombination takes a growing share of the current on cooling."""


def junction_quantities(saturation: Any, n: Any, temperature: Any, cells: int, current: Any) -> Array:
    """With the two quantities on a new last axis."""
    voltage = n * thermal_voltage(temperature) * cells * np.logaddexp(0, np.log(current) - np.log(saturation))
    return np.log(np.stack(np.broadcast_arrays(voltage, n), axis=-1))


@dataclass(frozen=True, eq=False)
class Series:
    """An entry for each curve."""

    temperature: Array
    temperature_sd: Array
    current: Array
    """At which the junction's voltage is taken."""
    reach: Array
    """The factor from that current to the highest."""
    cells: int
    marginals: Sequence[Marginal]
    noise_variances: Array | float = np.inf
    """Of the two quantities, were there no misfit."""
    band_gap: float | None = None


class LawObjective:
    def __init__(self, law: Law, series: Series, knowledge: Knowledge, drifting: bool = False) -> None:
        """With ``drifting`` the law holds at each curve's middle current, and its n at the middle temperature."""
        self.law, self.series, self.drifting = law, series, drifting
        self.means, self.covariances = (
            np.array(part) for part in zip(*(m.moments for m in series.marginals), strict=True)
        )
        self.space = self._space().knowing(knowledge, law.slots)
        loose = self._optimum(self._starts(), self._spread(0.03, 0.1, 0, np.zeros_like(self.means)))[0]
        values = self.space.values(loose[None])
        self.per_kelvin = np.nan_to_num(self.quantities(values, 0.01) - self.quantities(values))[0] / 0.01
        self._tabulate()
        self.mode, self.proposal = self._modes(loose)

    def quantities(self, values: Values, warmer: float = 0.0) -> Array:
        """With shape (rows, curves, 2), as curves would show them if they were warmer than stated."""
        stated, true = self.series.temperature, self.series.temperature + warmer
        seen = self.law.ideality(true, values) * true / stated
        found = junction_quantities(
            self.law.saturation(true, values), seen, stated, self.series.cells, self.series.current
        )
        if self.drifting:
            found[..., 1] -= values[DRIFT] * np.log(true / np.median(stated))
        return found

    def log_likelihood(self, z: Array) -> Array:
        found = np.empty(len(z))
        for first in range(0, len(z), _BATCH):
            miss = (
                self.quantities(self.space.values(z[first : first + _BATCH])).transpose(1, 0, 2)[:, None]
                - self._centres
            )
            products = np.stack(
                [miss[..., 0] ** 2, miss[..., 0] * miss[..., 1], miss[..., 1] ** 2, 1 + 0 * miss[..., 0]], -1
            )
            terms = products @ self._coefficients  # curves, components, rows, cases
            by_curve = np.logaddexp(terms[:, 0], terms[:, 1]) if terms.shape[1] > 1 else terms[:, 0]
            found[first : first + _BATCH] = log_sum(by_curve.sum(axis=0) + self._log_priors, axis=1)
        return np.where(np.isnan(found), -np.inf, found)

    def excess(self) -> Array:
        """The rms of ln I by which the law misses each junction, beyond twice the error from noise and from a kelvin.

        A circuit's misfit widens the junction's error bars, but excuses no law: any law would pass on poor curves.
        """
        miss = self.quantities(self.space.values(self.mode[None]))[0] - self.means
        series = self.series
        allowed = np.minimum(np.einsum("cii->ci", self.covariances), series.noise_variances)
        allowed += np.einsum("cii->ci", self._spread(0, 0, 1.0, self.per_kelvin))
        exponent = np.exp(self.means[:, 0] - self.means[:, 1]) / (thermal_voltage(series.temperature) * series.cells)
        levers = np.column_stack([exponent, np.log(series.reach) / np.sqrt(3)])
        return np.sqrt((np.maximum(miss**2 - 4 * allowed, 0) * levers**2).sum(axis=1))

    def _space(self) -> Space:
        law, series = self.law, self.series
        coordinates = [Coordinate(DRIFT, _USUAL_DRIFT)] * self.drifting
        for slot in law.SLOTS[1:]:
            low, high = slot.usual
            if slot.name == "n":
                high = max(high, 1.5 * float(np.exp(np.median(self.means[:, 1]))))
            if not slot.optional:
                prior = law.prior(replace(slot, usual=(low, high)), series.band_gap, self.drifting)
                coordinates.append(Coordinate(slot.name, prior))
        middle = int(np.argsort(series.temperature)[series.temperature.size // 2])
        temperature, current = series.temperature[middle : middle + 1], series.current[middle]

        def prefactor(voltage: Any, known: Values) -> Any:
            x = voltage / (law.ideality(temperature, known) * thermal_voltage(temperature) * series.cells)
            return np.exp(np.log(current / -np.expm1(-x)) - x - law.log_shape(temperature, known))

        # The same for every circuit and law, so it leaves their comparison alone.
        spread = np.exp(np.quantile(series.marginals[middle].prior_draws[:, 0], [0.0228, 0.9772]))
        about = f"the junction's voltage at {temperature[0]:g} K and a current of {current:.3g}"
        coordinates.append(Coordinate("B", LogNormal(*map(float, spread)), about, prefactor))
        return Space(tuple(coordinates), {slot.name: slot.default for slot in law.SLOTS if slot.optional})

    def _starts(self) -> Array:
        series, n = self.series, np.exp(self.means[:, 1])
        exponent = np.exp(self.means[:, 0]) / (n * thermal_voltage(series.temperature) * series.cells)
        seed = {"n": float(np.median(n))}
        plot = richardson_plot(series.temperature, series.current / np.expm1(exponent))
        if not plot.skipped:
            seed |= {"Phi": plot["Phi"].value, "Eg": plot["Phi"].value * seed["n"]}
        drawn = np.random.default_rng(0).standard_normal((8, len(self.space)))
        return np.r_[self.space.locate(seed, 0.5 * drawn[:3]), drawn[3:]]

    def _spread(self, voltage: float, ideality: float, kelvin: float, per_kelvin: Array) -> Array:
        error = np.where(self.series.temperature_sd > 0, self.series.temperature_sd, kelvin)[:, None] * per_kelvin
        return np.diag([voltage**2, ideality**2]) + error[:, :, None] * error[:, None, :]

    def _tabulate(self) -> None:
        """The log density of each curve, component and case, as a quadratic form of the miss."""
        mixtures = [marginal.mixture for marginal in self.series.marginals]
        count = max(mixture.weights.size for mixture in mixtures)
        weights, centres, covariances = (
            np.array([getattr(mixture, part)[np.arange(count) % mixture.weights.size] for mixture in mixtures])
            for part in ("weights", "means", "covariances")
        )
        errors = _TEMPERATURE_ERRORS if (self.series.temperature_sd == 0).any() else {0.0: 1.0}
        cases = list(product(_SCATTERS, _SCATTERS, errors))
        self._log_priors = np.log([_SCATTERS[voltage] * _SCATTERS[n] * errors[kelvin] for voltage, n, kelvin in cases])
        total = covariances + np.array([self._spread(*case, self.per_kelvin) for case in cases])[:, :, None]
        inverse = np.linalg.inv(total)
        level = np.log(weights / weights.sum(axis=1, keepdims=True) / (2 * np.pi)) - 0.5 * np.linalg.slogdet(total)[1]
        rows = [-0.5 * inverse[..., 0, 0], -inverse[..., 0, 1], -0.5 * inverse[..., 1, 1], level]
        self._coefficients, self._centres = np.array(rows).transpose(2, 3, 0, 1), centres[:, :, None]

    def _residuals(self, whitener: Array, z: Array, start: Array | None) -> tuple[Array, None]:
        miss = self.quantities(self.space.values(z)) - self.means
        return np.einsum("cij,rcj->rci", whitener, miss).reshape(len(z), -1), None

    def _optimum(self, starts: Array, spread: Array) -> tuple[Array, Array]:
        function = partial(self._residuals, np.linalg.inv(np.linalg.cholesky(self.covariances + spread)))
        z = descend(function, starts, steps=60).z[0]
        slopes = jacobian(function, z[None])[1][0]
        return z, np.linalg.inv(slopes @ slopes.T + np.eye(z.size))

    def _modes(self, z: Array) -> tuple[Array, Mixture]:
        """A Gaussian for each of a few sizes of the scatter, from the largest down."""
        cases = [(0.1, 0.3, 1), (0.03, 0.1, 1), (0.01, 0.1, 1), (0.003, 0.03, 1), (0, 0.01, 3), (0.003, 0.01, 0.3)]
        found = []
        for voltage, ideality, kelvin in (*cases, (0, 0, 1), (0.001, 0.003, 0.1), (0, 0, 0.2), (0, 0, 0)):
            found.append(self._optimum(z[None], self._spread(voltage, ideality, kelvin, self.per_kelvin)))
            z = found[-1][0]
        means, covariances = (np.array(part) for part in zip(*found, strict=True))
        heights = np.maximum(self.log_likelihood(means) - 0.5 * (means**2).sum(axis=1), -1e290)
        weights = np.exp(np.maximum(heights - heights.max(), -8))
        return means[np.argmax(heights)], Mixture(weights / weights.sum(), means, covariances).defensive()
