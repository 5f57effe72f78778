import numpy as np
import pytest
from scipy import stats

import bayesdiode as bd

DIODE = {"Is": 1e-12, "n": 1.3, "Rs": 50}


def test_without_noise_it_is_the_model():
    curve = bd.simulate("single", {"Is": "1pA", "n": 1.3, "Rs": "2.2k"}, temperature="27C", noise=0)
    assert (curve.kind, len(curve), curve.temperature) == ("iv", 101, pytest.approx(300.15))
    exact = bd.model("single").eval(x=curve.voltage, Is=1e-12, n=1.3, Rs=2200, Rp=np.inf, T=300.15)
    np.testing.assert_allclose(curve.current, exact, rtol=1e-12)


def test_the_noise_is_gaussian_with_a_floor_and_a_relative_part():
    voltage = np.linspace(0, 0.6, 5000)
    exact = bd.simulate("single", DIODE, voltage, noise=0).current
    noisy = bd.simulate("single", DIODE, voltage, noise=0.02, floor=1e-10).current
    assert stats.kstest((noisy - exact) / np.hypot(1e-10, 0.02 * exact), "norm").pvalue > 0.001


def test_the_seed_fixes_the_noise():
    first, again, other = (bd.simulate("single", DIODE, seed=seed).current for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other)[1:].all()


def test_light_capacitance_and_cells():
    assert bd.simulate("single", DIODE | {"Rs": 0, "Iph": "3mA"}, noise=0).current[0] == pytest.approx(-3e-3)
    curve = bd.simulate("cv-abrupt", {"C0": "120pF", "Vbi": 0.62}, noise=0)
    assert (curve.voltage[0], curve.capacitance[-1] * 1e12) == (-5, pytest.approx(120))
    doubled = bd.simulate("single", DIODE | {"n": 2.6}).current
    np.testing.assert_allclose(bd.simulate("single", DIODE, cells=2).current, doubled)
    np.testing.assert_allclose(bd.simulate(bd.model("single", cells=2), DIODE).current, doubled)


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ({"Is": 1e-12}, {}, "needs n too"),
        (DIODE | {"rs": 1}, {}, "called 'rs'"),
        (DIODE | {"n": -1}, {}, "n can't be -1"),
        (DIODE | {"n": "abc"}, {}, "Can't read 'abc'"),
        (DIODE, {"noise": -1}, "standard deviations"),
        (DIODE, {"floor": np.nan}, "standard deviations"),
        (DIODE, {"cells": 0}, "number of cells"),
        (DIODE, {"temperature": 0}, "impossible"),
        (DIODE, {"voltage": [0, np.nan]}, "no sweep"),
        (DIODE, {"voltage": 0.5}, "no sweep"),
        (DIODE | {"Rs": 0}, {"voltage": [0, 100]}, "infinite at 100 V"),
    ],
)
def test_refusals(values, options, words):
    with pytest.raises(bd.InputError, match=words):
        bd.simulate("single", values, **options)
