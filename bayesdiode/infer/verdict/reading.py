"""Which points of a curve are fitted, and which way round: the choices that only a fit can settle."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bayesdiode.circuit.cards import Card
from bayesdiode.data.choose import LEAST_POINTS, select
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.selection import UNDESCRIBED, Selection
from bayesdiode.data.sweep.polarity import one_side
from bayesdiode.infer.curve.comparison import Comparison
from bayesdiode.infer.verdict.no_diode import unseen_junction
from bayesdiode.infer.verdict.search import Search, eligible
from bayesdiode.modelling.prepared import PreparedCurve

_PLAINLY_FORWARD = (0.8, 3.0)
"""A sweep whose steepest part has an ideality factor in this range is a junction turning on."""
_FORWARD_ODDS = 3.0
"""In ln(odds): most sweeps are forward ones, and each reading has a noise model of its own."""


class Range(NamedTuple):
    vmin: float | None
    vmax: float | None
    bias: str | None


class Reading(NamedTuple):
    comparison: Comparison
    doubt: str = ""
    """Why no verdict on it can be confident."""


Compare = Callable[[PreparedCurve, Sequence[Card], bool], Comparison]


def choose_points(curve: Curve, wanted: Range, cards: Sequence[Card], named: bool) -> Selection:
    """A model that the user named gets both polarities only if it has a mechanism of reverse bias."""
    needing = [card.name for card in cards if card.needs_reverse]
    selection = select(curve, wanted.vmin, wanted.vmax, whole=bool(needing), bias=wanted.bias)
    if named and needing and not selection.voltage[0] < 0:
        raise InputError(
            f"{needing[0]} acts in reverse bias, of which {curve.name} has none. "
            "If it is a reverse sweep, give --bias reverse."
        )
    return selection


def read_as_given(prepared: PreparedCurve, cards: Sequence[Card], named: bool, compare: Compare) -> Comparison:
    if named or prepared.selection.curve.kind != "iv":
        return compare(prepared, cards, False)
    cards = eligible(cards, prepared.scene)
    Search(comparison := compare(prepared, cards, True), cards).run()
    return comparison


def read_alone(
    selection: Selection, conditions: Conditions, wanted: Range, cards: Sequence[Card], compare: Compare
) -> Reading:
    """For the whole catalogue on one curve. Reverse bias that nothing describes mustn't spoil the forward fit."""

    def read(selection: Selection) -> Comparison:
        return read_as_given(PreparedCurve(selection, conditions), cards, False, compare)

    comparison = read(selection)
    misfit = comparison.leader.misfit
    if comparison.points.border and wanted.vmin is None and not misfit.adequate:
        half = selection.without_reverse(UNDESCRIBED)
        if half.index.size >= LEAST_POINTS and (forward := read(half)).leader.misfit.adequate:
            return Reading(forward)
    if wanted != (None, None, None) or not _may_be_reverse(comparison):
        return Reading(comparison)
    try:
        turned = read(select(selection.curve, whole=True, bias="reverse"))
    except InputError:
        return Reading(comparison)
    rival = turned.leader
    better = rival.candidate.score > comparison.leader.candidate.score + _FORWARD_ODDS
    if not rival.misfit.adequate or (misfit.adequate and not better and not unseen_junction(comparison.prepared)):
        return Reading(comparison)
    if misfit.adequate:
        return Reading(
            comparison,
            f"This sweep reads as well or better as a reverse one ({rival.card.name}). "
            "If it is one, give --bias reverse; if not, --bias forward.",
        )
    return Reading(
        turned,
        "No forward model fits this sweep, so it was read as a reverse one. If that is right, give --bias reverse.",
    )


def _may_be_reverse(comparison: Comparison) -> bool:
    selection, scene = comparison.selection, comparison.prepared.scene
    if selection.curve.kind != "iv" or selection.lit or selection.two_sided or not one_side(selection.voltage):
        return False
    low, high = _PLAINLY_FORWARD
    exponent = scene.scales.steepest_point[0] / scene.scales.steepest
    return not (
        low < scene.scales.steepest / scene.thermal < high and exponent > 2 and comparison.leader.misfit.adequate
    )
