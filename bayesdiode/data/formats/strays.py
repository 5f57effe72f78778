"""Lines that look like a table's data but aren't in it. They must not pass for notes or titles."""

import re

from bayesdiode.data.formats.cells import NUMBER_LIKE
from bayesdiode.data.formats.header import names_quantities
from bayesdiode.data.formats.sheet import Note

UNREADABLE = "like data, but unreadable"
_LABEL = re.compile(
    r"(?i)[-+]?[\d.,]+ ?(?:°?[CK]|deg ?C|[kMG]?Hz|[cmuµμ]m\^?[2²]?)|\d+[-./]\d+[-./]\d{2,4}\b.*|\d+:\d\d.*"
)


def strays(text: list[Note], positions: list[int], above: bool) -> list[Note]:
    """Of the text above or below a table, the rows like its own that touch it or have titles like it."""
    alike = [_is_like_data(row, positions) for row in text]
    found: list[Note] = []
    start = 0
    for end in range(len(text) + 1):
        if end < len(text) and alike[end]:
            continue
        touches = end == len(text) if above else start == 0
        if start < end and (touches or (start and names_quantities(text[start - 1], positions))):
            found += text[start:end]
        start = end + 1
    return found


def _is_like_data(row: Note, positions: list[int]) -> bool:
    # Text among columns that spaces separate is kept in one piece.
    cells = (
        re.split(r"\s+" if re.search(r"\s", row[0]) else "[,;]", row[0])
        if len(row) == 1
        else [row[position] for position in positions if position < len(row)]
    )
    if len(cells) < max(len(positions), 2) or not NUMBER_LIKE.match(cells[0]):
        return False
    if len(row) == 1:
        cells = list(filter(NUMBER_LIKE.match, cells))
    labels = sum(bool(_LABEL.fullmatch(cell)) for cell in cells)
    numbering = cells == [f"({number + 1})" for number in range(len(cells))]
    whole = len(cells) > 2 and all(cell.lstrip("-").isdecimal() for cell in cells[1:])
    like = len(cells) >= len(positions) and all(map(NUMBER_LIKE.match, cells))
    return like and labels < 2 and not (numbering or whole or _LABEL.fullmatch(cells[0]))
