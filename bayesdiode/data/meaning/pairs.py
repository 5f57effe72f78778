"""Which voltage goes with which current."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from bayesdiode.data.errors import InputError
from bayesdiode.data.meaning import shape
from bayesdiode.data.meaning.fields import SIGNALS, Field
from bayesdiode.data.meaning.options import listing
from bayesdiode.data.notes.temperature import temperature_in


@dataclass(eq=False)
class Pair:
    voltage: Field
    signal: Field
    warnings: list[str] = field(default_factory=list)
    voltage_error: Field | None = None
    error: Field | None = None


def pair_up(fields: list[Field]) -> list[Pair]:
    used = [f for f in fields if f.role == "voltage" or f.role in SIGNALS]
    runs = [list(run) for _, run in groupby(used, key=lambda f: f.role == "voltage")]
    if len(runs) < 2:
        return []
    if len(runs) % 2:
        last = runs.pop()
        runs[-2] += last
    pairs = []
    for first, second in zip(runs[::2], runs[1::2], strict=True):
        pairs += _pairs(first, second) if first[0].role == "voltage" else _pairs(second, first)
    # The terminal opposite the swept one often has columns too.
    if len(pairs) == 2 and _is_grounded(pairs[1], pairs[0]):
        del pairs[1]
    elif len(pairs) == 2 and _is_grounded(pairs[0], pairs[1]):
        del pairs[0]
    owners = _error_owners(fields)
    for pair in pairs:
        pair.voltage_error, pair.error = owners.get(pair.voltage), owners.get(pair.signal)
    return pairs


def _is_grounded(pair: Pair, other: Pair) -> bool:
    idle, swept = shape.together(pair.voltage.column.values, other.voltage.column.values)
    return idle.size > 0 and np.ptp(idle) < 0.01 * np.ptp(swept) and _opposite(pair.signal, other.signal)


def _pairs(voltages: list[Field], signals: list[Field]) -> list[Pair]:
    labels = [voltage.title.label.lower() for voltage in voltages]
    by_label = {signal.title.label.lower(): signal for signal in signals}
    matched = len(set(labels)) == len(labels) == len(signals) > 1 and set(labels) == by_label.keys()
    if matched and len({voltage.title.rank for voltage in voltages}) == 1:
        return [Pair(voltage, by_label[label]) for voltage, label in zip(voltages, labels, strict=True)]
    warnings: list[str] = []
    voltages = _voltages(voltages, signals, warnings)
    signals = _signals(voltages[0], signals, warnings)
    if len(voltages) == len(signals):
        return [Pair(voltage, signal, list(warnings)) for voltage, signal in zip(voltages, signals, strict=True)]
    if min(len(voltages), len(signals)) > 1:
        raise _two_voltages(voltages)
    return [Pair(voltage, signal, list(warnings)) for voltage in voltages for signal in signals]


def _titles(fields: list[Field]) -> str:
    return listing([f.column.title for f in fields])


def _two_voltages(voltages: list[Field]) -> InputError:
    return InputError(
        f"{len(voltages)} columns could be the voltage ({_titles(voltages)}). Choose one with --voltage-column."
    )


def _passed_over(kept: list[Field], fields: list[Field], warnings: list[str]) -> list[Field]:
    if others := [f for f in fields if f not in kept]:
        option = f"--{others[0].role}-column"
        warnings.append(
            f"The {kept[0].role} is read from {_titles(kept)}, not {_titles(others)}; {option} changes that."
        )
    return kept


def _best(fields: list[Field]) -> list[Field]:
    rank = max(f.title.rank for f in fields)
    return [f for f in fields if f.title.rank == rank]


def _voltages(voltages: list[Field], signals: list[Field], warnings: list[str]) -> list[Field]:
    best = _best(voltages)
    if len(best) == 1:
        return _passed_over(best, voltages, warnings)
    if all(f.guessed or temperature_in(f.title.label) for f in voltages):
        return voltages
    terminal = [f for f in best if f.title.label and f.title.label.lower() == signals[0].title.label.lower()]
    if len(terminal) == 1:
        return _passed_over(terminal, voltages, warnings)
    if len(best) == len(signals) == len(_best(signals)):
        return best
    if len(best) == 2:
        # The set value comes in even steps. The measured one doesn't quite, and may fall short of it under load.
        even, uneven = sorted(best, key=_unevenness)
        tolerance = 0.15 if shape.evenness(even.column.values) > 0.9 else 0.02
        if shape.ratio(uneven.column.values, even.column.values, tolerance):
            measured = uneven if _unevenness(uneven) > _unevenness(even) + 1e-9 else best[0]
            return _passed_over([measured], voltages, warnings)
    if len(best) == len(signals):
        return best
    driven = [shape.is_driven(f.column.values) for f in (signals[0], *best)]
    if len(signals) == 1 and driven[0] and not any(driven[1:]):
        return best
    raise _two_voltages(best)


def _unevenness(f: Field) -> float:
    values = f.column.values[shape.is_reading(f.column.values)]
    steps = np.abs(np.diff(values))
    return float(np.median(np.abs(np.diff(steps))) / (np.median(steps) or 1)) if steps.size > 1 else 0.0


def _signals(voltage: Field, signals: list[Field], warnings: list[str]) -> list[Field]:
    if len(signals) == 1:
        return signals
    kept = [f for f in signals if f.role == "capacitance"] or signals
    kept = _without_copies(kept)
    distinct = kept if any(f.role == "current" for f in kept) else kept + [f for f in signals if f.role == "current"]
    if not any(temperature_in(f.title.label) for f in kept):
        terminal = [f for f in kept if f.title.label.lower() == voltage.title.label.lower() != ""]
        main = [f for f in kept if f.title.rank >= 0]
        kept = terminal or (_best(kept) if len(kept) == 2 else main) or kept
    if len(kept) == 2 and _opposite(*kept):
        kept = kept[:1]
    return _passed_over(kept, [f for f in distinct if f in kept or not _opposite(f, kept[0])], warnings)


def _opposite(a: Field, b: Field) -> bool:
    return shape.are_opposite(a.column.values, b.column.values)


def _without_copies(signals: list[Field]) -> list[Field]:
    """One current may stand there again as a density, in another unit, or without its sign."""

    def merit(f: Field) -> tuple[int, bool, bool]:
        # A density without a unit is nearly always in mA/cm², whereas a bare current could be anything.
        return f.title.rank, f.title.unit is not None, f.title.density == (f.title.unit is None)

    kept: list[Field] = []
    for signal in signals:
        twin = next((f for f in kept[-3:] if _is_copy(f, signal)), None)
        if twin is None:
            kept.append(signal)
        elif merit(signal) > merit(twin):
            kept[kept.index(twin)] = signal
    return kept


def _is_copy(a: Field, b: Field) -> bool:
    alike = a.title.label.lower() == b.title.label.lower() and a.column.titles != b.column.titles
    if not (alike or a.title.density != b.title.density or a.title.rank != b.title.rank):
        return False
    return shape.ratio(np.abs(a.column.values), np.abs(b.column.values), 0.01) is not None


def _error_owners(fields: list[Field]) -> dict[Field, Field]:
    """An error belongs to the nearest column before it that has its quantity."""
    owners: dict[Field, Field] = {}
    latest: dict[str, Field] = {}
    for f in fields:
        if f.role != "error":
            latest[f.role] = latest[""] = f
        elif f.title.of in latest and not (latest[f.title.of].how or np.any(f.column.values < 0)):
            owners.setdefault(latest[f.title.of], f)
    return owners
