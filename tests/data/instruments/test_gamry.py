import numpy as np
import pytest

from bayesdiode.data.reader import read
from tests.data.reading import I, V, assert_is, parse, rows
from tests.data.test_typed_files import FOLDER

N = np.arange(V.size)


@pytest.mark.parametrize("mark", ".,")
def test_a_sweep_after_the_open_circuit_table(mark):
    text = (
        "EXPLAIN\nTAG\tLSV\nNOTES\tNOTES\t1\t&Notes\n\tMeasured at 25 C\nAREA\tQUANT\t1.00000E+000\t&Area (cm^2)\n"
        "DELAY\tTWOPARAM\tF\t3.0E+002\t1.0E-001\tDelay\n"
        "OCVCURVE\tTABLE\t5\n\tPt\tT\tVf\tVm\tAch\n\t#\ts\tV vs. Ref.\tV\tV\n"
        + rows([""] * 5, N[:5], N[:5], V[:5], V[:5], V[:5], separator="\t")
        + "CURVE\tTABLE\t40\n\tPt\tT\tVf\tIm\tVu\tSig\tAch\tIERange\tTemp\n\t#\ts\tV vs. Ref.\tA\tV\tV\tV\t#\tdeg C\n"
        + rows("", N, N / 5, V, I, I * 3, V * 1.01, np.cos(N) / 1e4, N // 10, 0, separator="\t")
    )
    (curve,) = parse(text.replace(".", mark))
    assert_is(curve)
    assert (curve.area, curve.temperature) == (1, 298.15)
    assert curve.lines["in a table that is no curve"] == 5
    assert ["preset" in warning for warning in curve.warnings] == [True]


def test_mott_schottky():
    (curve,) = read(FOLDER / "gamry-mott-schottky.DTA", capacitance_column="Cs")
    np.testing.assert_allclose(curve.signal, 1.2e-6 / np.sqrt(1 - curve.voltage / 0.62), rtol=0.01)
    assert (len(curve), curve.frequency, curve.area) == (26, 1000, 0.25)
