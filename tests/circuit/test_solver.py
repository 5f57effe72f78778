from itertools import count

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.special import wrightomega

from bayesdiode.circuit.cards import catalogue
from bayesdiode.circuit.compose import find_card, illuminated
from bayesdiode.circuit.elements import Diode, Injection, Photocurrent, PowerLaw, Resistor, Thermionic
from bayesdiode.circuit.evaluate import evaluate, operating_points, with_thermal_voltage
from bayesdiode.circuit.network import Parallel, Series
from bayesdiode.circuit.omega import log_omega
from tests.circuit.reference import Exact, nested_searches

ACCURACY = 1e-9
MODELS = [name for name, card in catalogue().items() if card.kind == "iv"] + ["two-parallel+two-series"]
MODELS += ["forward-leak+high-injection+generation+tunnelling+avalanche"]
RANGES = {"Is": (1e-45, 1), "n": (1, 6), "R": (1e-3, 1e12), "Kp": (1e-14, 1), "p": (1.2, 8), "A0": (1e-2, 1e4)}
RANGES |= {"m": (1.2, 8), "Iph": (1e-12, 10), "IKF": (1e-9, 10), "I_crowded": (1e-9, 10), "Rc": (1e-3, 1e7)}
RANGES |= {
    "Kr": (1e-14, 1),
    "pr": (1.2, 8),
    "Ig": (1e-30, 1e-3),
    "It": (1e-30, 1e-3),
    "Ut": (0.1, 100),
    "E1": (0.1, 100),
}
RANGES |= {"VJ": (0.2, 3), "U0": (0.2, 3), "Vfd": (1, 500), "a": (0.1, 10), "b": (1e-3, 2), "Kz": (1e-6, 1e8)}
RANGES |= {"Bz": (5, 200), "BV": (2, 2000), "nb": (2, 7)}
RANGES |= dict.fromkeys(("G", "Ise", "Gpf", "Kfn", "Idt", "Ihop", "Ksc", "Kl"), (1e-20, 1)) | {"mirror": (1e-3, 1)}
RANGES |= {"bse": (0.1, 20), "bpf": (0.1, 20), "bsc": (0.01, 10), "Vfn": (0.1, 500), "Phi_dt": (0.5, 5), "Adt": (5, 50)}
RANGES |= {"Vhop": (0.05, 100), "Vtfl": (0.05, 100), "steepness": (0.5, 30), "theta": (1e-8, 1), "l": (1, 10)}
RANGES |= {"Vb": (0.05, 2)}
EDGES = {"Rs": 0.0, "Rp": np.inf}
SWEEP = np.r_[-np.geomspace(1e3, 1e-9, 40), 0, np.geomspace(1e-9, 1e3, 40)]


def circuit_of(name, lit):
    card = find_card(name)
    return (illuminated(card) if lit else card).circuit


def draw(circuit, rng):
    """A device from the whole range, often at its very ends."""

    def between(low, high):
        return float(low * (high / low) ** np.clip(rng.uniform(-0.15, 1.15), 0, 1))

    values = {name: between(*RANGES[slot.name]) for name, slot in circuit.slots.items()}
    values |= {name: edge for name, edge in EDGES.items() if name in values and rng.random() < 0.3}
    return values | {"T": between(4, 700)}


def compare(circuit, values, rng, tries):
    """Check the solver at exact points, and count those within ±1 kV."""
    exact, points = Exact(values), []
    elements = [e for e in circuit.elements() if nested_searches(circuit, e) <= 1 and values[e.names[0]] > 0]
    for _ in range(tries if elements else 0):
        size = 10 ** rng.uniform(-9, 3) if rng.random() < 0.5 else float(exact.vt) * 10 ** rng.uniform(0, 3.2)
        voltage, current = exact.point(circuit, elements[rng.integers(len(elements))], size * rng.choice([-1, 1]))
        if 1e-100 < abs(voltage) <= 1e3:
            points.append((float(voltage), float(current)))
    if points:
        voltage, current = np.transpose(points)
        # Where a lit cell's current passes through zero, rounding is relative to the photocurrent.
        light = sum(values[e.names[0]] for e in circuit.elements() if e.has_source)
        np.testing.assert_allclose(
            evaluate(circuit, voltage, values),
            current,
            rtol=ACCURACY,
            atol=1e-14 * light + 1e-290,
            err_msg=f"{circuit} {values} {voltage.tolist()}",
        )
    return len(points)


def check_sweep(circuit, values):
    current = evaluate(circuit, SWEEP, values)
    light = sum(values[e.names[0]] for e in circuit.elements() if e.has_source)
    about = f"{circuit} {values}"
    assert not np.isnan(current).any(), about
    finite = current[np.isfinite(current)]
    assert (np.diff(finite) >= -ACCURACY * np.abs(finite[1:]) - 1e-14 * light).all(), about
    if not light:
        assert current[SWEEP == 0] == 0, about
    if isinstance(circuit, Series) and any(isinstance(p, Resistor) and values[p.names[0]] for p in circuit.parts):
        assert finite.size == current.size, about


@pytest.mark.parametrize("lit", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_catalogue_over_the_whole_range(name, lit):
    circuit, rng, checked = circuit_of(name, lit), np.random.default_rng(0), 0
    for _ in range(20):
        values = draw(circuit, rng)
        checked += compare(circuit, values, rng, 8)
        check_sweep(circuit, values)
    assert checked > 25


def build(shape, numbers):
    if isinstance(shape, tuple):
        return shape[0](*(build(part, numbers) for part in shape[1]))
    k = next(numbers)
    if shape == "cell":
        return Parallel(Diode(f"Is{k}", f"n{k}"), Photocurrent(f"Iph{k}"))
    if shape == "reversed":
        return Thermionic(f"Is{k}", f"n{k}", reverse=True)
    return shape(*(f"{slot.name}_{k}" for slot in shape.SLOTS))


def networks(parts):
    return st.tuples(st.sampled_from([Series, Parallel]), st.lists(parts, min_size=2, max_size=3))


LEAVES = st.sampled_from([Diode, Resistor, Thermionic, "reversed", PowerLaw, Injection, "cell"])
SHAPES = networks(st.recursive(LEAVES, networks, max_leaves=3))


@settings(max_examples=80)
@given(SHAPES, st.integers(0, 2**32))
def test_any_nesting(shape, seed):
    circuit, rng = build(shape, count()), np.random.default_rng(seed)
    values = draw(circuit, rng)
    assume(compare(circuit, values, rng, 8))
    check_sweep(circuit, values)


@pytest.mark.parametrize("name", MODELS)
def test_a_batch_or_a_warm_start_changes_nothing(name):
    circuit, rng = circuit_of(name, lit=False), np.random.default_rng(1)
    devices = [draw(circuit, rng) for _ in range(6)]
    columns = {key: np.array([[device[key]] for device in devices]) for key in devices[0]}
    alone = [evaluate(circuit, SWEEP, device) for device in devices]
    np.testing.assert_allclose(evaluate(circuit, SWEEP, columns), alone, rtol=ACCURACY)
    with np.errstate(all="ignore"):
        inner = circuit.respond(SWEEP, with_thermal_voltage(columns))[1]
        warm = circuit.respond(SWEEP, with_thermal_voltage(columns), inner[::-1])[0]
    np.testing.assert_allclose(warm, alone, rtol=ACCURACY)


@pytest.mark.parametrize(("Rs", "A0"), [(1e12, 0.0), (1e3, 1e4), (0.0, 5.0)])
def test_a_lit_cell_keeps_its_digits_near_open_circuit(Rs, A0):
    circuit = circuit_of("single-nonlinear", lit=True)
    values = {"Is": 1e-20, "n": 1.0, "Rp": 1e7, "Iph": 10.0, "Rs": Rs, "A0": A0, "m": 3.0, "T": 300.0}
    current = np.outer([-1, 1], np.geomspace(1e-11, 1e-3, 9)).ravel()
    voltage = [float(Exact(values).voltage(circuit, i)) for i in current]
    np.testing.assert_allclose(evaluate(circuit, voltage, values), current, rtol=ACCURACY)


def test_overflow_begins_where_the_true_current_does():
    values = {"Is": 1e-45, "n": 1.0, "Rs": 0.0, "Rp": np.inf, "T": 4.0}
    voltage = float(Exact(values).vt) * np.array([750.0, 812.0, 814.0, 1e6])
    current = evaluate(circuit_of("single", lit=False), voltage, values)
    np.testing.assert_allclose(current, [*np.exp(np.array([750, 812]) + np.log(1e-45)), np.inf, np.inf], rtol=ACCURACY)


def test_shapes_and_missing_values():
    circuit, values = circuit_of("single", lit=False), {"Is": 1e-12, "n": 1.3, "Rs": 10, "Rp": 1e6, "T": 300}
    assert evaluate(circuit, 0.5, values).shape == ()
    assert evaluate(circuit, [], values).shape == (0,)
    assert evaluate(circuit, 0.5, values | {"n": [1, 2]}).shape == (2,)
    assert np.isnan(evaluate(circuit, [0.1, np.nan], values)).tolist() == [False, True]
    long = np.linspace(-1, 1, 30_001)
    np.testing.assert_allclose(evaluate(circuit, long, values)[::1000], evaluate(circuit, long[::1000], values))


@pytest.mark.parametrize("name", MODELS)
def test_each_element_obeys_its_own_law_at_its_operating_point(name):
    circuit = circuit_of(name, lit=False)
    values = {key: slot.default for key, slot in circuit.slots.items()} | {"Rp": 1e7, "Is2": 1e-7, "T": 300.0}
    points = operating_points(circuit, np.linspace(0.1, 1.5, 15), values)
    assert list(points) == list(circuit.elements())
    for element, (voltage, current) in points.items():
        np.testing.assert_allclose(evaluate(element, voltage, values), current, rtol=1e-7)


def test_log_omega():
    z = np.r_[np.linspace(-36, 50, 2000), np.geomspace(50, 1e12, 200)]
    np.testing.assert_allclose(log_omega(z), np.log(wrightomega(z)), rtol=0, atol=1e-6)


@given(st.floats(4, 700), st.floats(-30, -15), st.floats(2, 7), st.floats(0.5, 2.9), st.floats(-1, 4))
def test_avalanche_up_to_its_pole_and_beyond(T, log_Is, nb, log_BV, log_Rs):
    circuit, BV = circuit_of("generation+avalanche", lit=False), 10**log_BV
    values = {"Is": 10**log_Is, "n": 1.1, "Ig": 30 * 10**log_Is, "VJ": 0.7, "BV": BV, "nb": nb, "Rp": 1e12}
    values |= {"Rs": 10**log_Rs, "T": T}
    exact, diode = Exact(values), next(circuit.elements())
    points = [exact.point(circuit, diode, -BV * (1 - gap)) for gap in np.geomspace(2e-6, 0.5, 12)]
    voltage, current = np.array(points, dtype=float).T
    np.testing.assert_allclose(evaluate(circuit, voltage, values), current, rtol=ACCURACY)
    beyond = np.linspace(-1e3, -1.01 * BV, 15)
    np.testing.assert_allclose(beyond - values["Rs"] * evaluate(circuit, beyond, values), -BV, rtol=5e-6)
