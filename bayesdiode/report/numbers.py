"""Numbers as a person would say them: rounded to their error, with a handy prefix."""

import math

_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
_TAKES_PREFIX = ("Ω", "Ω cm²", "F", "F/cm²", "W", "W/cm²", "V", "Hz")


def _scale(size: float, unit: str) -> tuple[int, str, str]:
    """The power of ten to take out, how to write it, and the unit that goes with it."""
    decade = math.floor(math.log10(size)) if size > 0 else 0
    if -2 <= decade <= 2:
        return 0, "", unit
    if unit in _TAKES_PREFIX and (power := 3 * (decade // 3)) in _PREFIXES:
        return power, "", _PREFIXES[power] + unit
    return (0, "", unit) if -3 <= decade <= 3 else (decade, f"e{decade}", unit)


def plain(value: float, unit: str = "", digits: int = 3) -> str:
    """A value alone, as in "2.1 GΩ"."""
    if not math.isfinite(value):
        return f"{'∞' if value > 0 else '−∞' if value < 0 else 'unknown'} {unit}".strip()
    value = float(f"{value:.{digits}g}")
    power, exponent, unit = _scale(abs(value), unit)
    return f"{value / 10.0**power:.{max(digits, 4)}g}{exponent} {unit}".strip()


def _rounded(value: float, errors: tuple[float, ...], unit: str) -> tuple[list[str], str, str]:
    power, exponent, unit = _scale(max(abs(value), min(errors)), unit)
    least = min(errors) / 10.0**power
    # Two digits of an error that starts with 1 or 2, else one.
    decimals = min(-math.floor(math.log10(least / 3)), 12)
    return [f"{round(x / 10.0**power, decimals):z.{max(decimals, 0)}f}" for x in (value, *errors)], exponent, unit


def with_error(value: float, sd: float | None, unit: str = "") -> str:
    """As in "7.5 ± 0.4 Ω" or "(8.31 ± 0.12)e-15 A"."""
    if sd is None or not (0 < sd < math.inf and math.isfinite(value)):
        return plain(value, unit, digits=5)
    (centre, error), exponent, unit = _rounded(value, (sd,), unit)
    return (f"({centre} ± {error}){exponent} {unit}" if exponent else f"{centre} ± {error} {unit}").strip()


def with_interval(value: float, low: float, high: float, unit: str = "") -> str:
    """Like `with_error`, but a lopsided interval keeps both sides: "3.1 +1.5 −0.8 MΩ"."""
    down, up = value - low, high - value
    if not min(down, up) > 0 or max(down, up) < 1.4 * min(down, up):
        return with_error(value, (high - low) / 2, unit)
    if (low > 0 and high > 30 * low) or math.isinf(high - low):
        return f"{plain(value, unit, 2)} ({plain(low, unit, 2)} to {plain(high, unit, 2)})"
    (centre, above, below), exponent, unit = _rounded(value, (up, down), unit)
    text = f"{centre} +{above} −{below}"
    return (f"({text}){exponent} {unit}" if exponent else f"{text} {unit}").strip()
