"""Which parameters the data bound on one side only, and which press against their prior."""

from collections.abc import Callable

import numpy as np

from bayesdiode.circuit.distributions import LogNormal, Normal, Range
from bayesdiode.circuit.ideality import Ideality
from bayesdiode.data.constants import Array
from bayesdiode.infer.posterior.estimate import OpenEnds
from bayesdiode.modelling.space import Space

_TAIL, _PROBES, _ROUGH = 0.06, 12, 1000
_TOLERATED_LOSS = 1.5


def open_ends(space: Space, log_likelihood: Callable[[Array], Array], z: Array) -> dict[str, OpenEnds]:
    """A side is open if the draws nearest to it can be pushed far beyond at no cost in likelihood."""
    # Rough draws repeat, so a few of them tell as much.
    ranks = np.linspace(0, _TAIL * len(z), _PROBES if len(z) > _ROUGH else _PROBES // 4).astype(int)
    order, order_down = np.argsort(z, axis=0)[ranks], np.argsort(-z, axis=0)[ranks]
    probes = z[np.array([order.T, order_down.T])]  # sides, coordinates, probes, coordinates
    pushed, columns = probes.copy(), np.arange(len(space))
    reach = np.array(
        [7 / c.prior.spread if isinstance(c.prior, LogNormal) and c.amount else 2 for c in space.coordinates]
    )
    pushed[0, columns, :, columns] -= reach[:, None]
    pushed[1, columns, :, columns] += reach[:, None]
    before, after = log_likelihood(np.array([probes, pushed]).reshape(-1, len(space))).reshape(2, *probes.shape[:3])
    free = np.median(before - after, axis=2) < _TOLERATED_LOSS
    # Or the posterior reaches as far as the prior does, with the other parameters making up for it.
    edges = np.quantile(z, [0.025, 0.975], axis=0) * np.array([[-1], [1]])
    free |= (edges > 1.6) & (z.std(axis=0) > 0.6)

    # Physics ends an ideality factor near 1, so that side is no limit that the data failed to set.
    free[0] &= free[1] | [not isinstance(coordinate.prior, Ideality) for coordinate in space.coordinates]

    centre = np.median(z, axis=0)
    found = {}
    for index, coordinate in enumerate(space.coordinates):
        narrow = z[:, index].std() < 0.6 and isinstance(coordinate.prior, Range) and abs(centre[index]) < 1
        if isinstance(coordinate.prior, Normal) or narrow or not free[:, index].any():
            continue
        far = np.tile(centre, (4, 1))
        far[:, index] = [-np.inf, min(z[:, index].min(), -5), max(z[:, index].max(), 5), np.inf]
        values = np.ravel(space.values(far)[coordinate.name])
        sides = [float(values[end] if np.isfinite(values[end]) else values[near]) for end, near in ((0, 1), (3, 2))]
        ends = [side if is_free else None for side, is_free in zip(sides, free[:, index], strict=True)]
        found[coordinate.name] = OpenEnds(*(ends if values[2] > values[1] else ends[::-1]))
    return found


def pressed(space: Space, z: Array, ends: dict[str, OpenEnds]) -> list[str]:
    """The parameters that the data push to the edge of their prior, or beyond."""
    names = []
    for coordinate, centre in zip(space.coordinates, np.median(z, axis=0), strict=True):
        if isinstance(prior := coordinate.prior, Range):
            # 0 and 1 are where a resistance and an ideality factor end by nature.
            at_edge = coordinate.name in ends and (centre > 1.2 or (centre < -1.2 and prior.low not in (0, 1)))
        else:
            at_edge = abs(centre) > 3.2 and coordinate.name not in ends
        names += [coordinate.name] * bool(at_edge)
    return names
