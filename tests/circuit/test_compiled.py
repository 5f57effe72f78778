"""The compiled solver against the NumPy one and exact derivatives, and the keeping of its code."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from bayesdiode.circuit.compose import find_card, illuminated
from bayesdiode.circuit.elements import Resistor
from bayesdiode.circuit.evaluate import evaluate, with_thermal_voltage
from bayesdiode.circuit.network import Network
from bayesdiode.circuit.notation import parse_circuit
from bayesdiode.modelling.descent import jacobian
from tests.circuit.reference import Exact
from tests.circuit.test_solver import MODELS, SWEEP, draw


class NumpyResistor(Resistor):
    def current(self, voltage, values):
        return super().current(voltage, values)


def in_numpy(node):
    if isinstance(node, Network):
        return type(node)(*map(in_numpy, node.parts))
    return NumpyResistor(*node.names) if isinstance(node, Resistor) else node


def test_the_whole_catalogue_is_compiled():
    assert all(illuminated(card).circuit.plan() for card in catalogue().values() if card.kind == "iv")


@pytest.mark.parametrize("name", MODELS)
def test_the_numpy_solver_agrees(name):
    circuit, rng = find_card(name).circuit, np.random.default_rng(2)
    if not any(isinstance(element, Resistor) for element in circuit.elements()):
        circuit = parse_circuit(f"series({circuit}, Resistor(Rs))")
    slow = in_numpy(circuit)
    assert slow.plan() is None
    for _ in range(4):
        values = draw(circuit, rng)
        found = np.clip([evaluate(one, SWEEP, values) for one in (slow, circuit)], -1e200, 1e200)
        assert_allclose(*found, rtol=2e-9, atol=1e-290)


def test_the_order_of_the_points_does_not_matter():
    circuit, rng = find_card("single-leaky+two-series").circuit, np.random.default_rng(3)
    values, order = draw(circuit, rng), rng.permutation(np.tile(np.arange(SWEEP.size), 2))
    assert_allclose(evaluate(circuit, SWEEP[order], values), evaluate(circuit, SWEEP, values)[order], rtol=1e-9)


def test_the_derivatives_of_least_squares_are_the_exact_ones():
    circuit = find_card("single-leaky+two-series").circuit
    values = {"Is1": 1e-13, "n1": 1.2, "Is2": 1e-6, "n2": 1.7, "Rp": 1e8, "Kp": 1e-7, "p": 2.5, "Rs": 30.0}

    def log_current(logs, start):
        columns = {name: np.exp(logs[:, [k]]) for k, name in enumerate(values)}
        return np.log(circuit.respond(voltage, with_thermal_voltage(columns | {"T": 300.0}))[0]), None

    def exact(across, **changes):
        return Exact(values | {"T": 300.0} | changes).point(circuit, next(circuit.elements()), across)

    inner, step = np.linspace(0.05, 0.75, 8), 1e-10
    voltage = np.array([float(exact(u)[0]) for u in inner])
    found = jacobian(log_current, np.log([list(values.values())]))[1][0]
    for row, (name, value) in zip(found, values.items(), strict=True):
        for slope, u in zip(row, inner, strict=True):
            (v, i), (v_u, i_u) = exact(u), exact(u + step)
            v_p, i_p = exact(u, **{name: value * (1 + step)})
            wanted = ((i_p - i) - (i_u - i) / (v_u - v) * (v_p - v)) / (i * step)
            assert slope == pytest.approx(float(wanted), rel=1e-4, abs=1e-4)


def test_a_pickled_circuit_carries_no_addresses():
    model = bd.model("two-series")
    before = model.eval(x=[0.5]).tolist()
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).eval(x=[0.5]).tolist())"
    done = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(model), capture_output=True, check=True)
    assert done.stdout.decode().strip() == str(before)


def test_an_install_that_cannot_be_written(tmp_path):
    """Files stand where the cache's folders would be made, which stops root too."""
    package = shutil.copytree(Path(bd.__file__).parent, tmp_path / "bayesdiode", ignore=lambda *_: ["__pycache__"])
    for folder in [package, *filter(Path.is_dir, package.rglob("*"))]:
        (folder / "__pycache__").touch()
    (tmp_path / "closed").touch()

    def run(home):
        script = "import bayesdiode as bd; print(bd.__file__, bd.Resistor().eval(x=2.0, R=8.0))"
        environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / home), "PYTHONPATH": str(tmp_path)}
        done = subprocess.run([sys.executable, "-P", "-c", script], env=environment, capture_output=True, text=True)
        assert done.stdout.split() == [str(package / "__init__.py"), "0.25"], done.stderr
        return done.stderr.count("compiling the solver")

    assert [run("closed"), run("home"), run("home")] == [1, 1, 0]


@pytest.mark.parametrize("words", [["--help"], ["read", "examples/schottky.csv"], ["models"]])
def test_commands_that_solve_nothing_leave_numba_alone(words):
    command = [sys.executable, "-X", "importtime", "-m", "bayesdiode", *words]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "bayesdiode.cli" in imported and "numba" not in imported
