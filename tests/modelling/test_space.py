"""Priors, and the coordinates that they define."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from bayesdiode.circuit.distributions import LogNormal, Normal, Range
from bayesdiode.data.choose import select
from bayesdiode.data.conditions import conditions_of
from bayesdiode.data.points import MOST_POINTS, points_of
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.priors import space_of

DIODE = {"Is": 1e-11, "n": 1.3, "Rs": 20, "Rp": 1e8}
CURVES = {"iv": bd.simulate("single", DIODE), "cv": bd.simulate("cv-abrupt", {"C0": 1e-10, "Vbi": 0.7})}
SPACES = {
    name: space_of(card, points_of(select(CURVES[card.kind])), conditions_of(CURVES[card.kind]), Knowledge())
    for name, card in catalogue().items()
}


@pytest.mark.parametrize(
    ("prior", "peer"),
    [
        (LogNormal(1, np.exp(4)), stats.lognorm(1, scale=np.exp(2))),
        (Range(2, 50), stats.loguniform(2, 50)),
        (Range(-3, 1), stats.uniform(-3, 4)),
        (Normal(5, 2), stats.norm(5, 2)),
        (Normal(1, 2, 0), stats.truncnorm(-0.5, np.inf, 1, 2)),
    ],
)
def test_distributions_are_scipys(prior, peer):
    z = np.linspace(-3, 3, 13)
    assert prior.quantity(z) == pytest.approx(peer.ppf(stats.norm.cdf(z)))
    assert prior.locate(prior.quantity(z)) == pytest.approx(z, abs=1e-8)


@given(st.sampled_from(list(SPACES)), st.lists(st.floats(-2.5, 2.5), min_size=9, max_size=9))
def test_values_lead_back_to_their_coordinates(name, numbers):
    space = SPACES[name]
    z = np.array([numbers[: len(space)]])
    with np.errstate(all="ignore"):
        values = {key: float(np.ravel(x)[0]) for key, x in space.values(z).items()}
        # Is2 − Is1 loses its digits where Is1 is by far the larger.
        assert space.locate(values, 0 * z) == pytest.approx(z, abs=1e-3)


def test_two_diodes_are_ordered():
    z = np.random.default_rng(0).standard_normal((200, 6))
    with np.errstate(all="ignore"):
        parallel, series = SPACES["two-parallel"].values(z), SPACES["two-series"].values(z)
    assert (parallel["n1"] < parallel["n2"]).all()
    assert (series["Is1"] < series["Is2"]).all()


def test_bins_lie_on_the_curve_and_name_their_wild_points():
    curve = bd.simulate("single", DIODE, np.linspace(0, 1, 20_000), noise=1e-5)
    current = curve.current.copy()
    current[12_345] *= 1.5
    points = points_of(select(curve.replace(current=current)))
    assert len(points) <= MOST_POINTS
    assert np.flatnonzero(points.group < 0).tolist() == [12_345]
    assert points.signal[2:-2] == pytest.approx(bd.model("single").eval(x=points.voltage[2:-2], **DIODE), rel=5e-5)
