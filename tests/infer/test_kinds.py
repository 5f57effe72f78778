"""C–V, two-sided and lit curves."""

import numpy as np
import pvlib
import pytest
from scipy import constants

import bayesdiode as bd

JUNCTIONS = {
    "cv-abrupt": {"C0": 1.2e-10, "Vbi": 0.62},
    "cv-graded": {"C0": 4e-11, "Vbi": 0.7},
    "cv-power": {"C0": 4e-11, "Vbi": 0.9, "M": 0.8},
    "cv-two-layer": {"C0": 1e-10, "Vbi": 0.8, "Vk": -2.0, "ratio": 8.0},
}
SILICON = 11.7 * constants.epsilon_0 / 100


@pytest.mark.parametrize("model", JUNCTIONS)
@pytest.mark.parametrize("sign", [1, -1])
def test_junctions_are_told_apart_in_either_sign(model, sign, holds):
    curve = bd.simulate(model, JUNCTIONS[model], noise=0.002)
    result = bd.fit(curve.replace(voltage=sign * curve.voltage))
    assert result.verdict.model == model
    holds(result.parameters, JUNCTIONS[model])


def test_full_depletion_gives_its_voltage(holds):
    truth = JUNCTIONS["cv-two-layer"] | {"ratio": np.inf}
    result = bd.fit(bd.simulate("cv-two-layer", truth, noise=0.002))
    assert (result.verdict.model, result.parameters["ratio"].bound) == ("cv-two-layer", "lower")
    holds(result.parameters, {"Vk": -2.0})


def test_doping_width_and_profile(holds):
    result = bd.fit(bd.simulate("cv-two-layer", JUNCTIONS["cv-two-layer"], noise=0.002), area=0.01, material="Si")
    doping = 2 * 1e-20 * 0.8 / (constants.e * SILICON * 1e-4)
    holds(result.parameters, {"N": doping, "N2": 8 * doping, "W": SILICON * 0.01 / 1e-10})
    assert result.doping_profile([-1, -4]).median == pytest.approx([doping, 8 * doping], rel=0.1)


def test_a_stray_capacitance_is_suspected_and_can_be_fitted(holds):
    truth = JUNCTIONS["cv-abrupt"] | {"Cstray": 2e-11}
    curve = bd.simulate("cv-abrupt", truth, noise=0.002)
    assert any("stray capacitance" in warning for warning in bd.fit(curve).warnings)
    holds(bd.fit(curve, "cv-abrupt", stray=True).parameters, truth)


def test_a_two_sided_contact_gives_both_barriers(holds):
    truth = {"Is1": 1e-8, "n1": 1.05, "Is2": 3e-8, "n2": 1.04}
    result = bd.fit(bd.simulate("back-to-back", truth, np.linspace(-1, 1, 81), floor=1e-12), area=1e-6, richardson=100)
    assert result.verdict.model == "back-to-back"
    barriers = {f"Phi{k}": 0.025852 * np.log(1e-6 * 100 * 300**2 / truth[f"Is{k}"]) for k in (1, 2)}
    holds(result.parameters, truth | barriers)


def test_vmin_takes_in_the_reverse_branch(diode):
    curve = bd.simulate("single", diode, np.linspace(-3, 0.9, 79))
    forward, both = (bd.fit(curve, "single", vmin=vmin) for vmin in (None, -3))
    assert both.curves[0].selection.index.size == 79
    assert both.parameters["Rp"].sd < 0.3 * forward.parameters["Rp"].sd


@pytest.mark.parametrize(("sign", "cells"), [(1, 1), (-1, 36)])
def test_a_lit_cell_agrees_with_pvlib(sign, cells, holds):
    truth = {"Iph": 0.8, "Is": 3e-8, "n": 1.3, "Rs": 0.03 * cells, "Rp": 60.0 * cells}
    curve = bd.simulate("single", truth, np.linspace(-0.1, 0.62, 60) * cells, noise=0, floor=5e-4, cells=cells)
    result = bd.fit(curve.replace(current=sign * curve.current), "single", cells=cells)
    vt = constants.k * 300 / constants.e
    peer = pvlib.pvsystem.singlediode(0.8, 3e-8, truth["Rs"], truth["Rp"], 1.3 * cells * vt)
    derived = {"Voc": peer["v_oc"], "Isc": peer["i_sc"], "Pmax": peer["p_mp"]}
    holds(result.parameters, truth | derived | {"FF": peer["p_mp"] / peer["v_oc"] / peer["i_sc"]})
    # Noise now and then looks like a smooth error. That gives the posterior far tails, which rule its sd.
    others = [
        bd.simulate("single", truth, curve.voltage, noise=0, floor=5e-4, cells=cells, seed=k) for k in range(1, 5)
    ]
    results = [result, *(bd.fit(other, "single", cells=cells) for other in others)]
    assert np.median([found.parameters["Pmax"].sd for found in results]) < 1e-3 * peer["p_mp"]
    assert max(np.ptp(found.parameters["Pmax"].ci68) / 2 for found in results) < 1e-3 * peer["p_mp"]


@pytest.mark.parametrize("lowest", [0, -1])
def test_nearly_equal_contacts_are_found_from_one_side_or_both(lowest):
    truth = {"Is1": 2e-8, "n1": 1.12, "Is2": 6e-8, "n2": 1.1}
    curve = bd.simulate("back-to-back", truth, np.linspace(lowest, 1, 101), floor=1e-12, seed=9)
    result = bd.fit(curve, ["single", "two-series", "back-to-back"])
    assert result.verdict.model == "back-to-back"
    assert result.best.misfit < 0.01


def test_a_models_own_cells_are_kept(diode):
    module = bd.model("single", cells=4)
    curve = bd.simulate(module, diode, np.linspace(0, 3.6, 60), cells=4)
    assert bd.fit(curve, iter([module])).parameters["n"].median == pytest.approx(diode["n"], rel=0.01)
    with pytest.raises(bd.InputError, match="2 and 4"):
        bd.fit(curve, module, cells=2)
