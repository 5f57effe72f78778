"""Parameters that take one value in every curve that has them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import chdtrc

from bayesdiode.circuit.distributions import Normal
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.infer.curve.candidate import Candidate, stream
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.infer.curve.summary import quantities, standing, summarise
from bayesdiode.infer.joint.marginal import marginal_of
from bayesdiode.infer.joint.merge import stretched
from bayesdiode.infer.posterior.estimate import OpenEnds, estimate_of
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.mixture import Mixture
from bayesdiode.modelling.space import Coordinate, Space

_CONFLICT = 1e-5


def _units(curve: Comparison, fit: WeighedCircuit) -> dict[str, str]:
    found = quantities(curve, fit, fit.candidate.mode[None])
    return {name: found.units[name] for name in found.columns}


def check_ties(
    curves: Sequence[Comparison], choices: Sequence[Sequence[WeighedCircuit]], tied: Sequence[str]
) -> list[bool]:
    """For each choice of circuits, whether two curves or more have each tied parameter."""
    names = [[name for curve, fit in zip(curves, fits, strict=True) for name in _units(curve, fit)] for fits in choices]
    usable = [all(found.count(name) > 1 for name in tied) for found in names]
    if any(usable):
        return usable
    lacking = next(name for name in tied if names[0].count(name) < 2)
    if lacking == "Phi":
        raise InputError("To tie Phi, each curve needs its barrier. Give --area and --material.")
    common = [name for name in dict.fromkeys(names[0]) if names[0].count(name) > 1]
    raise unknown(
        "free parameter in two of the best circuits called", lacking, common or ["none; name one with --model"]
    )


class Ties:
    """A tied value is handled as its logarithm, unless it is a voltage or an energy."""

    def __init__(self, curves: Sequence[Comparison], fits: Sequence[WeighedCircuit], tied: Sequence[str]) -> None:
        self.curves, self.fits, self.tied = curves, fits, list(tied)
        units = [_units(curve, fit) for curve, fit in zip(curves, fits, strict=True)]
        self.units = {name: unit for own in units for name, unit in own.items() if name in tied}
        self.logarithmic = np.array([self.units[name] not in ("V", "eV") for name in tied])
        self.columns = {
            k: found for k, own in enumerate(units) if (found := [j for j, x in enumerate(tied) if x in own])
        }
        self.marginals = {k: marginal_of(fits[k].candidate, partial(self._quantities, k)) for k in self.columns}
        # The prior of a tied value is the first curve's.
        self.centre, self.width = np.empty((2, len(tied)))
        for k in reversed(self.columns):
            prior = self.marginals[k].prior_draws
            self.centre[self.columns[k]], self.width[self.columns[k]] = prior.mean(axis=0), prior.std(axis=0)

    def _quantities(self, k: int, z: Array) -> Array:
        found = quantities(self.curves[k], self.fits[k], z).columns
        values = np.hstack([found[self.tied[j]] for j in self.columns[k]])
        return np.where(self.logarithmic[self.columns[k]], np.log(values), values)

    def log_likelihood(self, z: Array) -> Array:
        shared = self.centre + self.width * z
        return np.sum(
            [m.mixture.log_gaussian_density(shared[:, self.columns[k]]) for k, m in self.marginals.items()], 0
        )

    def apply(self, untied: ModelPosterior, sample: bool) -> tuple[ModelPosterior, list[ModelPosterior]]:
        """The tied parameters with the joint evidence, and each curve's fit given them."""
        candidate = self._candidate(untied)
        candidate.method = self.curves[0].method
        if sample:
            candidate.sample()
        z = candidate.draws()
        shared = self.centre + self.width * np.vstack([candidate.mode, z.reshape(-1, len(self.tied))])
        owns = [self._given(k, shared, z.shape) for k in range(len(self.curves))]
        values = np.where(self.logarithmic, np.exp(shared), shared)
        draws, parameters = {}, {}
        for name, column in zip(self.tied, values.T, strict=True):
            seen = [own.parameters[name] for own in owns if name in own.parameters]
            low = min(x.ci95[0] for x in seen) if all(x.bound in ("upper", "unconstrained") for x in seen) else None
            high = max(x.ci95[1] for x in seen) if all(x.bound in ("lower", "unconstrained") for x in seen) else None
            draws[name] = column[1:].reshape(z.shape[:2])
            parameters[name] = estimate_of(column[1:], float(column[0]), self.units[name], OpenEnds(low, high))
        failure = self._conflict(shared[0])
        return replace(untied, draws=draws, parameters=parameters, failure=failure, **standing(candidate, z)), owns

    def _candidate(self, untied: ModelPosterior) -> Candidate:
        precision, pull = np.eye(len(self.tied)), np.zeros(len(self.tied))
        for k, marginal in self.marginals.items():
            (mean, covariance), own = marginal.moments, self.columns[k]
            weight = np.linalg.inv(covariance / np.outer(self.width[own], self.width[own]))
            precision[np.ix_(own, own)] += weight
            pull[own] += weight @ ((mean - self.centre[own]) / self.width[own])
        mode = np.linalg.solve(precision, pull)
        proposal = Mixture(np.ones(1), mode[None], np.linalg.inv(precision)[None])
        priors = zip(self.tied, self.centre, self.width, self.logarithmic, strict=True)
        space = Space(
            tuple(Coordinate(name, Normal(*prior), f"ln {name}" if log else "") for name, *prior, log in priors), {}
        )
        factor = sum(
            self.marginals[k].log_factor if k in self.marginals else fit.candidate.evidence()[0]
            for k, fit in enumerate(self.fits)
        )
        importance = Importance(self.log_likelihood, proposal, stream(self.curves[0].seed, untied.name, "ties"))
        odds, error = untied.log_prior_odds, untied.log_evidence_error
        return Candidate(untied.name, space, importance, mode, odds, factor, error, discount=untied.discount)

    def _given(self, k: int, shared: Array, shape: tuple[int, ...]) -> ModelPosterior:
        """A curve's draws, moved along their regression on the tied values until they agree with the shared ones."""
        curve, fit = self.curves[k], self.fits[k]
        if k not in self.columns:
            return summarise(curve, fit)
        z = np.vstack(
            [fit.candidate.mode, stretched(fit.candidate.draws(), shape).reshape(-1, len(fit.candidate.space))]
        )
        own = self._quantities(k, z)
        slopes = np.linalg.lstsq(own - own.mean(axis=0), z - z.mean(axis=0), rcond=None)[0]
        z += (shared[:, self.columns[k]] - own) @ slopes
        return summarise(curve, fit, z[1:].reshape(*shape[:2], -1), z[0])

    def _conflict(self, shared: Array) -> str:
        chi_squared = 0.0
        for k, marginal in self.marginals.items():
            mean, covariance = marginal.moments
            miss = shared[self.columns[k]] - mean
            chi_squared += float(miss @ np.linalg.solve(covariance, miss))
        if chdtrc(sum(map(len, self.columns.values())) - len(self.tied), chi_squared) > _CONFLICT:
            return ""
        return (
            f"The curves disagree on {', '.join(self.tied)} by {chi_squared**0.5:.0f} standard deviations, so one "
            "value can't serve them all. Check that they are of one device, or fit without the tie."
        )
