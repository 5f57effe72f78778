"""Calling compiled functions by their address, which lets each law be compiled and cached on its own."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from bayesdiode.circuit import maths
from bayesdiode.circuit.compiled import layout
from bayesdiode.compiler import compiled, inlined

PAIR = types.UniTuple(types.float64, 2)
TABLE, VALUES = types.CPointer(types.int64), types.CPointer(types.float64)
SOURCES = (__file__, maths.__file__, layout.__file__)
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


@cache
def compiled_law(law: Callable[..., maths.Pair]) -> Any:
    while maths.HELPERS:
        inlined(maths.HELPERS.pop())
    return compiled(numba.cfunc, PAIR(*[types.float64] * len(inspect.signature(law).parameters)), law, SOURCES)


def _call(builder: Any, address: Any, returned: Any, arguments: list[Any]) -> Any:
    function = ir.FunctionType(returned, [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(address, function.as_pointer()), arguments)


@_intrinsic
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


@_intrinsic
def call_search(typing: Any, address: Any, table: Any, values: Any, node: Any, x: Any, law: Any) -> Any:
    """Recursion by address, as Numba can't cache functions that call each other."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, arguments[0], context.get_value_type(PAIR), list(arguments[1:]))

    return PAIR(types.int64, TABLE, VALUES, types.int64, types.float64, types.int64), generate


@_intrinsic
def pointer_to(typing: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])

    return types.CPointer(array.dtype)(array, types.int64), generate
