"""ln Z against nautilus, a nested sampler that shares nothing with ours but the likelihood and the prior."""

import argparse

import numpy as np
from nautilus import Sampler
from scipy.special import ndtr, ndtri
from threadpoolctl import threadpool_limits

import bayesdiode as bd
from bayesdiode.circuit.compose import find_card
from bayesdiode.data.choose import select
from bayesdiode.data.conditions import conditions_of
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve
from benchmarks.common import in_parallel, print_table, timed
from benchmarks.devices import CV_MODELS, IV_MODELS, telling_device

TWO_MODES = "two-parallel, unordered (two modes)"
_UNORDERED = Knowledge(priors={"n1": "0.8..5", "n2": "0.8..5", "Is1": "1e-16..1e-5", "Is2": "1e-16..1e-5"})
SEEDS = 12


def circuit_fit(curve: bd.Curve, model: str, seed: int = 0, knowledge: Knowledge | None = None) -> WeighedCircuit:
    cards = [find_card(model)]
    return Comparison(
        PreparedCurve(select(curve), conditions_of(curve)), cards, knowledge or Knowledge(), seed, lambda _: None
    ).leader


def study(case: str, live: int) -> list[str]:
    model, knowledge = case.split(",")[0], _UNORDERED if case == TWO_MODES else None
    rng = np.random.default_rng([5, (IV_MODELS + CV_MODELS).index(model)])
    curve = telling_device(model, rng).curve(rng)

    def ours(seed: int, sample: bool = True) -> tuple[float, float]:
        candidate = circuit_fit(curve, model, seed, knowledge).candidate
        if sample:
            candidate.sample()
        while not sample and candidate.evidence()[1] > 0.1:
            candidate.importance.adapt(1.0, 1)
        return candidate.evidence()

    with threadpool_limits(1), np.errstate(all="ignore"):
        found, errors = np.array([ours(seed) for seed in range(SEEDS)]).T
        seconds = timed(lambda: ours(0, sample=False), 3)[0]
        fit = circuit_fit(curve, model, 0, knowledge)
        sampler = Sampler(
            lambda cube: ndtri(np.clip(cube, ndtr(-8), ndtr(8))),
            lambda z: np.maximum(fit.objective.log_likelihood(z), -1e100),
            n_dim=len(fit.candidate.space),
            n_live=live,
            n_networks=1,
            n_batch=200,
            vectorized=True,
            seed=0,
        )
        peer = timed(lambda: sampler.run(n_eff=500, discard_exploration=True))[0]
    return [
        case,
        f"{found.mean() - sampler.log_z:+.2f}",
        f"{np.sqrt(np.mean(errors**2)):.3f}",
        f"{found.std(ddof=1):.3f}",
        f"{seconds:.2f} s",
        f"{peer:.0f} s",
        f"{peer / seconds:.0f}×",
    ]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--live", type=int, default=500, help="nautilus's live points")
    parser.add_argument("cases", nargs="*", default=[TWO_MODES, *IV_MODELS, *CV_MODELS])
    options = parser.parse_args(arguments)
    header = [
        "model",
        "ln Z − nautilus's",
        "stated error",
        f"scatter over {SEEDS} seeds",
        "ours to ±0.1",
        "nautilus",
        "speed",
    ]
    print_table(header, in_parallel(study, [(case, options.live) for case in options.cases]))


if __name__ == "__main__":
    main()
