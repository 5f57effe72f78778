"""Which words state the measurement's temperature, area and frequency, and which only look as if they did."""

import numpy as np
import pytest

from tests.data.reading import C, I, V, parse, rows

PLAIN = "V (V),I (A)\n" + rows(V, I)


@pytest.mark.parametrize(
    ("notes", "name", "kelvin"),
    [
        ("Growth temperature: 650 °C", "a", None),
        ("Substrate temperature: 650 °C", "a", None),
        ("Deposition temperature (K),300", "a", None),
        ("T_anneal = 400 C", "a", None),
        ("RTA 850C, 30 s", "a", None),
        ("400 °C anneal in N2", "a", None),
        ("Baked at 120 C", "a", None),
        ("Temperature: 450 C (anneal)", "a", None),
        ("[Annealing]\nTemperature = 450 C", "a", None),
        ("Wachstumstemperatur: 200 °C", "a", None),
        ("Temperatura de recocido: 150 °C", "a", None),
        ("Температура отжига: 400 °C", "a", None),
        ("退火温度: 400 ℃", "a", None),
        ("Colour temperature: 1400 K", "a", None),
        ("Annealing: 400 °C, 500 °C", "a", None),
        ("Substrate temp 300 C during sputtering", "a", None),
        ("Frequency: 100K", "a", None),
        ("Rload = 100K", "a", None),
        ("", "D1_annealed_400C", None),
        ("", "D1_400C_anneal", None),
        ("Annealed at 400 C, measured at 25 C", "a", 298.15),
        ("Annealed at 400 C; measured at 125 C", "a", 398.15),
        ("Annealed at 400 C, T = 85 C", "a", 358.15),
        ("Sample: annealed diode, Temperature: 85 C", "a", 358.15),
        ("Annealing temperature: 450 C\nMeasured at 300 K", "a", 300),
        ("Chuck temperature: 85 C\nRoom temperature: 22 C\nLamp temperature: 40 C", "a", 358.15),
        ("Sample,Anneal temp (C),Temp (C)\nD1,450,25", "a", 298.15),
        ("Sıcaklık: 25 °C", "a", 298.15),
        ("Температура: 300 К", "a", 300),
        ("Annealed at 400 C", "D1_300K", 300),
        ("", "anneal400C_300K", 300),
        ("", "annealed_350K", 350),
        ("", "SiC_300C", 573.15),
    ],
)
def test_temperature(notes, name, kelvin):
    (curve,) = parse(f"{notes}\n{PLAIN}", f"{name}.csv")
    assert curve.temperature == pytest.approx(kelvin)
    assert ("temperature" in curve.origins) == (kelvin is not None)


def test_the_temperature_of_something_unknown_is_spoken_of():
    (curve,) = parse(f"Lamp temperature: 40 C\n{PLAIN}")
    assert "Lamp temperature: 40 C" in curve.warnings[0]


def test_a_column_of_annealing_temperatures_only_tells_curves_apart():
    curves = parse("Anneal temp (C),V,I\n" + rows(300, V, I) + rows(400, V, 2 * I))
    assert [curve.temperature for curve in curves] == [None, None]


@pytest.mark.parametrize("flag", ["{:.4e} C", "{:.5f} C", "{:.0f} C", "{:.3f}C", "{:.3f}*"])
@pytest.mark.parametrize("flagged", [1, 2, 5])
def test_a_status_letter_is_no_temperature(flag, flagged):
    cells = [flag.format(x) if n < flagged else x for n, x in enumerate(I[::-1] * 1e3)]
    (curve,) = parse("V (V),I (mA)\n" + rows(V[::-1], cells))
    assert curve.temperature is None
    np.testing.assert_allclose(curve.signal, I[::-1][flagged:])
    assert f"Left out {flagged} " in curve.warnings[0]


@pytest.mark.parametrize(
    ("notes", "area"),
    [
        ("Area: 2 mm × 3 mm", 0.06),
        ("Area: 1 mm x 500 µm", 5e-3),
        ("Area (um2): 100x200", 2e-4),
        ("Area = (50 x 50) µm²", 2.5e-5),
        ("Device size: 100 by 100 microns", 1e-4),
        ("Area: 100u x 100u", 1e-4),
        ("Area: 7.85 x 10^-3 cm2", 7.85e-3),
        ("Area: 2×10⁴ µm²", 2e-4),
        ("Area: 10,000 um2", 1e-4),
        ("Area: 10 000 µm^2", 1e-4),
        ("Area: 10k um2", 1e-4),
        ("Area: .5 sq. mm", 5e-3),
        ("Area: 0.16 ± 0.01 cm2", 0.16),
        ("Area [m^2]: 1e-6", 0.01),
        ("area_mm2,4", 0.04),
        ("Area/mm2: 4", 0.04),
        ("Contact area: 1 mm diameter", np.pi / 400),
        ("Area = 37.5n", 3.75e-4),
        ("Alan: 0,0314 cm2", 0.0314),
        ("Superficie: 3 mm2", 0.03),
        ("Площадь: 3 мм²", 0.03),
        ("面积：3平方毫米", 0.03),
        ("Operator: Alan 2", None),
        ("Surface roughness: 5 nm", None),
        ("Area resistance (Ohm cm2): 5", None),
    ],
)
def test_area(notes, area):
    (curve,) = parse(f"{notes}\n{PLAIN}")
    assert curve.area == pytest.approx(area)


@pytest.mark.parametrize("notes", ["Area: 100 x 100", "Area: 5 mil2", "Area: 100 um", "Area: 3.14*0.05^2 cm2"])
def test_an_area_that_is_not_understood_is_not_used(notes):
    (curve,) = parse(f"{notes}\n{PLAIN}")
    assert curve.area is None
    assert notes in curve.warnings[0]


def test_a_product_in_the_file_s_name():
    assert parse(PLAIN, "D1_100x200um2.csv")[0].area == pytest.approx(2e-4)


@pytest.mark.parametrize(
    ("text", "name", "hertz"),
    [
        ("Frequency [kHz]: 100\nV,C\n" + rows(V, C), "a", [1e5]),
        ("f = 1 MHz\nV,C\n" + rows(V, C), "a", [1e6]),
        ("Freq: 100K\nV,C\n" + rows(V, C), "a", [1e5]),
        ("V,C\n" + rows(V, C), "cv_10kHz", [1e4]),
        ("V,C,f (kHz)\n" + rows(V, C, 10), "a", [1e4]),
        ("V,C_1K,C_10K,C_100K\n" + rows(V, C, 0.9 * C, 0.8 * C), "a", [1e3, 1e4, 1e5]),
        ("V,100k,1M\n" + rows(V, C, 0.9 * C), "a", [1e5, 1e6]),
        ("V,1 kHz,1 MHz\n" + rows(V, C * 1e12, 0.9e12 * C), "a", [1e3, 1e6]),
        ("Freq,V,C\n" + rows("100K", V, C) + rows("1M", V, 0.9 * C), "a", [1e5, 1e6]),
        ("f (Hz),V,C\n" + rows([1e3, 1e4] * 40, V.repeat(2) + np.arange(80) * 1e-5, C.repeat(2)), "a", [1e3, 1e4]),
    ],
    ids=range(10),
)
def test_frequency(text, name, hertz):
    curves = parse(text, f"{name}.csv")
    assert [(curve.kind, curve.frequency, curve.temperature) for curve in curves] == [("cv", f, None) for f in hertz]


def test_a_lone_100k_over_a_capacitance_is_spoken_of():
    (curve,) = parse("V (V),C_100K (F)\n" + rows(V, C))
    assert curve.temperature == 100
    assert "If it is a frequency" in curve.warnings[0]


def test_status_letters_in_most_rows():
    (curve,) = parse("V (V),I (A)\n" + rows(V, [f"{x:.4e}" + " C" * (n > 15) for n, x in enumerate(I)]))
    assert len(curve) == 16
    assert "Left out 24 rows" in curve.warnings[0]


def test_kelvin_over_capacitances_stay_kelvin():
    curves = parse("V,C_100K,C_200K,C_300K\n" + rows(V, C, 1.1 * C, 1.2 * C))
    assert [(curve.temperature, curve.frequency) for curve in curves] == [(100, None), (200, None), (300, None)]
