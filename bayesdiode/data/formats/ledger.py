"""What became of each line of a file. A line gets a fate as it is read, so none can go missing."""

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.data.account import DATA, EMPTY, HEADER, NOTE

NO_CURVE = "in a table that is no curve"
"""The fate of a row of numbers until a curve claims it."""


class Ledger:
    def __init__(self, noun: str = "line", place: str = "") -> None:
        self.noun = noun
        """What is counted: the lines of a text, or the rows of anything else."""
        self.place = place
        """The sheet's name."""
        self._fates = bytearray()
        self._codes = {fate: code for code, fate in enumerate((DATA, HEADER, NOTE, EMPTY))}

    def __len__(self) -> int:
        return len(self._fates)

    def add(self, fate: str, count: int = 1) -> None:
        """Enter the next lines."""
        self._fates += bytes([self._code(fate)]) * count

    def mark(self, lines: ArrayLike, fate: str) -> None:
        """Change the fate of lines, which are numbered from 0."""
        np.frombuffer(self._fates, np.uint8)[np.asarray(lines, np.intp)] = self._code(fate)

    def tally(self) -> dict[str, int]:
        return {fate: count for fate, code in self._codes.items() if (count := self._fates.count(code))}

    def where(self, lines: ArrayLike) -> str:
        """As in "lines 2–5, 9"."""
        numbers = np.unique(lines) + 1
        ends = np.flatnonzero(np.diff(numbers) > 1)
        runs = zip(numbers[np.r_[0, ends + 1]][:3], numbers[np.r_[ends, -1]], strict=False)
        spans = ", ".join(f"{first}–{last}" if last > first else str(first) for first, last in runs)
        sheet = f" of {self.place}" if self.place else ""
        return f"{self.noun}{'s' * (numbers.size > 1)} {spans}{', …' * (ends.size > 2)}{sheet}"

    def _code(self, fate: str) -> int:
        return self._codes.setdefault(fate, len(self._codes))
