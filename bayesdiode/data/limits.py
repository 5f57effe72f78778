"""The largest input that is read. Beyond these limits a file is refused at once."""

from bayesdiode.data.errors import InputError

MAX_BYTES = 100_000_000
MAX_LINES = 3_000_000
MAX_POINTS = 1_000_000
MAX_CURVES = 10_000
MAX_COLUMNS = 20_000
MAX_CELLS = 25_000_000
MAX_EMPTY_CELLS = 5_000_000
MAX_VALUES = 6_000_000
"""Of JSON, or of one line, which are parsed whole."""


def too_many(limit: int, what: str) -> str:
    """It follows a file's name."""
    return f"it holds more than {limit:,} {what}, which is the limit. Split it, or thin it out."


def check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(too_many(limit, what))


def check_grid(spanned: int, filled: int) -> None:
    """A sheet is loaded as a full grid, so two cells that lie far apart cost as much as all between them."""
    check(spanned, MAX_CELLS, "cells in a sheet")
    if spanned - filled > MAX_EMPTY_CELLS:
        raise InputError(
            f"more than {MAX_EMPTY_CELLS:,} empty cells lie between its filled ones, which is the limit. "
            "Delete the cells that lie far from the data."
        )
