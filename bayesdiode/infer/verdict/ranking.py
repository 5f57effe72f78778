"""Which warnings matter most. A warning is plain text, also in a stored result, so it is known by its words."""

from collections.abc import Iterable

MOST_PRINTED = 3
TIERS = (
    # The curve isn't what the models describe, or may have been read the wrong way.
    (
        "The voltage falls as the current rises",
        "A current switches on in reverse bias",
        "is above the band gap",
        "The capacitance stays",
        "isn't physical",
        "which no junction gives",
        "no exponential part shows",
        "The junction conducts less",
        "which no model describes",
        "are taken as light",
        "The sweep is a loop",
        "left out: switching",
    ),
    # The verdict or a value may be wrong.
    (
        "didn't converge",
        "is pressed against its prior",
        "The verdict rests on the priors",
        "with a stray capacitance",
        "reference electrode",
        "is implausible",
        "is far above 2",
        "is too large for a junction",
        "above the usual band gaps",
        "The Richardson constant is",
        "(hysteresis or drift)",
        "For Celsius",
        "The amplifier has an offset",
        "Choose with --curve",
        "is above the static one",
        "scatter about every temperature law",
        "which would raise it by",
        "too far apart to be one",
        "The measured loss gives",
    ),
    # Something was assumed that scales the values. Warnings that aren't listed stand here.
    (),
    # A mark of the set-up, which the fit allows for.
    (
        "The shunt is close to",
        "a change of range",
        "Periodic pick-up",
        "left out: compliance",
        "The curve is turned",
        "wild point",
    ),
    # An account of what was done.
    ("left out: ", "needs the area too", "By the shape of the data", "is taken from"),
)
_UNLISTED = TIERS.index(())


def _kind(warning: str) -> tuple[int, str]:
    found = ((tier, words) for tier, phrases in enumerate(TIERS) for words in phrases if words in warning)
    return next(found, (_UNLISTED, warning))


def by_weight(warnings: Iterable[str]) -> tuple[str, ...]:
    """Each once, the weightiest first."""
    return tuple(sorted(dict.fromkeys(warnings), key=lambda warning: _kind(warning)[0]))


def weightiest(warnings: Iterable[str]) -> list[str]:
    """Those to print. One that many curves of a series share mustn't crowd out the other kinds."""
    ranked = by_weight(warnings)
    kinds = [_kind(warning) for warning in ranked]
    chosen = sorted(range(len(ranked)), key=lambda k: kinds[k] in kinds[:k])[:MOST_PRINTED]
    return [ranked[k] for k in sorted(chosen)]
