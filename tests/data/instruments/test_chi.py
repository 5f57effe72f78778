"""CH Instruments writes ordinary text, so it needs no reader of its own."""

import numpy as np

from bayesdiode.data.reader import read
from tests.data.reading import I, V, assert_is, parse, rows
from tests.data.test_typed_files import FOLDER


def test_a_linear_sweep():
    head = "May 3, 2024   10:00:00\nLinear Sweep Voltammetry\nNote:\n\nInit E (V) = 0\nSensitivity (A/V) = 1e-3\n\n"
    (curve,) = parse(f"{head}Potential/V, Current/A\n\n{rows(V, I, separator=', ')}")
    assert_is(curve)
    assert curve.warnings == ()


def test_impedance_against_potential():
    (curve,) = read(FOLDER / "chi-impedance-potential.txt", capacitance_column="Cs")
    np.testing.assert_allclose(curve.signal, 1.2e-6 / np.sqrt(1 - curve.voltage / 0.62), rtol=0.01)
    assert (len(curve), curve.frequency) == (26, 1000)
