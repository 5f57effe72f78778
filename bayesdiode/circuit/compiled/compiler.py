"""Compiling with Numba, from its cache wherever there is one."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils, event
from numba.extending import intrinsic, register_jitable

from bayesdiode.circuit import maths
from bayesdiode.circuit.compiled import layout

PAIR = types.UniTuple(types.float64, 2)
TABLE, VALUES = types.CPointer(types.int64), types.CPointer(types.float64)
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
def _digest() -> str:
    """Numba watches only a function's own file, and these are compiled into every function."""
    sources = b"".join(Path(file).read_bytes() for file in (__file__, maths.__file__, layout.__file__))
    return hashlib.sha256(sources).hexdigest()[:10]


def compiled(decorator: Callable[..., Any], signature: Any, function: Callable[..., Any], **options: Any) -> Any:
    """``decorator`` is Numba's ``njit`` or ``cfunc``."""
    while maths.HELPERS:
        inlined(maths.HELPERS.pop())
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = f"{function.__qualname__}_{_digest()}"
    with event.install_listener("numba:run_pass", _NOTICE):
        try:
            return decorator(signature, cache=True, **_OPTIONS, **options)(copy)
        except (RuntimeError, OSError):
            # Neither the install nor the home folder can be written, or the function has no file.
            return decorator(signature, **_OPTIONS, **options)(copy)


@cache
def compiled_law(law: Callable[..., maths.Pair]) -> Any:
    return compiled(numba.cfunc, PAIR(*[types.float64] * len(inspect.signature(law).parameters)), law)


def _call(builder: Any, address: Any, returned: Any, arguments: list[Any]) -> Any:
    function = ir.FunctionType(returned, [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(address, function.as_pointer()), arguments)


@intrinsic
def call_law(typing: Any, address: Any, x: Any, values: Any, first: Any, count: Any) -> Any:
    """law(x, Vt, *values[first : first + count]). By its address, so that a new law needs no new solver."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, x, values, first, count = arguments
        pair = context.get_value_type(PAIR)
        result = cgutils.alloca_once(builder, pair)
        thermal = builder.load(cgutils.gep(builder, values, layout.THERMAL_VOLTAGE))
        own, end = builder.gep(values, [first]), builder.append_basic_block()
        cases = builder.switch(count, end)
        for size in range(1, layout.MOST_PARAMETERS + 1):
            cases.add_case(size, block := builder.append_basic_block())
            builder.position_at_end(block)
            parameters = [builder.load(cgutils.gep(builder, own, k)) for k in range(size)]
            builder.store(_call(builder, address, pair, [x, thermal, *parameters]), result)
            builder.branch(end)
        builder.position_at_end(end)
        return builder.load(result)

    return PAIR(types.int64, types.float64, VALUES, types.int64, types.int64), generate


@intrinsic
def call_search(typing: Any, address: Any, table: Any, values: Any, node: Any, x: Any, law: Any) -> Any:
    """Recursion by address, as Numba can't cache functions that call each other."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, arguments[0], context.get_value_type(PAIR), list(arguments[1:]))

    return PAIR(types.int64, TABLE, VALUES, types.int64, types.float64, types.int64), generate


@intrinsic
def pointer_to(typing: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])

    return types.CPointer(array.dtype)(array, types.int64), generate
