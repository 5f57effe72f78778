"""Functions of one number that the elements' laws share. They are compiled along with the laws."""

from collections.abc import Callable
from math import exp, expm1, log, log1p
from typing import Any, TypeVar

Pair = tuple[float, float]
"""A law's value, and its slope."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
HELPERS: list[Callable[..., Any]] = []

_LARGEST_EXPONENT = 700.0


def helper(function: _Function) -> _Function:
    """Marks a function that a compiled law may call."""
    HELPERS.append(function)
    return function


@helper
def exp_less_one(x: float) -> float:
    """Away from 0 the plain exponential is as exact as expm1, and much faster."""
    return expm1(x) if abs(x) < 0.1 else exp(x) - 1


@helper
def log_one_plus(x: float) -> float:
    return log1p(x) if abs(x) < 0.1 else log(1 + x)


@helper
def scaled_expm1(scale: float, x: float) -> float:
    """scale·(eˣ − 1), finite wherever the product is."""
    return exp(x + log(scale)) if x > _LARGEST_EXPONENT else scale * exp_less_one(x)


@helper
def odd_power(x: float, exponent: float) -> Pair:
    """sign(x)·|x|^exponent"""
    chord = exp((exponent - 1) * log(max(abs(x), 1e-300)))
    return x * chord, exponent * chord


@helper
def mirrored(v: float, mirror: float, size: float, slope: float) -> Pair:
    """A current and its slope at |v|, for either sign. A negative voltage gives ``mirror`` times as much."""
    if v >= 0:
        return size, slope
    return (-mirror * size, mirror * slope) if mirror > 0 else (0.0, 0.0)
