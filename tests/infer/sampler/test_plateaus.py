"""An amount that is seen at 3σ, against quadrature."""

import numpy as np
import pytest
from scipy import stats

from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.mixture import Mixture
from bayesdiode.infer.sampler.sampling import sample
from bayesdiode.infer.sampler.stock import sample_by_stock_moves
from bayesdiode.infer.sampler.warp import Warp

SPREAD, SEEN = 6.0, 3.6


def log_likelihood(z):
    return -0.5 * (np.exp(np.minimum(SPREAD * z[:, 0], 50)) - SEEN) ** 2 - 50 * z[:, 1] ** 2


@pytest.mark.parametrize(("sampler", "seeds"), [(sample, 12), (sample_by_stock_moves, 1)])
def test_the_plateau_gets_its_share_of_the_draws(sampler, seeds):
    z = np.linspace(-7, 1, 8001)
    density = stats.norm.pdf(z) * np.exp(log_likelihood(np.c_[z, 0 * z]))
    exact = density[z < -0.5].sum() / density.sum()
    for seed in range(seeds):
        start = Mixture(np.ones(1), np.array([[SEEN, 0]]), np.diag([1, 0.01])[None])
        warp = Warp(np.array([0]), np.array([SPREAD]), np.zeros(1))
        importance = Importance(log_likelihood, start, np.random.default_rng(seed), warp)
        importance.adapt(0.55, 6)
        share = np.mean(sampler(importance).z[..., 0] < -0.5)
        assert share == pytest.approx(exact, abs=4 * np.sqrt(exact / 1000))
        assert share > 0.3 * exact
