"""Several curves of one device."""

import numpy as np
import pytest
from scipy import constants

import bayesdiode as bd

TEMPERATURES = np.array([160.0, 200, 240, 280, 320, 360])
VT = constants.k * TEMPERATURES / constants.e
TUNNELLING = 0.022 / np.tanh(0.022 / VT)
LAWS = {
    "thermionic": ({"B": 1.0, "Phi": 0.7, "n": 1.1}, TEMPERATURES**2 * np.exp(-0.7 / VT), 1.1 + 0 * VT),
    "gaussian-barrier": (
        {"B": 1.0, "Phi": 0.95, "sigma": 0.09, "rho2": 0.02, "rho3": -0.008},
        TEMPERATURES**2 * np.exp(-(0.95 - 0.09**2 / (2 * VT)) / VT),
        1 / (1 - 0.02 - 0.008 / (2 * VT)),
    ),
    "field-emission": ({"B": 1.0, "Phi": 0.8, "E00": 0.022}, TEMPERATURES * np.exp(-0.8 / TUNNELLING), TUNNELLING / VT),
    "band-gap": ({"B": 0.1, "Eg": 1.4, "n": 2.0}, 0.1 * TEMPERATURES**1.5 * np.exp(-1.4 / (2 * VT)), 2 + 0 * VT),
}


def series(law, true_temperatures=TEMPERATURES):
    _, saturations, idealities = LAWS[law]
    return [
        bd.simulate(
            "single",
            {"Is": Is, "n": n, "Rs": 10 + k},
            np.linspace(0, 1.4, 71),
            temperature=T,
            noise=0.005,
            floor=1e-12,
            seed=k,
        ).replace(temperature=stated)
        for k, (T, stated, Is, n) in enumerate(
            zip(TEMPERATURES, true_temperatures, saturations, idealities, strict=True)
        )
    ]


@pytest.mark.parametrize("law", LAWS)
def test_each_law_is_recognised(law, holds):
    result = bd.fit(series(law), "single", area=0.01, richardson=100)
    assert result.verdict.model == f"single/{law}"
    assert result.verdict.adequate
    assert result.best.converged
    holds(result.parameters, LAWS[law][0] | {"Rs_3": 12, "n_1": LAWS[law][2][0]})
    if law == "thermionic":
        holds(result.parameters, {"richardson": 100, "layer_factor": 1})


def test_errors_of_the_temperatures_are_allowed_for(holds):
    stated = TEMPERATURES + np.random.default_rng(0).standard_normal(6)
    result = bd.fit(series("thermionic", stated), "single", laws="thermionic")
    assert result.verdict.adequate
    holds(result.parameters, LAWS["thermionic"][0])


def test_two_devices_fit_no_law():
    curves = series("thermionic")[:3] + series("band-gap")[3:]
    verdict = bd.fit(curves, "single").verdict
    assert not verdict.adequate
    assert "one device" in verdict.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "same temperature"),
        ({"temperature": None}, "no temperature"),
        ({"temperature": 320, "area": 2}, "two devices"),
    ],
)
def test_mismatched_curves_are_refused(curve, changes, message):
    with pytest.raises(bd.InputError, match=message):
        bd.fit([curve.replace(area=1), curve.replace(**changes)])


def both_kinds(barrier_iv):
    """Of n-type silicon with an area of 0.01 cm², a doping of 1e16 and a barrier of 0.8 eV in C–V."""
    vt = constants.k * 300 / constants.e
    built_in = 0.8 - vt - vt * np.log(2.8e19 / 1e16)
    zero_bias = 0.01 * np.sqrt(constants.e * 11.7 * constants.epsilon_0 / 100 * 1e16 / (2 * built_in))
    diode = {"Is": 0.01 * 112 * 300**2 * np.exp(-barrier_iv / vt), "n": 1.05, "Rs": 10}
    return [bd.simulate("single", diode), bd.simulate("cv-abrupt", {"C0": zero_bias, "Vbi": built_in}, noise=0.002)]


SCHOTTKY = {"models": ["single", "cv-abrupt"], "area": 0.01, "richardson": 112, "permittivity": 11.7, "states": 2.8e19}


@pytest.mark.parametrize("barrier", [0.8, 0.74])
def test_barriers_from_both_kinds_are_compared(barrier, holds):
    result = bd.fit(both_kinds(barrier), **SCHOTTKY)
    holds(result.parameters, {"Phi_iv": barrier, "Phi_cv": 0.8})
    assert result.best.barriers_differ > 0.99 if barrier < 0.8 else result.best.barriers_differ < 0.5


def test_a_shared_barrier_narrows_the_built_in_voltage(holds):
    apart, tied = (bd.fit(both_kinds(0.8), tie=tie, **SCHOTTKY) for tie in (None, "Phi"))
    holds(tied.parameters, {"Phi": 0.8})
    assert tied.parameters["Vbi"].sd < 0.5 * apart.parameters["Vbi"].sd
    assert not bd.fit(both_kinds(0.7), tie="Phi", **SCHOTTKY).verdict.adequate


def test_tying_everything_equals_one_fit_of_all_the_points(diode):
    parts = [bd.simulate("single", diode, np.linspace(0.01, 0.9, 50) + 0.004 * k, seed=k) for k in range(3)]
    whole = bd.Curve(*np.hstack([[part.voltage, part.current] for part in parts]), temperature=300)
    tied, pooled = bd.fit(parts, "single", tie=list(diode)).parameters, bd.fit(whole, "single").parameters
    for name in diode:
        assert abs(tied[name].median - pooled[name].median) < pooled[name].sd
        assert np.ptp(tied[name].ci68) == pytest.approx(np.ptp(pooled[name].ci68), rel=0.3)
