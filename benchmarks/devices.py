"""Random devices, and the faults that instruments add to their curves."""

from dataclasses import dataclass

import numpy as np

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from bayesdiode.data.constants import Array, thermal_voltage

IV_MODELS = ["single", "single-nonlinear", "single-leaky", "two-parallel", "two-series", "back-to-back"]
FORWARD_RIVALS = [*IV_MODELS, "high-injection", "crowding", "disc-crowding"]
# The others are tried only on a flat curve, or against a reference electrode.
CV_MODELS = [name for name, card in catalogue().items() if {"C0", "Vbi"} <= set(card.circuit.slots)]
TEMPERATURE = 300.0
TELLING = 100.0
"""A fit can tell a device from a rival whose least χ² against the exact curve exceeds this."""


@dataclass(frozen=True, eq=False)
class Device:
    model: str
    values: dict[str, float]
    voltage: Array
    relative: float
    floor: float

    @property
    def exact(self) -> Array:
        return bd.model(self.model).eval(x=self.voltage, T=TEMPERATURE, **self.values)

    @property
    def sd(self) -> Array:
        return np.hypot(self.floor, self.relative * self.exact)

    def curve(self, rng: np.random.Generator, fault: str = "clean") -> bd.Curve:
        """``fault`` is "clean", "smooth" (a 3 % rms error along the sweep), "slow" (one slow wave that peaks at 3 %)
        or "wild" (three points and an offset)."""
        signal = self.exact
        if fault == "smooth":
            signal = with_smooth_error(signal, rng)
        if fault == "slow":
            turns = rng.uniform(0.25, 1) * np.linspace(0, 1, signal.size) + rng.random()
            signal = signal * (1 + 0.03 * np.sin(2 * np.pi * turns))
        signal = signal + self.sd * rng.standard_normal(signal.size)
        if fault == "wild":
            signal[rng.choice(signal.size, 3, replace=False)] *= log_uniform(rng, 1.3, 5, 3) ** rng.choice([-1, 1], 3)
            signal = signal + self.floor * rng.choice([-1, 1]) * log_uniform(rng, 2, 30)
        kind = "capacitance" if self.model in CV_MODELS else "current"
        return bd.Curve(self.voltage, **{kind: signal}, temperature=TEMPERATURE)


def with_smooth_error(signal: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    periods, phases = rng.uniform(0.5, 2.5, (3, 1)), rng.uniform(0, 2 * np.pi, (3, 1))
    wave = rng.standard_normal(3) @ np.sin(2 * np.pi * periods * np.linspace(0, 1, signal.size) + phases)
    return signal * (1 + 0.03 * wave / np.sqrt(np.mean(wave**2)))


def log_uniform(rng: np.random.Generator, low: float, high: float, size: int | None = None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_device(model: str, rng: np.random.Generator) -> Device:
    return _junction(model, rng) if model in CV_MODELS else _diode(model, rng)


def _diode(model: str, rng: np.random.Generator) -> Device:
    vt = thermal_voltage(TEMPERATURE)
    n, saturation = rng.uniform(1.02, 1.9), log_uniform(rng, 1e-15, 1e-9)
    series, shunt = log_uniform(rng, 2, 500), log_uniform(rng, 1e7, 1e11)
    knee = n * vt / series

    def bias(current: float) -> float:
        return n * vt * np.log1p(current / saturation)

    values = {"Is": saturation, "n": n}
    pair = {"Is1": saturation, "n1": n}
    crossing = log_uniform(rng, max(30 * saturation, 3 / shunt), 0.03 * knee)
    top = bias(knee) + rng.uniform(0.15, 0.6)
    if model == "single-nonlinear":
        m = rng.uniform(1.6, 4)
        values |= {"A0": rng.uniform(0.05, 0.3) / knee ** (1 / m), "m": m}
        top += 0.5
    elif model == "single-leaky":
        p = rng.uniform(1.8, 4.5)
        values |= {"Kp": crossing / bias(crossing) ** p, "p": p}
    elif model == "two-parallel":
        n2 = n * rng.uniform(1.5, 2.5)
        values = pair | {"Is2": crossing / np.expm1(bias(crossing) / (n2 * vt)), "n2": n2}
    elif model == "two-series":
        values = pair | {"Is2": crossing, "n2": rng.uniform(1, 2)}
        top += values["n2"] * vt * np.log(knee / crossing)
    elif model == "back-to-back":
        values = pair | {"Is2": crossing, "n2": rng.uniform(1.01, 1.3)}
    voltage = np.linspace(0, top, rng.integers(60, 141))
    noise = log_uniform(rng, 0.002, 0.02), log_uniform(rng, 1e-13, 1e-10)
    return Device(model, values | {"Rs": series, "Rp": shunt}, voltage, *noise)


def _junction(model: str, rng: np.random.Generator) -> Device:
    values = {"C0": log_uniform(rng, 1e-11, 1e-9), "Vbi": rng.uniform(0.4, 1.5)}
    reach = rng.uniform(3, 20)
    if model == "cv-power":
        values["M"] = rng.uniform(0.2, 1.1)
    elif model == "cv-two-layer":
        ratio = log_uniform(rng, 2, 300) if rng.random() < 0.7 else log_uniform(rng, 0.1, 0.5)
        values |= {"Vk": -reach * rng.uniform(0.15, 0.8), "ratio": ratio}
    return Device(model, values, np.linspace(-reach, 0, rng.integers(30, 101)), log_uniform(rng, 5e-4, 5e-3), 0.0)


def can_be_told(device: Device) -> bool:
    """By plain least squares on the exact curve, against every rival that has no more parameters."""
    exact, weights, size = device.exact, 1 / device.sd, len(device.values)
    for name in CV_MODELS if device.model in CV_MODELS else FORWARD_RIVALS:
        rival = bd.model(name)
        start = rival.make_params()
        if name != device.model and sum(parameter.vary for parameter in start.values()) <= size:
            try:
                fitted = rival.fit(exact, rival.guess(exact, x=device.voltage), weights, x=device.voltage, max_nfev=400)
            except ValueError:
                continue  # It left the range of floats, so it is no rival.
            if fitted.chisqr < TELLING:
                return False
    return True


def telling_device(model: str, rng: np.random.Generator) -> Device:
    while not can_be_told(device := random_device(model, rng)):
        pass
    return device
