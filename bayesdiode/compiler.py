"""Compiling with Numba, from its cache wherever there is one. Import it late: it costs half a second."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from numba.core import event
from numba.extending import register_jitable

# A division by zero gives inf, as in NumPy.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}

inner = register_jitable(**_OPTIONS)
inlined = register_jitable(forceinline=True, **_OPTIONS)


class _Notice(event.Listener):
    """Numba runs its passes only when the cache has missed."""

    given = False

    def on_start(self, event: Any) -> None:
        if not self.given and sys.stderr:
            self.given = True
            print("bayesdiode: compiling the solver. This takes some seconds, and is kept.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        pass


_NOTICE = _Notice()


@cache
def _digest(files: tuple[str, ...]) -> str:
    sources = b"".join(Path(file).read_bytes() for file in files)
    return hashlib.sha256(sources).hexdigest()[:10]


def compiled(
    decorator: Callable[..., Any],
    signature: Any,
    function: Callable[..., Any],
    sources: tuple[str, ...] = (),
    **options: Any,
) -> Any:
    """``decorator`` is Numba's ``njit`` or ``cfunc``.

    Numba watches only a function's own file for changes, so ``sources`` names the others that go into it.
    """
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = f"{function.__qualname__}_{_digest(sources)}"
    with event.install_listener("numba:run_pass", _NOTICE):
        try:
            return decorator(signature, cache=True, **_OPTIONS, **options)(copy)
        except (RuntimeError, OSError):
            # Neither the install nor the home folder can be written, or the function has no file.
            return decorator(signature, **_OPTIONS, **options)(copy)
