import tracemalloc

import numpy as np
from numpy.testing import assert_allclose
from scipy.spatial.distance import mahalanobis

from bayesdiode.infer.sampler.mixture import Mixture


def test_many_tiles_need_little_more_memory_than_their_distances():
    rng = np.random.default_rng(0)
    roots, x = rng.standard_normal((300, 6, 12)), rng.standard_normal((2500, 6))
    tiles = Mixture(np.full(300, 1 / 300), rng.standard_normal((300, 6)), roots @ roots.transpose(0, 2, 1))
    expected = [
        mahalanobis(x[7], mean, np.linalg.inv(c)) for mean, c in zip(tiles.means, tiles.covariances, strict=True)
    ]
    assert_allclose(np.sqrt(tiles.distances(x)[:, 7]), expected)
    tracemalloc.start()
    try:
        tiles.reweighted(x, np.ones(len(x)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * 300 * 2500 * 8
