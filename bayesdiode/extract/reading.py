"""From a method's values on every copy of the curve to its result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.quantity import Measured
from bayesdiode.extract.copies import PROBES, spread
from bayesdiode.extract.result import Extraction, NotApplicable, Plot

Subject = TypeVar("Subject")

_SIGNED = ("Vk",)
# The largest relative error of a value that is still worth giving. For Is it is an error of ln Is.
_WORST_ERROR = {"n": 0.15, "alpha": 0.1, "Vbi": 0.3, "Is": 1.5, "Vk": np.inf}
_WORST_OTHER_ERROR = 0.4
_ESSENTIAL = ("n", "alpha", "Vbi")


@dataclass(frozen=True, eq=False)
class Reading:
    """Like an `Extraction`, but each value is an array with an entry a copy."""

    values: dict[str, Array]
    plots: tuple[Plot, ...]
    ranges: tuple[tuple[float, float], ...] = ()
    notes: tuple[str, ...] = ()
    failing: tuple[str, ...] = ()


def method(name: str) -> Callable[[Callable[[Subject], Reading]], Callable[[Subject], Extraction]]:
    """Make a method give error bars, and a reason in place of an exception."""

    def decorate(read: Callable[[Subject], Reading]) -> Callable[[Subject], Extraction]:
        @wraps(read)
        def run(subject: Subject) -> Extraction:
            try:
                with np.errstate(all="ignore"):
                    return _conclude(name, read(subject))
            except NotApplicable as refusal:
                return Extraction(name, plots=refusal.plots, skipped=str(refusal))
            except np.linalg.LinAlgError:
                return Extraction(name, skipped="The points are too irregular to smooth.")

        return run

    return decorate


def _conclude(name: str, reading: Reading) -> Extraction:
    values = {key: measured for key, rows in reading.values.items() if (measured := _measured(key, rows))}
    lost = [key for key in reading.values if key not in values]
    if not values or any(key in _ESSENTIAL for key in lost):
        raise NotApplicable(f"The curve doesn't determine {lost[0]} by this method.", *reading.plots)
    notes = (f"Left out as undetermined: {', '.join(lost)}.",) if lost else ()
    failing = tuple(key for key in reading.failing if key in values)
    ranges = tuple((float(low), float(high)) for low, high in reading.ranges)
    return Extraction(name, values, reading.plots, ranges, reading.notes + notes, failing=failing)


def _measured(name: str, rows: Array) -> Measured | None:
    value = float(rows[0])
    if not np.isfinite(value) or (value <= 0 and name not in _SIGNED):
        return None
    saturation = name.startswith("Is")
    # A saturation current is the exponential of an intercept, so its error is symmetric in the logarithm.
    deviation = value * np.log(rows / value) if saturation else rows - value
    if not spread(deviation) <= _WORST_ERROR.get("Is" if saturation else name, _WORST_OTHER_ERROR) * abs(value):
        return None
    resampled = deviation[PROBES + 1 :]
    resampled = resampled[np.isfinite(resampled)]
    sd = abs(value) * float(np.std(resampled / value)) if resampled.size else float(spread(deviation))
    return Measured(value, sd) if np.isfinite(sd) else None
