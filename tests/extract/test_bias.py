"""Error bars that cover a method's own bias, and the mark on a value whose assumption fails."""

import numpy as np

from bayesdiode.report.classical_text import FAILS, FOOTNOTE, extractions_text
from tests.extract.devices import TWO_SERIES, run, simulate


def test_the_bias_under_a_large_resistance_is_within_the_error():
    found = run(simulate(voltage=np.linspace(0, 1, 200), noise=0.002, Is=7e-7, n=1.3, Rs=50))
    for method in ("cheung", "derivative", "integral"):
        n = found[method]["n"]
        assert abs(n.value - 1.3) < 2.5 * n.sd < 0.04, method
        assert not found[method].failing


def test_a_second_junction_fails_the_assumption_of_one():
    found = run(simulate(TWO_SERIES, noise=0.002, Is1=1e-14, n1=1.0, Is2=1e-8, n2=1.5, Rs=100))
    assert "n" in found.failing()["cheung"]
    text = extractions_text(found)
    assert FAILS in next(line for line in text.splitlines() if line.startswith("cheung"))
    assert FOOTNOTE in text


def test_nordes_ideal_values_fail_unless_n_is_one():
    for n, fails in ((1.0, False), (1.3, True)):
        assert ("Rs_ideal" in run(simulate(Is=1e-11, n=n, Rs=40))["norde"].failing) == fails


def test_a_graded_junction_fails_the_assumption_of_uniform_doping():
    found = run(simulate("GradedJunction(C0, Vbi)", np.linspace(-3, 0, 61), C0=1e-10, Vbi=0.7))
    assert "Vbi" in found.failing()["mott-schottky"]
    assert "graded" not in found.failing()
