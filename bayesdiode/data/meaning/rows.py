"""Which rows of a curve hold a point, and why the others don't."""

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.account import counted, quoted
from bayesdiode.data.constants import Array
from bayesdiode.data.formats.block import LEAST_ROWS
from bayesdiode.data.formats.sheet import Table
from bayesdiode.data.meaning.parts import Part, Rows

REPEATED = "of a sweep that stands twice"
REPEAT_WARNING = "The file holds the same sweep more than once; it is read once."

Mask = NDArray[np.bool_]


def usable_rows(
    table: Table, part: Part, voltage: Array, signal: Array, flagged: Mask, garbled: Mask, ragged: bool
) -> tuple[Rows, list[str]]:
    """The rows that hold a point. The others are entered in the ledger, with a warning on each kind."""
    v, s, ledger = voltage[part.rows], signal[part.rows], table.ledger
    good = np.isfinite(v) & np.isfinite(s)
    overflow = np.isinf(v) | np.isinf(s)
    half = np.isnan(v) != np.isnan(s)
    end = good.size - good[::-1].argmax()
    if ragged:
        half[end:] = False
    padding = np.zeros(good.size, bool)
    padding[:end] = np.logical_and.accumulate(((v == 0) & (s == 0))[:end][::-1])[::-1]
    padding &= padding.sum() > 2
    reasons = {
        "with an overflow code": overflow,
        "with a missing or unreadable value": (half | garbled[part.rows]) & ~overflow,
        "with only zeros, at the end": padding,
        "that the instrument flagged as at a limit": good & flagged[part.rows],
    }
    warnings = []
    for why, mask in reasons.items():
        if mask.any():
            lines = table.lines[part.rows[mask]]
            ledger.mark(lines, why)
            warnings.append(f"Left out {counted(mask.sum(), 'row')} {why} ({ledger.where(lines)}).")
            good &= ~mask
    if part.skipped:
        lines = np.array([row.line for row in part.skipped])
        ledger.mark(lines, "of text among the numbers")
        warnings.append(
            f"Left out {counted(lines.size, 'line')} of text among the numbers ({ledger.where(lines)}), "
            f"such as {quoted(' '.join(part.skipped[0]))}."
        )
    rows = part.rows[good]
    for copies in (2, 3, 4):
        if rows.size % copies == 0 and rows.size >= LEAST_ROWS * copies and np.ptp(signal[rows]) > 0:
            stacks = [values[rows].reshape(copies, -1) for values in (voltage, signal)]
            if all((stack == stack[0]).all() for stack in stacks):
                ledger.mark(table.lines[rows], REPEATED)
                rows = rows[: rows.size // copies]
                warnings.append(REPEAT_WARNING)
    return rows, warnings
