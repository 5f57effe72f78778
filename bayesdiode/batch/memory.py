"""Keeping a worker's memory flat over a long batch."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache


@cache
def _trim() -> Callable[[int], int] | None:
    return getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def give_back() -> None:
    """glibc keeps what was freed, so a worker would stay as large as its hardest die made it, and Dask would take
    that for a leak."""
    if trim := _trim():
        trim(0)
