"""The evidence and the sampler, on problems whose answers are known."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from bayesdiode.data.choose import select
from bayesdiode.data.conditions import conditions_of
from bayesdiode.infer.curve.candidate import settle
from bayesdiode.infer.curve.comparison import Comparison
from bayesdiode.infer.joint.series import _noise_variances
from bayesdiode.infer.noise.likelihood import Noisiness
from bayesdiode.infer.sampler.diagnostics import diagnose
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.mixture import Mixture
from bayesdiode.infer.sampler.sampling import Chains, sample
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve

CENTRES = np.array([[1.0, -0.5, 0.3], [-0.8, 0.6, 0.0]])
SHAPE = 0.01 * np.array([[1, 0.9, 0], [0.9, 1, 0], [0, 0, 0.05]])
SHARES = np.array([0.7, 0.3])


def two_modes(z):
    return logsumexp([stats.multivariate_normal(c, SHAPE).logpdf(z) for c in CENTRES], b=SHARES[:, None], axis=0)


def rough_start(seed):
    proposal = Mixture(np.array([0.5, 0.5]), CENTRES + 0.1, np.array([0.05 * np.eye(3)] * 2))
    return Importance(two_modes, proposal, np.random.default_rng(seed))


MASSES = SHARES * stats.multivariate_normal(np.zeros(3), SHAPE + np.eye(3)).pdf(CENTRES)


def test_evidence_of_two_modes_is_right_and_so_is_its_error():
    pulls = []
    for seed in range(20):
        importance = rough_start(seed)
        importance.adapt(0.6, 6)
        importance.fresh = []
        importance.draw(2000)
        log_evidence, error = importance.evidence()
        assert error < 0.03
        pulls.append((log_evidence - np.log(MASSES.sum())) / error)
    assert abs(np.mean(pulls)) < 0.8
    assert 0.5 < np.std(pulls) < 1.6


def test_draws_follow_two_modes():
    importance = rough_start(0)
    importance.adapt(0.55, 6)
    chains = sample(importance)
    z = chains.z.reshape(-1, 3)
    first = z[z[:, 0] > 0]
    covariance = np.linalg.inv(np.linalg.inv(SHAPE) + np.eye(3))
    assert chains.converged
    assert len(first) / len(z) == pytest.approx(MASSES[0] / MASSES.sum(), abs=0.05)
    assert first.mean(axis=0) == pytest.approx(covariance @ np.linalg.solve(SHAPE, CENTRES[0]), abs=0.015)
    assert first.std(axis=0) == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.1)


def test_a_thin_and_bent_posterior_is_sampled_with_tiles():
    """The second coordinate follows sin(2·first) to within a hundredth of its prior."""
    width = 0.01

    def miss(z):
        return (z[:, 1] - np.sin(2 * z[:, 0])) / width

    def curvature(z, exact):
        slopes = np.column_stack([-2 * np.cos(2 * z[:, 0]), np.ones(len(z)), np.zeros(len(z))]) / width
        return slopes * miss(z)[:, None], slopes[:, :, None] * slopes[:, None]

    start = Mixture(np.ones(1), np.zeros((1, 3)), np.eye(3)[None])
    importance = Importance(lambda z: -0.5 * miss(z) ** 2, start, np.random.default_rng(0), curvature=curvature)
    with np.errstate(all="ignore"):
        importance.draw(3000)
        importance.tile()
        importance.draw(200)
        chains = sample(importance)
    first = np.linspace(-7, 7, 4001)
    density = stats.norm.pdf(first) * stats.norm.pdf(np.sin(2 * first), scale=np.hypot(1, width))
    exact = np.log(density.sum() * (first[1] - first[0]) * width * np.sqrt(2 * np.pi))
    assert chains.converged
    assert importance.evidence()[0] == pytest.approx(exact, abs=0.05)
    assert chains.z[..., 0].std() == pytest.approx(np.sqrt(np.average(first**2, weights=density)), rel=0.07)


@pytest.mark.parametrize("seed", range(8))
def test_tiles_keep_a_minor_mode(seed):
    width, log_shares = 0.01, np.log([[0.995], [0.005]])

    def terms(z):
        return log_shares - 0.5 * ((z - CENTRES[:, None]) ** 2).sum(axis=2) / width**2

    def curvature(z, exact):
        return (z - CENTRES[terms(z).argmax(axis=0)]) / width**2, np.tile(np.eye(3) / width**2, (len(z), 1, 1))

    start = Mixture(np.array([0.99, 0.01]), CENTRES, np.array([width**2 * np.eye(3)] * 2))
    importance = Importance(lambda z: logsumexp(terms(z), 0), start, np.random.default_rng(seed), curvature=curvature)
    importance.draw(3000)
    importance.tile()
    assert (importance.proposal.means[:, 0] < 0).any()


def test_curvature_is_that_of_the_likelihood(curve):
    fit = curve_fit(curve, "single")
    z = fit.candidate.mode[None]
    _, (hessian,) = fit.objective.curvature(z, False)
    stiffness, axes = np.linalg.eigh(hessian)
    step = axes[:, -1] / np.sqrt(stiffness[-1])
    below, at, above = fit.objective.log_likelihood(z + np.outer([1, 2, 3], step))
    gradient = fit.objective.curvature(z + 2 * step, False)[0][0]
    assert gradient @ step == pytest.approx((below - above) / 2, rel=0.15)
    assert 2 * at - below - above == pytest.approx(1, abs=0.25)


def test_the_error_from_noise_alone_is_that_of_least_squares(curve, diode):
    fit = curve_fit(curve, "single")

    def quantities(z):
        values = fit.candidate.space.values(z)
        return np.log(np.hstack([values["Is"], values["n"]]))

    def current(**changes):
        return bd.model("single").eval(x=curve.voltage, **diode | changes)

    slopes = np.array([(current(**{name: x * (1 + 1e-6)}) - current()) / 1e-6 for name, x in diode.items()])
    design = slopes / np.hypot(0.005 * current(), 2e-11)
    expected = np.diag(np.linalg.inv(design @ design.T))[:2]
    found = _noise_variances(replace(fit, misfit=replace(fit.misfit, rms=0.01)), quantities)
    assert np.sqrt(found) == pytest.approx(np.sqrt(expected), rel=0.2)


def test_the_dearest_attempts_are_kept_for_the_winner(curve, monkeypatch):
    attempts = Counter()

    def stuck(importance, jumps, last):
        attempts[importance] += 1
        importance.draw(2000)
        return Chains(np.zeros((8, 10, 1)), 10.0, 1.5)

    winner, rival = (curve_fit(curve, "single").candidate for _ in range(2))
    rival.log_prior_odds -= 1
    monkeypatch.setattr("bayesdiode.infer.sampler.sampling._run", stuck)
    settle([winner, rival])
    assert winner.importance.tiled and not rival.importance.tiled
    assert (attempts[winner.importance], attempts[rival.importance]) == (7, 3)


def test_a_posterior_that_cant_be_sampled_says_so():
    def needles(z):
        return 60 * np.cos(40 * z).sum(axis=1)

    importance = Importance(needles, Mixture(np.ones(1), np.zeros((1, 4)), np.eye(4)[None]), np.random.default_rng(0))
    importance.draw(500)
    with np.errstate(all="ignore"):
        assert not sample(importance, persist=False).converged


@pytest.mark.parametrize(("memory", "drift"), [(0.0, 0.0), (0.8, 0.0), (0.5, 0.3)])
def test_diagnostics_agree_with_arviz(memory, drift):
    arviz = pytest.importorskip("arviz")
    rng = np.random.default_rng(1)
    chains = rng.standard_normal((8, 400))
    for step in range(1, 400):
        chains[:, step] += memory * chains[:, step - 1]
    chains = np.round(np.exp(chains + drift * np.arange(8)[:, None]), 2)
    ess, rhat = diagnose(chains[None])
    assert ess == pytest.approx(float(arviz.ess(chains)), rel=1e-9)
    assert rhat == pytest.approx(float(arviz.rhat(chains)), abs=1e-9)


def curve_fit(curve, name):
    with np.errstate(all="ignore"):
        return Comparison(
            PreparedCurve(select(curve), conditions_of(curve)), [catalogue()[name]], Knowledge(), 0, print
        ).leader


def test_likelihood_is_the_mixture_of_student_densities_that_it_claims(curve):
    objective = curve_fit(curve, "single").objective
    likelihood, noise = objective.likelihood, objective.likelihood.covariances
    frame = noise.frame
    residuals = np.random.default_rng(0).standard_normal(len(frame.unit)) / noise.weights[0] + 0.004
    terms = np.empty(likelihood.log_norms.shape)
    for h, hypothesis in enumerate(noise.hypotheses):
        waves = frame.unit[:, None] * noise.bases[hypothesis.length]
        drift = hypothesis.drift * frame.unit[:, None] * frame.drift_basis
        for k, amplitude in enumerate(likelihood.amplitudes):
            covariance = np.diag(hypothesis.sd**2) + hypothesis.offset_sd**2 + amplitude**2 * waves @ waves.T
            covariance += drift @ drift.T
            scaled = covariance / np.outer(hypothesis.sd, hypothesis.sd)
            density = stats.multivariate_t(shape=scaled, df=noise.freedom)
            terms[h, k] = density.logpdf(residuals * frame.unit / hypothesis.sd) - np.log(hypothesis.sd).sum()
            white = (residuals @ likelihood.whitener(Noisiness(h, amplitude, 1.0))) ** 2
            assert white.sum() == pytest.approx(likelihood.chi_squared(residuals[None])[h, k, 0], rel=1e-6)
    weights = likelihood.terms(likelihood.chi_squared(residuals[None]))[..., 0] - terms
    # What remains is each term's prior weight: a product of the hypothesis's and the amplitude's, summing to under 1.
    of_amplitude = weights - np.array([hypothesis.log_weight for hypothesis in noise.hypotheses])[:, None]
    assert np.ptp(of_amplitude, axis=0).max() < 1e-6
    assert 0.2 < np.exp(weights).sum() <= 1
    assert likelihood(residuals[None])[0] == pytest.approx(logsumexp(terms + weights))


def test_evidence_of_a_real_model_matches_quadrature():
    curve = bd.simulate("cv-abrupt", {"C0": 1e-10, "Vbi": 0.7}, np.linspace(-4, 0, 30), noise=0.01)
    candidate = (fit := curve_fit(curve, "cv-abrupt")).candidate
    with np.errstate(all="ignore"):
        candidate.sample()
        z = candidate.draws().reshape(-1, 2)
        axes = [np.linspace(-15, 15, 201) * z[:, k].std() + z[:, k].mean() for k in range(2)]
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        heights = fit.objective.log_likelihood(grid) + stats.norm.logpdf(grid).sum(axis=1)
    exact = logsumexp(heights) + sum(np.log(axis[1] - axis[0]) for axis in axes)
    log_evidence, error = candidate.evidence()
    assert abs(log_evidence - exact) < 4 * error < 0.1
