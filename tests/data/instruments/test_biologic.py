import numpy as np

from tests.data.reading import C, I, V, assert_is, parse, rows

HEAD = (
    "EC-Lab ASCII FILE\nNb header lines : 7\n\nElectrode surface area : 0,001 cm²\n"
    "Ei (V)\t0,0\t0,1\nTemperature limit : 60 °C\n"
)


def mpt(titles, *columns):
    return f"{HEAD}{titles}\t\n" + rows(*columns, separator="\t").replace(".", ",")


def test_a_linear_sweep():
    titles = "mode\terror\ttime/s\tcontrol/V\tEwe/V\t<I>/mA\tEce/V\tCapacitance charge/µF"
    (curve,) = parse(mpt(titles, 2, 0, V * 50, V + 0.001, V, I * 1e3, -V / 3, I.cumsum()))
    assert_is(curve)
    assert (curve.area, curve.temperature) == (0.001, None)
    assert ["preset" in warning for warning in curve.warnings] == [True]


def test_several_frequencies_at_each_potential():
    voltage, capacitance = V.repeat(2) + np.arange(80) * 1e-6, np.c_[C, 2 * C].ravel() * 1e6
    titles = "freq/Hz\t<Ewe>/V\t<I>/mA\tCp/µF\tCp-2/µF-2\t|Ewe|/V"
    high, low = parse(mpt(titles, [1e4, 1e3] * 40, voltage, I.repeat(2), capacitance, capacitance**-2, voltage / 99))
    assert_is(high, voltage[::2], C)
    assert_is(low, voltage[1::2], 2 * C)
    assert (high.frequency, low.frequency) == (1e4, 1e3)
