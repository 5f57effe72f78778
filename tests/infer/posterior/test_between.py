"""A series' curve at a temperature that wasn't measured."""

import numpy as np
import pytest

import bayesdiode as bd

V = np.linspace(-1, 0.8, 91)


def device(kelvin):
    saturation = 1.2 * kelvin**2 * np.exp(-0.75 / (8.617333e-5 * kelvin))
    return {"Is": saturation, "n": 1.05, "Rs": 10 * (kelvin / 300) ** 1.5, "Rp": 1e8}


@pytest.fixture(scope="module")
def series():
    curves = [bd.simulate("single", device(t), V, temperature=t, noise=0.003, seed=t) for t in (260, 280, 320, 340)]
    return bd.fit(curves, "single", laws="thermionic", vmin=-1)


def test_it_holds_the_curve_that_was_left_out(series):
    voltage = V[np.abs(V) > 0.01]
    band, true = series.predict(voltage, temperature=300), bd.model("single").eval(x=voltage, T=300, **device(300))
    assert ((band.low <= true) & (true <= band.high)).all()
    assert band.median[voltage > 0.1] == pytest.approx(true[voltage > 0.1], rel=0.05)
    assert np.median(((band.high - band.low) / (2 * true))[voltage > 0.1]) < 0.15
    assert series.predict([0.0], temperature=300).median[0] == 0


def test_it_refuses_to_guess(series):
    with pytest.raises(bd.InputError, match="from 260 to 340 K"):
        series.predict([0.3], temperature=400)
    with pytest.raises(bd.InputError, match="three temperatures"):
        bd.fit(series.curves[0].curve, "single").predict([0.3], temperature=260)
