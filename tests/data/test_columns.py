"""Columns that aren't the quantity itself: functions of it, impedances, held terminals, monitors and flags."""

import numpy as np
import pytest

from bayesdiode.data.errors import InputError
from tests.data.reading import C, I, V, assert_is, parse, rows

OMEGA = 2 * np.pi * 1e5
RAMP = np.linspace(0.1, 5, V.size)


def assert_close(curve, signal):
    np.testing.assert_allclose(curve.voltage, V, rtol=1e-7)
    np.testing.assert_allclose(curve.signal, signal, rtol=1e-7)


@pytest.mark.parametrize(
    ("title", "values", "signal"),
    [
        ("ln(I/A)", np.log(I), I),
        ("lnI", np.log(I), I),
        ("ln(I (mA))", np.log(I * 1e3), I),
        ("log10|I| (uA)", np.log10(I * 1e6), I),
        ("lg(J / mA/cm2)", np.log10(I * 1e3), I),
        ("Log10 Current [nA]", np.log10(I * 1e9), I),
        ("1/C² (F⁻²)", C**-2, C),
        ("1/C^2 (1/pF^2)", (C * 1e12) ** -2, C),
        ("1/C2 [nF-2]", (C * 1e9) ** -2, C),
        ("C^-2 (10^20 F^-2)", C**-2 / 1e20, C),
        ("1/C^2 x 1e-18 (F^-2)", C**-2 / 1e18, C),
        ("Cs-2/µF-2", (C * 1e6) ** -2, C),
        ("1/C^2", C**-2, C),
        ("1/C^2", (C * 1e12) ** -2, C),
        ("1/C^3 (F^-3)", C**-3, C),
        ("1/(C*C)", C**-2, C),
        ("(A/C)^2 (cm2/F)^2", C**-2, C),
    ],
    ids=range(17),
)
@pytest.mark.parametrize("chosen", [False, True])
def test_a_function_is_undone(title, values, signal, chosen):
    options = {"current_column" if signal is I else "capacitance_column": 2} if chosen else {}
    (curve,) = parse(f"V (V),{title}\n{rows(V, values)}", **options)
    assert_close(curve, signal)
    assert curve.density == ("cm2" in title)


def test_an_inverse_square_per_area():
    (curve,) = parse("V (V),1/C^2 (cm^4/F^2)\n" + rows(V, C**-2))
    assert_close(curve, C)
    assert curve.density


@pytest.mark.parametrize("title", ["log I", "Log(J)", "ln(I/T^2)"])
@pytest.mark.parametrize("options", [{}, {"current_column": 2}])
def test_a_logarithm_that_cannot_be_undone(title, options):
    with pytest.raises(InputError, match="is a logarithm"):
        parse(f"V (V),{title}\n{rows(V, np.log10(I))}", **options)


def impedances(titles, series=0.0, parallel=np.inf):
    z = series + 1 / (1 / parallel + 1j * OMEGA * C)
    columns = {
        "Z' (Ohm),Z'' (Ohm)": (z.real, z.imag),
        "Re(Z)/kOhm,-Im(Z)/kOhm": (z.real / 1e3, -z.imag / 1e3),
        "R (Ω),X (Ω)": (z.real, z.imag),
        "|Z| (Ohm),Phase (deg)": (abs(z), np.angle(z, deg=True)),
        "Z,theta": (abs(z), np.angle(z)),
    }
    return f"Bias (V),{titles},Idc (A)\n" + rows(V, *columns[titles], I)


@pytest.mark.parametrize(
    "titles", ["Z' (Ohm),Z'' (Ohm)", "Re(Z)/kOhm,-Im(Z)/kOhm", "R (Ω),X (Ω)", "|Z| (Ohm),Phase (deg)", "Z,theta"]
)
def test_an_impedance_gives_the_capacitance(titles):
    (curve,) = parse("Frequency: 100 kHz\n" + impedances(titles, parallel=1e6))
    assert_close(curve, C)
    assert curve.frequency == 1e5
    lossy = "Frequency: 100 kHz\n" + impedances(titles, series=5e3)
    with pytest.raises(InputError, match=r"impedance.*--capacitance-column Cs"):
        parse(lossy)
    assert_close(*parse(lossy, capacitance_column="Cs"), C)
    assert_close(*parse("f = 100 kHz\n" + impedances(titles, parallel=3e4), capacitance_column="Cp"), C)
    assert_is(*parse(lossy, current_column="Idc"))


def test_an_impedance_without_a_frequency():
    with pytest.raises(InputError, match="but no frequency"):
        parse(impedances("|Z| (Ohm),Phase (deg)"))
    with pytest.raises(InputError, match="without its phase"):
        parse("V,Z\n" + rows(V, 1 / OMEGA / C))


@pytest.mark.parametrize(
    "text",
    [
        "V (V),I 10 mV/s\n" + rows(V, I),
        "V (V),Current (A) at gain 3\n" + rows(V, I),
        "F_Voltage,I C-2\n" + rows(V, I),
        "Vs,Vd,I\n" + rows(5, V, I),
        "Z (mm),Angle (deg),V,I\n" + rows(3, 45, V, I),
    ],
    ids=range(5),
)
def test_titles_that_only_resemble_these(text):
    assert_is(*parse(text))


def test_a_factor_that_is_written_out():
    assert_is(*parse("V (V),I*1000 (A)\n" + rows(V, I * 1e3)))


def test_a_column_beside_a_family_is_spoken_of():
    first, _ = parse("V (V),reference,300 K,350 K\n" + rows(V, I / 2, I, 2 * I))
    assert "heads reference" in first.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Va (V),Vc (V),Ia (A)\n" + rows(V + 0.5, 0.5, I),
        "AnodeV,AnodeI,CathodeV,CathodeI\n" + rows(V - 1, I, -1, -I),
        "V1,I1,V2,I2\n" + rows(V + 2, I, 2, -I),
        "V anode (V),V cathode (mV),I (A)\n" + rows(V + 0.5 + V * 1e-4, 500 + V / 10, I),
        "Cathode voltage: 500 mV\nAnode voltage (V),I (A)\n" + rows(V + 0.5, I),
    ],
    ids=range(5),
)
def test_a_held_terminal_is_subtracted(text):
    (curve,) = parse(text)
    assert_close(curve, I)
    assert any("is subtracted" in warning for warning in curve.warnings)


def test_a_held_voltage_of_unknown_meaning_is_spoken_of():
    (curve,) = parse("V1 (V),V3 (V),I1 (A)\n" + rows(V, 2, I))
    assert_is(curve)
    assert "V3 (V) is held away from 0 V" in curve.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Bias (V),C (F),Vac (V),Iac (A)\n" + rows(V, C, 0.03 + V * 1e-5, C * OMEGA * 0.03),
        "Bias (V),C (F),Vm (V),Im (A)\n" + rows(V, C, 0.03 + V * 1e-5, C * OMEGA * 0.03),
        "DC level (V),AC level (V),C (F)\n" + rows(V, 0.03, C),
        "Vdc,Idc,Cp (F),Vrms,Irms\n" + rows(V, I, C, 0.03 + V * 1e-5, C * OMEGA * 0.03),
    ],
    ids=range(4),
)
def test_monitors_are_no_signal(text):
    assert_is(*parse(text), V, C)


@pytest.mark.parametrize("title", ["mV/Div", "Scale (V/div)", "mA per division", "Sweep rate (V/s)"])
def test_a_scale_is_no_signal(title):
    assert_is(*parse(f"V (V),I (A),{title}\n" + rows(V, I, [50] * 20 + [200] * 20)))


@pytest.mark.parametrize("title", ["t", "Tiempo", "Время, с", "sec", "时间"])
def test_time_is_no_voltage(title):
    with pytest.raises(InputError, match="is a voltage"):
        parse(f"{title};I (A)\n" + rows(V, I, separator=";"))


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1, 0, 2)])
def test_three_untitled_voltages_are_refused(order):
    diode = 0.05 * np.log1p(np.expm1(np.minimum(RAMP, 0.6) / 0.05) + 1e6 * np.maximum(RAMP - 0.6, 0))
    columns = [RAMP, diode, RAMP - diode]
    with pytest.raises(InputError, match="which the current"):
        parse(rows(*(columns[k] for k in order)))


@pytest.mark.parametrize("titles", ["", "I (A),D1,D2,D3\n"])
def test_one_current_for_many_voltages(titles):
    current = np.geomspace(1e-7, 1e-2, V.size)
    voltages = [n * 0.026 * np.log1p(current / 1e-9) for n in (1.5, 1.4, 1.2)]
    for curve, voltage in zip(parse(titles + rows(current, *voltages)), voltages, strict=True):
        assert_is(curve, voltage, current)


@pytest.mark.parametrize(
    ("title", "no", "yes"), [("Source Limit", "F", "T"), ("In compliance", 0, 1), ("Overload", "", "yes")]
)
def test_flagged_rows_are_left_out(title, no, yes):
    (curve,) = parse(f"V (V),I (A),{title}\n" + rows(V, I, [no] * 38 + [yes] * 2))
    assert_is(curve, V[:38], I[:38])
    assert "flagged as at a limit (lines 40–41)" in curve.warnings[0]


def test_a_sweep_goes_on_under_another_unit_but_a_new_one_does_not():
    first = "V (V),I (uA)\n" + rows(V[:20], I[:20] * 1e6)
    assert_is(*parse(first + "V (mV),I (mA)\n" + rows(V[20:] * 1e3, I[20:] * 1e3)))
    assert len(parse(first + "V (V),I (mA)\n" + rows(V, I * 1e3))) == 2


@pytest.mark.parametrize(
    "unit",
    [
        "muA",
        "mcA",
        "micro-amps",
        r"$\mu$A",
        r"\g(m)A",
        "мкА",
        "мкA",
        "微安",
        "μＡ",
        "㎂",
        "microamperios",
        "Mikroampere",
    ],
)
def test_spellings_of_a_unit(unit):
    (curve,) = parse(f"Potential (V vs. SCE),Current ({unit})\n" + rows(V, I * 1e6))
    assert_is(curve)
    assert curve.warnings == ()


def test_an_unknown_unit_is_named():
    assert "“div”" in parse("V (V),I (div)\n" + rows(V, I))[0].warnings[0]


@pytest.mark.parametrize(("later", "loss"), [("G (uS)", pytest.approx(np.full(V.size, 2e-6))), ("D", None)])
def test_a_meters_loss_goes_on_with_its_sweep(later, loss):
    first, second = (rows(-V, C * factor, 2).splitlines(keepends=True) for factor in (1e12, 1e9))
    (curve,) = parse("".join(["V (V),Cp (pF),G (uS)\n", *first[:20], f"V (V),Cp (nF),{later}\n", *second[20:]]))
    assert len(curve) == V.size
    assert curve.loss == loss


@pytest.mark.parametrize("unit", ["kOhm", "KOhm", "KΩ", "k Ohm"])
def test_spellings_of_a_loss_in_kilohms(unit):
    (curve,) = parse(f"V (V),Cp (pF),Rp ({unit})\n" + rows(-V, C * 1e12, 2))
    assert curve.loss == pytest.approx(2e3)
