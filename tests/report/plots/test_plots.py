import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from pytest import approx

import bayesdiode as bd
from bayesdiode.data.constants import CHARGE, VACUUM_PERMITTIVITY, thermal_voltage
from tests.report.devices import DIODE, HOSTILE, diode_curve

MODEL = "model, with its 95 % band"


def drawn(plot, result, **options):
    ax = Figure().subplots()
    assert plot(result, ax, **options) is ax
    return ax


def lines(plot, result, **options):
    return {line.get_label(): np.array(line.get_data(), dtype=float) for line in drawn(plot, result, **options).lines}


def test_the_fit_tells_used_wild_and_left_out_points_apart(dark):
    found, selection = lines(bd.plot_fit, dark), dark.curves[0].selection
    assert found["wild, no weight"][0] == approx([selection.curve.voltage[30]])
    assert found["data"].shape[1] == selection.index.size - 1
    assert found["left out"].shape[1] == len(selection.curve) - selection.index.size > 0
    assert found[MODEL][1, -1] == approx(selection.signal[-1], rel=0.05)


def test_the_residuals_are_in_percent(dark):
    voltage, miss = lines(bd.plot_residuals, dark)["data"]
    assert np.std(miss[voltage > 0.1]) == approx(1, rel=0.4)


def test_the_slopes_of_data_and_model_agree(dark):
    for plot, expected in ((bd.plot_ideality, DIODE["n"]), (bd.plot_exponent, 0.3 / DIODE["n"] / thermal_voltage(300))):
        found = lines(plot, dark)
        assert [np.interp(0.3, *found[name]) for name in ("smoothed data", MODEL)] == approx([expected] * 2, rel=0.04)


def test_the_shares_add_up(dark, lit):
    current = lines(bd.plot_shares, dark)
    assert_allclose(current["Diode(Is, n)"][1] + current["Resistor(Rp)"][1], 100, rtol=0.01)
    assert_allclose(sum(y for _, y in lines(bd.plot_shares, dark, of="voltage").values()), 100, rtol=0.01)
    (bias, junction), (_, resistor) = lines(bd.plot_shares, lit, of="voltage").values()
    assert_allclose(junction + resistor, bias, atol=1e-3)


def test_the_doping_is_absolute_where_it_can_be(joint, capacitance):
    doping = 2 * 120e-12**2 * 0.62 / (CHARGE * 11.7 * VACUUM_PERMITTIVITY * 0.01**2)
    for result, expected in ((joint, doping), (capacitance, 1)):
        found = lines(bd.plot_doping, result)
        assert [np.median(found[name][1]) for name in ("data", MODEL)] == approx([expected] * 2, rel=0.03)


def test_mott_schottky_meets_the_axis_at_vbi(capacitance):
    slope, intercept = np.polyfit(*lines(bd.plot_mott_schottky, capacitance)[MODEL], 1)
    assert -intercept / slope == approx(0.62, abs=0.01)


def test_a_series_shows_its_barrier_and_ideality(series):
    law = "thermionic law, with its 95 % band"
    slope = np.polyfit(*lines(bd.plot_richardson, series)[law], 1)[0]
    assert -slope * thermal_voltage(1000) == approx(0.75, abs=0.02)
    assert_allclose(lines(bd.plot_ideality_temperature, series)[law][1], DIODE["n"], rtol=0.02)
    assert {"260 K", "300 K", "340 K"} <= set(lines(bd.plot_fit, series))
    assert "260 K" not in lines(bd.plot_fit, series, curve=[1, 2])


def test_the_corner_plot_has_a_panel_for_each_pair(dark):
    ax = drawn(bd.plot_corner, dark, names=["n", "Rs", "Phi"])
    panels = ax.child_axes
    assert [panel.get_xlabel() for panel in panels[-3:]] == ["n", "Rs\n(Ω)", "Phi\n(eV)"]
    assert [bool(panel.collections) for panel in panels] == [False, True, False, True, True, False]
    x, y = panels[0].patches[0].get_xy().T
    # The centroid of the histogram's outline.
    centre = np.sum(np.diff(x**2) / 2 * y[1:]) / np.sum(np.diff(x) * y[1:])
    assert centre == approx(dark.parameters["n"].median, abs=0.2 * dark.parameters["n"].sd)
    assert len(drawn(bd.plot_corner, dark, names="n").child_axes) == 1


def test_corner_draws_the_reports_plot_without_arviz(saved):
    script = """
import sys
import bayesdiode as bd
from bayesdiode.report.plots.figures import drawn, plans

files = set()
plan = next(plan for plan in plans(bd.load(sys.argv[1])) if plan.name == "corner")
sys.settrace(lambda frame, *_: files.add((frame.f_globals.get("__name__"), frame.f_code.co_name)))
drawn(plan)
sys.settrace(None)
print(("corner.core", "hist2d") in files, "arviz" in sys.modules, "lmfit" in sys.modules)
print(len(bd.load(sys.argv[1]).corner().axes) > 1)
"""
    printed = subprocess.check_output([sys.executable, "-c", script, saved("dark")], text=True)
    assert printed.split() == ["True", "False", "False", "True"]


def test_the_drawing_names_every_parameter_of_a_users_circuit():
    circuit = bd.series(
        bd.parallel(bd.series(bd.Diode("Ia", "na"), bd.Resistor("Ra")), bd.Resistor("Rb")), bd.Resistor()
    )
    result = bd.fit(diode_curve(), circuit, fix={"R": 2.0})
    texts = drawn(bd.plot_circuit, result).texts
    said = [line.split()[0] for text in texts for line in text.get_text().splitlines()]
    assert sorted(said) == sorted(["Ia", "na", "Ra", "Rb", "R", "anode", "cathode"])
    assert len({text.get_position() for text in texts}) == len(texts)


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_are_not_read_as_mathematics(tied):
    name = "$\\bad{$ " + HOSTILE
    curves = [replace(one, selection=replace(one.selection, curve=one.curve.replace(name=name))) for one in tied.curves]
    result = replace(tied, curves=tuple(curves), models={"single": replace(tied.best, name=name)})
    for plot in (bd.plot_fit, bd.plot_evidence):
        buffer = io.StringIO()
        drawn(plot, result).figure.savefig(buffer, format="svg")
        assert "\\bad{" in buffer.getvalue()


@pytest.mark.parametrize(
    ("plot", "options", "message"),
    [
        ("plot_doping", {}, "needs C–V curves"),
        ("plot_richardson", {}, "temperature series"),
        ("plot_fit", {"curve": 1}, "no curve 1"),
        ("plot_fit", {"model": "singel"}, "Did you mean single"),
        ("plot_corner", {"names": ["rs"]}, "no sampled parameter"),
        ("plot_shares", {"of": "power"}, "no share"),
        ("plot_classical", {"name": "Vbi"}, "no extracted value"),
    ],
)
def test_a_plot_that_cannot_be_made_says_why(dark, plot, options, message):
    with pytest.raises(bd.InputError, match=message):
        drawn(getattr(bd, plot), dark, **options)
