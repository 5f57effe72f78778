"""The errors that resampling misses: a method's own bias, and its choice of range.

Where one junction with ohmic resistors follows the curve, each method is run afresh on noisy twins of it, and its
miss there is its error. Where none does, and for C–V, it is run on the curve less either end.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bayesdiode.data.quantity import Measured
from bayesdiode.extract.branch import Branch
from bayesdiode.extract.copies import Sweep
from bayesdiode.extract.result import Extraction, Extractions, NotApplicable
from bayesdiode.extract.secants import BARELY_ABOVE
from bayesdiode.extract.twin import Twin, probes_only, twin_of

TWINS = 6
MOST_MISS = 0.02
"""Rms in ln I, for a curve to count as one junction with ohmic resistors."""
_CUT = 0.2
"""Of the points, at each end in turn."""
_OF_ONE_JUNCTION = ("n", "Is", "Rs", "Rs_H", "Phi")
_MOST_FROM_IDEAL = 0.03

Rerun = Callable[[Sweep], Extractions]


def with_own_errors(results: Extractions, subject: Branch | Sweep, rerun: Rerun) -> Extractions:
    """The values stay as they are."""
    twin = _twin(results, subject) if isinstance(subject, Branch) else None
    excess = dict(_on_twins(results, twin, rerun)) if twin else {}
    if twin is None or twin.miss > MOST_MISS / 4:
        for key, variance in _by_range(results, subject, rerun):
            excess[key] = max(excess.get(key, 0.0), variance)
    widened = Extractions()
    for method, found in results.items():
        values = {
            name: Measured(x.value, float(np.hypot(x.sd, abs(x.value) * np.sqrt(excess.get((method, name), 0.0)))))
            for name, x in found.values.items()
        }
        widened[method] = _judged(replace(found, values=values), twin)
    return widened


def _twin(results: Extractions, branch: Branch) -> Twin | None:
    starts = [found for found in results.values() if "n" in found and "Is" in found]
    start = {"n": 2.0, "Is": branch.rough_saturation}
    if starts:
        start = {name: x.value for name, x in max(starts, key=lambda found: "Rs" in found).values.items()}
    with suppress(NotApplicable, np.linalg.LinAlgError):
        return twin_of(branch, start)
    return None


def _apart(name: str, value: float, other: float) -> float:
    """As a share. A saturation current errs by a factor."""
    return float(np.log(value / other)) if name.startswith("Is") else (value - other) / abs(other)


def _on_twins(results: Extractions, twin: Twin, rerun: Rerun) -> Iterator[tuple[tuple[str, str], float]]:
    """The mean squared miss, less what the noise's error bar allows for already."""
    rng = np.random.default_rng(TWINS)
    squares: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for _ in range(TWINS):
        for method, found in rerun(twin.measured(rng)).items():
            for name, x in found.values.items():
                if truth := twin.truth.get(name.removesuffix("_H").removesuffix("_low").removesuffix("_high")):
                    squares.setdefault((method, name), []).append((_apart(name, x.value, truth), x.sd / x.value))
    for key, pairs in squares.items():
        missed, stated = np.mean(np.square(pairs), axis=0)
        if own := results[key[0]].values.get(key[1]):
            yield key, max(float(missed - min(stated, (own.sd / own.value) ** 2)), 0.0)


def _by_range(
    results: Mapping[str, Extraction], subject: Branch | Sweep, rerun: Rerun
) -> Iterator[tuple[tuple[str, str], float]]:
    """The squared shift, less what the noise of fewer points explains."""
    sweep = subject.sweep if isinstance(subject, Branch) else subject
    low, high = np.searchsorted(sweep.voltage, np.quantile(subject.voltage, [_CUT, 1 - _CUT]))
    cuts = [probes_only(sweep, slice(None, high + 1))]
    if isinstance(subject, Branch):
        # The shunt and the photocurrent are read below the branch, so those points stay.
        first = int(np.searchsorted(sweep.voltage, subject.voltage[0]))
        cuts.append(probes_only(sweep, np.r_[:first, low : sweep.voltage.size]))
    else:
        cuts.append(probes_only(sweep, slice(low, None)))
    for cut in cuts:
        for method, found in rerun(cut).items():
            for name, x in found.values.items():
                if (own := results[method].values.get(name)) and own.value:
                    noise = max((x.sd / x.value) ** 2 - (own.sd / own.value) ** 2, 0.0)
                    yield (method, name), max(_apart(name, x.value, own.value) ** 2 - noise, 0.0)


def _judged(found: Extraction, twin: Twin | None) -> Extraction:
    """Marks the values whose assumption fails."""
    if twin is None:
        return found
    failing, notes = list(found.failing), list(found.notes)
    own = [name for name in _OF_ONE_JUNCTION if name in found]
    if twin.miss > MOST_MISS and own and "A0" not in found:
        failing += own
        amount = f"{100 * twin.miss:.0f} %" if twin.miss < 0.7 else "a factor of 2 or more"
        notes.insert(0, f"It assumes one junction and ohmic resistors, which miss this curve by {amount}.")
    elif BARELY_ABOVE in notes:
        failing += own
    if abs(twin.truth["n"] - 1) > _MOST_FROM_IDEAL or twin.miss > MOST_MISS:
        failing += [name for name in found.values if name.endswith("_ideal")]
    return replace(found, failing=tuple(failing), notes=tuple(notes))
