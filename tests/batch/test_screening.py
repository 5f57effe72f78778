"""Limits, and the probability of meeting them."""

import numpy as np
import pytest

from bayesdiode.batch.names import possible_cards
from bayesdiode.batch.screening import screen
from bayesdiode.batch.specs import Limit, parse_specs
from bayesdiode.data.errors import InputError
from tests.batch.wafers import contender, die_of

SHARES = (np.arange(1000) + 0.5) / 1000


def specs(*texts):
    return parse_specs(texts, possible_cards([]))


def screened(models, *texts, confidence=0.95):
    return screen(*die_of(*models), specs(*texts), confidence)


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("n<1.2", [("n", "<", 1.2)]),
        (" Rp ≥ 10 MΩ", [("Rp", ">=", 1e7)]),
        ("20>Rs", [("Rs", "<", 20)]),
        ("0.7<Phi<=0.8", [("Phi", ">", 0.7), ("Phi", "<=", 0.8)]),
        ("FF>0.7", [("FF", ">", 0.7)]),
    ],
)
def test_limits_are_read(text, limits):
    assert specs(text)[0].limits == tuple(Limit(*limit) for limit in limits)


@pytest.mark.parametrize(
    "text", ["", "n=1", "n<", "n<1+-1", "n<Rs", "2<n<1", "1<n>2", "q<1", "n<nan", "model=x", "1<2"]
)
def test_other_texts_are_refused(text):
    with pytest.raises(InputError):
        specs(text)


def test_limits_are_met_together_draw_by_draw():
    found = screened([contender("single", 1, n=1 + SHARES, Rs=100 * (1 - SHARES))], "n<1.6", "Rs<60")
    assert found.each == pytest.approx([0.6, 0.6])
    assert (found.outcome, found.probability) == ("marginal", pytest.approx(0.2))


def test_the_probability_is_averaged_over_the_models():
    models = [contender("single", 0.8, n=[1.1] * 5), contender("two-series", 0.2, n=[1.1, 1.3])]
    assert screened(models, "n<1.2").probability == pytest.approx(0.9)
    assert screened(models, "model=single").probability == pytest.approx(0.8)
    assert [screened(models, "n<1.2", confidence=p).outcome for p in (0.85, 0.95)] == ["pass", "marginal"]


def test_a_missing_parameter_never_passes_but_hides_no_failure():
    models = [contender("single", 1, n=[1.1])]
    found = screened(models, "n<1.2", "n2<2")
    assert (found.outcome, found.probability, found.each) == ("undetermined", None, [1, None])
    assert "gives no n2" in found.reason
    assert screened(models, "n<1.05", "n2<2").outcome == "fail"
    assert screened([contender("a", 0.7, n2=[1]), contender("b", 0.3, n=[1])], "n2<2").outcome == "undetermined"


@pytest.mark.parametrize(
    ("text", "outcome"),
    [("Rp>1M", "pass"), ("Rp<1M", "fail"), ("Rp>1e20", "undetermined"), ("Rp<1e20", "undetermined")],
)
def test_the_prior_decides_nothing_where_the_data_give_only_a_limit(text, outcome):
    draws = 10 ** (9 + 4 * SHARES)
    model = contender("single", 1, {"Rp": ("lower", np.quantile(draws, 0.05))}, Rp=draws)
    assert screened([model], text).outcome == outcome


@pytest.mark.parametrize("name", ["crowding+generation", "generation+crowding"])
def test_a_limit_may_name_any_combination(name):
    models = [contender("crowding+generation", 0.8, n=[1.1]), contender("crowding", 0.2, n=[1.1])]
    assert screened(models, f"model={name}").probability == pytest.approx(0.8)


@pytest.mark.parametrize("name", ["crowding+nothing", "crowding+high-injection"])
def test_a_limit_names_no_combination_that_no_fit_gives(name):
    with pytest.raises(InputError):
        specs(f"model={name}")
