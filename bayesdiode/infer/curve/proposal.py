"""The first proposal for a posterior, from its modes."""

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.noise.objective import Linearised
from bayesdiode.infer.sampler.mixture import Mixture, matched
from bayesdiode.infer.sampler.warp import Warp


def proposal_from(modes: list[Linearised], spreads: Array) -> tuple[Mixture, Warp]:
    """``spreads`` holds d ln(amount)/dz for the amounts, and 0 for other coordinates."""
    top = modes[0]
    columns = np.flatnonzero(spreads)
    variance = np.diag(np.linalg.inv(top.precisions[np.argmax(top.log_masses)]))[columns]
    from_data = 1 / np.sqrt(np.maximum(1 / variance - 1, 1e-12))
    warp = Warp(columns, spreads[columns], top.z[columns] + np.log(from_data * spreads[columns]) / spreads[columns])

    parts = []
    for mode in modes:
        mass = np.exp(mode.log_masses - mode.log_masses.max())
        terms = np.flatnonzero(mass > 1e-3)
        stretch = warp.stretch(mode.z[None])[0]
        covariances = np.linalg.inv(mode.precisions[terms]) * np.outer(stretch, stretch)
        means = warp.from_z(mode.z[None]) + (mode.means[terms] - mode.z) * stretch
        # The terms differ mostly in width, so they are merged in classes of volume.
        volume = -0.5 * np.linalg.slogdet(mode.precisions[terms])[1]
        classes = np.minimum((volume - volume.min()) // max(1.5, np.ptp(volume) / 2.99), 2)
        for members in (classes == label for label in np.unique(classes)):
            weight = mass[terms][members].sum() / mass.sum() * np.exp(0.5 * (mode.log_evidence - top.log_evidence))
            parts.append((weight, *matched(mass[terms][members], means[members], covariances[members])))
    weights, means, covariances = (np.array(column) for column in zip(*parts, strict=True))
    return Mixture(weights / weights.sum(), means, covariances).defensive(), warp
