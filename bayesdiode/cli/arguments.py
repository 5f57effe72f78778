"""From the command line's texts to values and curves."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from bayesdiode.data.errors import InputError

if TYPE_CHECKING:
    from bayesdiode.data.curve import Curve


def assignments(given: Sequence[str] | None, example: str) -> dict[str, str]:
    """NAME=VALUE texts, by name."""
    found: dict[str, str] = {}
    for text in given or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"Can't read {text!r} as NAME=VALUE. Write it like {example}.")
        if name in found:
            raise InputError(f"{name} is given twice. Give it once.")
        found[name] = value
    return found


def options_in(group: type, given: Mapping[str, Any]) -> Any:
    """Those of a command's options that are keys of a TypedDict, to be passed on under the same names."""
    return {name: value for name, value in given.items() if name in group.__annotations__}


def curves_of_files(
    files: Sequence[str], wanted: str | None, temperatures: int, tied: bool, **options: Any
) -> list["Curve"]:
    """One curve from each file, or all of a lone file's if they belong together. ``temperatures`` counts each -T."""
    from bayesdiode.data.frequency_points import are_at_several_frequencies
    from bayesdiode.data.reader import pick, read

    chosen = []
    for file in files:
        curves = read(file, **options)
        if wanted is not None and (len(curves) > 1 or len(files) == 1):
            curves = pick(curves, wanted)
        together = are_at_several_frequencies(curves) and all(curve.kind == "cv" for curve in curves)
        if len(curves) > 1 and not (together or (len(files) == 1 and (tied or temperatures == len(curves)))):
            curves = _series_or_first(curves, len(files) == 1 and not temperatures)
        chosen += curves
    return chosen


def _series_or_first(curves: list["Curve"], may_be_series: bool) -> list["Curve"]:
    first, kept = curves[0], curves[:1]
    alike = [curve for curve in curves if curve.kind == first.kind]
    kelvins = sorted(curve.temperature for curve in alike if curve.temperature is not None)
    distinct = len(kelvins) == len(alike) > 1 and all(warmer - colder >= 1 for colder, warmer in pairwise(kelvins))
    if may_be_series and first.kind == "iv" and distinct:
        kept = alike
    if len(kept) == len(curves):
        return kept
    which = f"{first.name} was fitted" if len(kept) == 1 else f"its {len(kept)} I–V curves were fitted"
    note = f"{first.source} holds {len(curves)} curves, and {which}. Choose with --curve, or use `bayesdiode batch`."
    return [first.replace(warnings=(note, *first.warnings)), *kept[1:]]
