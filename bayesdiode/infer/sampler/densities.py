"""The density of a Student-t mixture, compiled: with hundreds of tiles it would cost more than the likelihood."""

from math import log, sqrt
from typing import Any

import numba
import numpy as np
from numba import types

from bayesdiode.compiler import compiled

_BLOCK = 128


def _student_density(x: Any, means: Any, inverses: Any, heights: Any, freedom: int, found: Any) -> None:
    """ln Σ height·(1 + d²/freedom)^(−(freedom + size)/2) for each row of x, with d = |(x − mean)·inverse|."""
    size = x.shape[1]
    block, work = np.zeros((size, _BLOCK)), np.zeros((3, _BLOCK))
    white, squares, total = work[0], work[1], work[2]
    # The rows are the innermost loop, which the processor takes several at a time.
    for first in range(0, len(x), _BLOCK):
        count = min(_BLOCK, len(x) - first)
        for row in range(count):
            total[row] = 0.0
            for i in range(size):
                block[i, row] = x[first + row, i]
        for k in range(len(means)):
            for row in range(count):
                squares[row] = freedom
            for j in range(size):
                for row in range(count):
                    white[row] = 0.0
                for i in range(size):
                    mean, factor = means[k, i], inverses[k, i, j]
                    for row in range(count):
                        white[row] += (block[i, row] - mean) * factor
                for row in range(count):
                    squares[row] += white[row] * white[row]
            for row in range(count):
                squares[row], white[row] = sqrt(freedom / squares[row]), heights[k]
            for _ in range(freedom + size):
                for row in range(count):
                    white[row] *= squares[row]
            for row in range(count):
                total[row] += white[row]
        for row in range(count):
            found[first + row] = log(max(total[row], 1e-300))


_NUMBER = types.float64
student_density = compiled(
    numba.njit,
    types.void(_NUMBER[:, :], _NUMBER[:, :], _NUMBER[:, :, :], _NUMBER[:], types.int64, _NUMBER[:]),
    _student_density,
)
