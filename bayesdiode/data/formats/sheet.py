"""What every container is reduced to: rows of cells, and then tables of columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.constants import Array
from bayesdiode.data.formats.cells import Decimal
from bayesdiode.data.formats.ledger import Ledger
from bayesdiode.data.units import Unit

Row = list[str]


class Extra(Row):
    """A row of text that a format adds, and that stands for no line of the file."""


class Note(Row):
    """A row of text that knows its line."""

    line: int


SETTING: Row = []
"""Stands for a line of a format's own header that says nothing more of the curves."""


@dataclass(eq=False)
class Sheet:
    rows: Iterable[Row]
    name: str = ""
    decimal: Decimal = "."
    si: bool = False
    """The format itself prescribes V, A and F."""
    format: str = ""
    noun: str = "line"
    """What a row is called in messages."""
    roles: dict[str, str] = field(default_factory=dict)
    """The meanings that the format prescribes, by title. Complete once the rows are read, as are the warnings."""
    warnings: list[str] = field(default_factory=list)
    hidden: bool = False


@dataclass(eq=False)
class Column:
    position: int
    """From 0."""
    values: Array
    """NaN where a cell holds no number."""
    titles: list[str] = field(default_factory=list)
    """One a header row."""
    unit: Unit | None = None
    """The unit that cells carry themselves."""
    in_si: NDArray[np.bool_] | None = None
    """Those cells, whose values are converted already."""
    is_text: bool = False
    """A column of labels: each value is a position in ``labels``."""
    labels: list[str] = field(default_factory=list)
    error: Array | None = None
    """Of cells such as 2.5 ± 0.1, in the unit of the value."""
    is_error: bool = False
    """Its cells follow a ±."""
    garbled: NDArray[np.bool_] | None = None
    """The cells that start like a number and aren't one."""

    @property
    def title(self) -> str:
        return " ".join(self.titles) or f"column {self.position + 1}"


@dataclass(eq=False)
class Table:
    columns: list[Column]
    ledger: Ledger
    lines: NDArray[np.int32]
    """Each row's place in the ledger."""
    notes: list[Row] = field(default_factory=list)
    """The text above and beside it."""
    breaks: dict[int, list[Note]] = field(default_factory=dict)
    """The rows of data that follow an empty row or text, each with that text."""
    sheet: str = ""
    si: bool = False
    roles: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.columns[0].values.size
