"""Dataclasses to JSON and back, guided by their annotations. The file names no class, so reading it runs no code."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from bayesdiode.circuit.node import Node
from bayesdiode.circuit.notation import parse_circuit
from bayesdiode.data.constants import Array

_KINDS = {"f": float, "i": np.intp, "u": np.intp, "b": bool}
_hints = cache(get_type_hints)


class Encoder:
    """Arrays go into one long row of numbers, and the JSON says where each one starts."""

    def __init__(self) -> None:
        self._arrays: list[Array] = []
        self._starts: dict[bytes, int] = {}
        self._size = 0

    @property
    def numbers(self) -> Array:
        return np.concatenate(self._arrays)

    def encode(self, value: Any) -> Any:
        if isinstance(value, Node):
            return str(value)
        if is_dataclass(value):
            kept = (field.name for field in fields(value) if not field.metadata.get("local"))
            return {name: self.encode(getattr(value, name)) for name in kept}
        if isinstance(value, Mapping):
            return {key: self.encode(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.encode(item) for item in value]
        if isinstance(value, np.ndarray) and value.ndim:
            return {"start": self._start(value), "shape": list(value.shape), "kind": value.dtype.kind}
        if isinstance(value, np.generic | np.ndarray):
            value = value.item()
        return {"number": str(value)} if isinstance(value, float) and not math.isfinite(value) else value

    def _start(self, array: Array) -> int:
        """The laws of a series share each curve's draws, so equal arrays are stored once."""
        row = array.astype(float).ravel()
        if (key := row.tobytes()) not in self._starts:
            self._starts[key] = self._size
            self._arrays.append(row)
            self._size += row.size
        return self._starts[key]


def decode(hint: Any, plain: Any, numbers: Array) -> Any:
    """A field that the class lacks is passed over, and one that the file lacks takes its default."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        kinds = [kind for kind in arguments if kind is not NoneType]
        return None if plain is None else decode(kinds[0] if len(kinds) == 1 else Any, plain, numbers)
    if hint is Node:
        return parse_circuit(plain)
    if isinstance(hint, type) and is_dataclass(hint):
        known = [field.name for field in fields(hint) if field.name in plain]
        return hint(**{name: decode(_hints(hint)[name], plain[name], numbers) for name in known})
    if isinstance(hint, type) and hasattr(hint, "_fields"):
        return hint(*(decode(item, part, numbers) for item, part in zip(_hints(hint).values(), plain, strict=False)))
    if origin in (Mapping, dict):
        return {key: decode(arguments[1], item, numbers) for key, item in plain.items()}
    if origin is tuple:
        items = arguments[:1] * len(plain) if arguments[-1] is ... else arguments
        return tuple(decode(item, part, numbers) for item, part in zip(items, plain, strict=True))
    if not isinstance(plain, dict):
        if hint is float and not isinstance(plain, int | float):
            raise TypeError(f"{plain!r} is no number")
        return plain
    if "number" in plain:
        return float(plain["number"])
    row = numbers[plain["start"] :][: math.prod(plain["shape"])]
    return row.reshape(plain["shape"]).astype(_KINDS[plain["kind"]])
