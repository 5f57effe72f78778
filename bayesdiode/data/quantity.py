"""Numbers as users type them: 300, 27C, 300+-0.5, 2.2k, 0.5mm2."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayesdiode.data.constants import ZERO_CELSIUS, Array
from bayesdiode.data.errors import InputError


@dataclass(frozen=True)
class Measured:
    """A value with its standard deviation."""

    value: float
    sd: float = 0.0

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """Draws of a positive quantity: log-normal, which is normal while the error is small."""
        return self.value * np.exp(self.sd / self.value * rng.standard_normal(size))


Given = float | str | tuple[float, float] | Measured
"""A number, a text such as "300+-2", or a value with its standard deviation."""

PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
PREFIXES |= {"G": 1e9, "T": 1e12}
_PREFIXED = {
    prefix + unit: factor
    for prefix, factor in {"": 1.0, **PREFIXES}.items()
    for unit in ("", "A", "V", "F", "eV", "Ω", "\N{OHM SIGN}", "ohm", "Ohm")
}
_AREAS = {"": 1.0, "cm2": 1.0, "mm2": 1e-2, "um2": 1e-8, "µm2": 1e-8, "μm2": 1e-8, "nm2": 1e-14, "m2": 1e4}
_LENGTHS = {
    "": 1e-7,
    "nm": 1e-7,
    "A": 1e-8,
    "Å": 1e-8,
    "um": 1e-4,
    "µm": 1e-4,
    "μm": 1e-4,
    "mm": 0.1,
    "cm": 1.0,
    "m": 100.0,
}
_HERTZ = {prefix + unit: PREFIXES.get(prefix, 1.0) for prefix in ("", "k", "M", "G") for unit in ("", "Hz", "hz")}
_TEMPERATURES = dict.fromkeys(("", "K", "k", "C", "c", "°C", "degC"), 1.0)
_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf))"
_PATTERN = re.compile(rf"({_NUMBER})([^-+±]*)(?:(?:\+/?-|±)({_NUMBER})(.*))?")


def _parse(given: Given, what: str, units: Mapping[str, float], example: str) -> tuple[Measured, str]:
    refusal = InputError(f"Can't read {given!r} as {what}. Write it like {example}.")
    unit = ""
    if isinstance(given, str):
        # A space between digits, or a caret outside a unit, must stay: 10^3 isn't 103.
        text = re.sub(r"(?<![\d.])\s|\s(?![\d.])|(?<=m)\^", "", " ".join(given.split()))
        match = _PATTERN.fullmatch(text.replace("²", "2").replace("−", "-"))
        if not match:
            raise refusal
        relative = match[4] == "%"
        sd_unit = "" if relative else match[4] or match[2]
        unit = match[2] or sd_unit
        if unit not in units or sd_unit not in units:
            raise refusal
        value = float(match[1]) * units[unit]
        given = Measured(value, float(match[3] or 0) * (abs(value) / 100 if relative else units[sd_unit]))
    elif not isinstance(given, Measured):
        try:
            given = Measured(*map(float, given)) if isinstance(given, tuple | list) else Measured(float(given))
        except (TypeError, ValueError):
            raise refusal from None
    if math.isnan(given.value) or not 0 <= given.sd < math.inf:
        raise refusal
    return given, unit


def parse_number(given: Given, what: str) -> Measured:
    """Any quantity in its base unit, with an optional SI prefix."""
    return _parse(given, what, _PREFIXED, "50, 2.2k, 1e-12, 50+-5 or 50+-10%")[0]


def parse_positive(given: Given, what: str) -> Measured:
    return _positive(parse_number(given, what), what, "")


def parse_temperature(given: Given) -> Measured:
    """In kelvin."""
    measured, unit = _parse(given, "a temperature", _TEMPERATURES, "300, 27C or 300+-0.5")
    if unit.upper().endswith("C"):
        measured = Measured(measured.value + ZERO_CELSIUS, measured.sd)
    if not 0.01 <= measured.value <= 3000:
        raise InputError(f"A temperature of {measured.value:g} K is impossible. Give kelvin, or Celsius as 27C.")
    return measured


def parse_area(given: Given) -> Measured:
    """In cm²."""
    return _positive(_parse(given, "an area", _AREAS, "0.01 (cm²), 1mm2 or 0.01+-5%")[0], "the area", " cm²")


def parse_thickness(given: Given) -> Measured:
    """In cm. A bare number is in nm."""
    measured = _parse(given, "a thickness", _LENGTHS, "20nm, 1.5um or 20+-1nm")[0]
    if not isinstance(given, str):
        measured = Measured(measured.value * _LENGTHS[""], measured.sd * _LENGTHS[""])
    if _positive(measured, "the thickness", " cm").value < 1e-8:
        raise InputError(f"A thickness of {measured.value * 1e7:g} nm is less than an atom. Give its unit, as in 20nm.")
    return measured


def parse_frequency(given: Given) -> Measured:
    """In Hz."""
    return _positive(_parse(given, "a frequency", _HERTZ, "1MHz, 100kHz or 1e5")[0], "the frequency", " Hz")


def _positive(measured: Measured, what: str, unit: str) -> Measured:
    if not 0 < measured.value < math.inf:
        raise InputError(f"{what[0].upper()}{what[1:]} is {measured.value:g}{unit}. Give a positive, finite number.")
    return measured
