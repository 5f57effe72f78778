"""Curves that are fewer than they seem: a sweep that stands twice, or one that goes on under another unit."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesdiode.data.meaning.drafts import Draft
from bayesdiode.data.meaning.rows import REPEAT_WARNING, REPEATED
from bayesdiode.data.notes.temperature import stated_temperature


def without_repeats(drafts: list[Draft]) -> list[Draft]:
    if len(drafts) < 2:
        return drafts
    kept: dict[tuple[object, ...], Draft] = {}
    for draft in drafts:
        key = (draft.curve.voltage.tobytes(), draft.curve.signal.tobytes(), draft.label, draft.temperature)
        first = kept.setdefault(key, draft)
        if first is draft:
            continue
        stated = stated_temperature(draft.notes)
        if stated and stated != stated_temperature(first.notes):
            kept[(*key, stated)] = draft
        else:
            draft.ledger.mark(draft.lines, REPEATED)
            first.warnings.append(REPEAT_WARNING)
    return list(kept.values())


def joined(drafts: list[Draft]) -> list[Draft]:
    whole = drafts[:1]
    for draft in drafts[1:]:
        if _goes_on(whole[-1], draft):
            whole[-1] = _join(whole[-1], draft)
        else:
            whole.append(draft)
    return whole


def _goes_on(first: Draft, second: Draft) -> bool:
    a, b = first.curve, second.curve
    alike = (a.kind, a.density, first.label, first.temperature) == (b.kind, b.density, second.label, second.temperature)
    below = first.ledger is second.ledger and first.lines[-1] < second.lines[0] and not second.notes
    if not (alike and below and first.powers != second.powers):
        return False
    before, gap, after = np.diff([*a.voltage[-2:], *b.voltage[:2]])
    return bool(before * after > 0 and 0 <= gap / before <= 3 * max(1, after / before))


def _join(first: Draft, second: Draft) -> Draft:
    arrays: dict[str, Any] = {}
    for name in ("voltage", "current", "capacitance", "error", "voltage_error", "loss"):
        pieces = [getattr(draft.curve, name) for draft in (first, second)]
        arrays[name] = None if pieces[0] is None or pieces[1] is None else np.concatenate(pieces)
    if first.curve.loss_kind != second.curve.loss_kind:
        arrays["loss"] = None
    origins = {
        topic: origin if origin == (later := second.origins.get(topic, origin)) else f"{origin}; then {later}"
        for topic, origin in first.origins.items()
    }
    return replace(
        first,
        curve=first.curve.replace(**arrays),
        origins=origins,
        powers=second.powers,
        assumed=first.assumed | second.assumed,
        lines=np.concatenate([first.lines, second.lines]),
        warnings=first.warnings + second.warnings,
    )
