"""The batch as a population: each parameter's spread, and the dies that don't belong."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np

from bayesdiode.batch.die import Die
from bayesdiode.batch.spread import FEWEST, Spread, spread_of, threshold
from bayesdiode.data.constants import Array
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.report.numbers import plain

COLUMNS = (
    *("parameter", "unit", "kind", "measured", "limits", "scale"),
    *("centre", "spread", "spread_low95", "spread_high95", "measurement_error"),
)
FALSE_ALARM = 0.05
"""The chance that a batch of normally distributed dies has any named as an outlier."""
_RARE = 0.1
_LINEAR_UNITS = ("", "V", "eV", "K")
_SIDES = {None: 0, "upper": -1, "lower": 1}
# A limit is a rough number, so limits are taken to scatter by this much at least: in the logarithm, or as a share.
_LIMIT_LOG_SPREAD, _LIMIT_SHARE = 0.5, 0.05
_TAIL_TO_SPREAD = 5.0
"""The nearest quarter of a normal tail spans about a fifth of a standard deviation."""


@dataclass(frozen=True, eq=False)
class Distribution:
    """One parameter over the batch. If it is ``logarithmic``, the values and the spread are of its logarithm."""

    name: str
    unit: str
    kind: str
    logarithmic: bool
    values: Array = field(repr=False)
    """Medians and limits."""
    sides: Array = field(repr=False)
    """0 for a median, 1 for a lower limit and −1 for an upper one."""
    spread: Spread | None
    """None with too few dies, or if most give only a limit."""

    def natural(self, value: float) -> float:
        return math.exp(min(value, 700)) if self.logarithmic else value

    def to_dict(self) -> dict[str, Any]:
        """A row of population.csv."""
        limits = int(np.count_nonzero(self.sides))
        cells: list[Any] = [self.name, self.unit, self.kind, self.sides.size - limits, limits]
        cells += ["log" if self.logarithmic else "linear"]
        if found := self.spread:
            cells += [self.natural(found.centre), found.spread, *found.interval, found.error]
        return dict(zip_longest(COLUMNS, cells))


class Population:
    """Dies are counted from 0, in the order given. Only four numbers of each parameter are kept of a die."""

    def __init__(self, dies: Iterable[Die], order: Sequence[str]) -> None:
        gathered: defaultdict[tuple[str, str, str], array[float]] = defaultdict(lambda: array("d"))
        self._models: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._remarks: defaultdict[int, list[str]] = defaultdict(list)
        names: dict[str, None] = {}
        for index, die in enumerate(dies):
            if die.status == "ok":
                self._models[die.kind][die.model] += 1
            for name, estimate in die.parameters.items():
                names[name] = None
                if name != "T" and (point := _point(estimate)):
                    gathered[name, estimate.unit, die.kind].extend((index, *point))
        self.names = [name for name in order if name in names] + sorted(set(names) - set(order))
        """Of the parameters that any die has."""

        columns = {key: np.frombuffer(numbers).reshape(-1, 4).T for key, numbers in gathered.items()}
        # A parameter of a rare mechanism has no population to stand out from.
        common = [key for key, column in columns.items() if 2 * column.shape[1] > self._models[key[2]].total()]
        self._false_alarm = FALSE_ALARM / max(sum(columns[key].shape[1] for key in common), 1)
        self.distributions = [
            self._describe(key, columns[key], key in common)
            for key in sorted(columns, key=lambda key: (key not in common, self.names.index(key[0]), key))
        ]

    def why_outlier(self, index: int, die: Die) -> str:
        if die.status != "ok":
            return "no model fits" if die.status == "no-fit" else ""
        models, remarks = self._models[die.kind], self._remarks.get(index, [])
        usual, count = models.most_common(1)[0]
        rare = 2 * count > models.total() and models[die.model] <= _RARE * models.total()
        if rare and usual not in [model.name for model in die.contenders]:
            remarks = [f"its mechanism is {die.model}, where most are {usual}", *remarks]
        return "; ".join(remarks)

    def _describe(self, key: tuple[str, str, str], columns: Array, judged: bool) -> Distribution:
        (name, unit, _), (indices, values, errors, sides) = key, columns
        logarithmic = unit not in _LINEAR_UNITS
        measured = sides == 0
        # Dies are judged against the measured ones, or against the limits if few are measured.
        side = 0 if measured.mean() >= 0.25 else 1 if sides.sum() > 0 else -1
        usual = sides == side
        spread = spread_of(values[usual], errors[usual], self._false_alarm) if usual.sum() >= FEWEST else None
        found = Distribution(*key, logarithmic, values, sides, spread if measured.mean() >= 0.5 else None)
        if spread is None or not judged:
            return found
        least = abs(side) * (_LIMIT_LOG_SPREAD if logarithmic else _LIMIT_SHARE * abs(spread.centre))
        if side and measured.sum() >= FEWEST:
            # Measured dies that start right at the limits are the tail of a broad population, and show its width.
            gap = float(np.quantile(side * (spread.centre - values[measured]), 0.25))
            least = max(least, _TAIL_TO_SPREAD * gap) if gap < 2 * least else least
        distance = spread.distance(values, errors, least)
        # A limit speaks in one direction only. And on a side where many dies give limits, none stands out.
        far = (np.abs(distance) > threshold(self._false_alarm, spread.dies - 1)) & (sides * distance >= 0)
        for open_side in (-1, 1):
            if np.mean(sides == open_side) > _RARE:
                far &= open_side * distance <= 0
        for k in np.flatnonzero(far):
            own, typical = plain(found.natural(values[k]), unit), plain(found.natural(spread.centre), unit)
            words = f"most are {'above' if side > 0 else 'below'} about" if side else "typical is"
            self._remarks[int(indices[k])].append(f"{name} {'=><'[int(sides[k])]} {own}, where {words} {typical}")
        return found


def _point(estimate: Estimate) -> tuple[float, float, int] | None:
    """The value, its error and its side, on the scale on which the parameter scatters."""
    if estimate.fixed or estimate.bound == "unconstrained":
        return None
    numbers = [estimate.median if estimate.limit is None else estimate.limit, *estimate.ci68]
    if estimate.unit not in _LINEAR_UNITS:
        numbers = [math.log(max(number, 1e-300)) for number in numbers]
    value, low, high = numbers
    # An error of the temperature or the area that was given once moves all dies alike, and so adds no scatter.
    own = estimate.budget["curve"] / estimate.sd if estimate.budget else 1.0
    error = 0.0 if estimate.bound else own * (high - low) / 2
    return (value, error, _SIDES[estimate.bound]) if math.isfinite(value + error) else None
