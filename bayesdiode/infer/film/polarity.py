"""Films whose polarities differ. They meet only in the series resistance, so each is searched alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.film_cards import TURNED, by_polarity
from bayesdiode.data.choose import LEAST_POINTS
from bayesdiode.data.selection import Selection
from bayesdiode.infer.film.search import Search
from bayesdiode.infer.joint.whole import plain_card
from bayesdiode.modelling.prepared import PreparedCurve

_ALIKE = 0.03
"""In ln I. A smaller difference is left to the smooth misfit."""
_CLEAR = 20.0


def half(selection: Selection, sign: int) -> Selection:
    """One polarity, turned to be positive."""
    index = selection.index[sign * selection.voltage > 0][::sign]
    turn = {name: sign * getattr(selection, name) for name in ("voltage_sign", "signal_sign")}
    return replace(selection, index=index, two_sided=False, **turn)


def polarities_differ(curves: Sequence[PreparedCurve]) -> bool:
    halves = [[half(curve.selection, sign) for sign in (1, -1)] for curve in curves]
    if any(side.index.size < LEAST_POINTS for pair in halves for side in pair):
        return False
    for curve, (up, down) in zip(curves, halves, strict=True):
        scatter, offset = curve.points.scatter, curve.points.reading_at_zero()
        knee = _CLEAR * np.hypot(scatter.floor, offset)
        shared = (down.voltage >= up.voltage[0]) & (down.voltage <= up.voltage[-1])
        if shared.sum() < 3:
            return True
        levels = np.interp(np.log(down.voltage[shared]), np.log(up.voltage), np.arcsinh(up.signal / knee))
        apart = np.abs(np.arcsinh(down.signal[shared] / knee) - levels)
        if np.quantile(apart, 0.8) > _ALIKE + 3 * scatter.relative + 2 / _CLEAR * np.mean(levels < 2):
            return True
    return False


def search_both(whole: Search, cards: Sequence[Card], named: bool) -> None:
    """Enters each polarity's contenders beside the other's best."""
    found = []
    for sign in (1, -1):
        curves = [replace(curve, selection=half(curve.selection, sign)) for curve in whole.film.curves]
        search = Search(replace(whole.film, curves=curves), whole.progress)
        if not named:
            search.run(cards)
        found.append([search.sketch(card) for card in cards] if named else search.contenders())
    up, down = found
    pairs = zip(up, down, strict=True) if named else [*((x, down[0]) for x in up), *((up[0], x) for x in down)]
    for positive, negative in pairs:
        near = {**{name + TURNED: x for name, x in negative.values.items()}, **positive.values}
        whole.sketch(by_polarity(plain_card(positive.card), plain_card(negative.card)), [near])
