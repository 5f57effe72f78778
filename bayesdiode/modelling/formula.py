"""The arithmetic of a constraint, such as ``2 * n1``, on arrays of draws. It is walked as a tree, and never run."""

import ast
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesdiode.data.errors import InputError

_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, Any] = {name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "abs")}
_FUNCTIONS |= {"min": np.minimum, "max": np.maximum}
_CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf}


class Formula:
    def __init__(self, text: str) -> None:
        self.text, self.names = text.strip(), set[str]()
        """``names`` are those of the parameters in it."""
        try:
            self._tree = ast.parse(self.text, mode="eval").body
        except (SyntaxError, ValueError):
            raise self._refusal() from None
        with np.errstate(all="ignore"):
            self._value(self._tree, None)

    def __call__(self, values: Mapping[str, Any]) -> Any:
        return self._value(self._tree, values)

    def _value(self, node: ast.expr, values: Mapping[str, Any] | None) -> Any:
        """Without ``values`` it gathers the names."""
        match node:
            case ast.Constant(value=int() | float() as number):
                return np.float64(number)
            case ast.Name(id=name) if values is None:
                self.names |= {name} - set(_CONSTANTS)
                return np.float64(1)
            case ast.Name(id=name) if values is not None:
                return values[name] if name in values else _CONSTANTS[name]
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](self._value(left, values), self._value(right, values))
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](self._value(operand, values))
            case ast.Call(ast.Name(id=name), given, []) if name in _FUNCTIONS and len(given) == _FUNCTIONS[name].nin:
                return _FUNCTIONS[name](*(self._value(part, values) for part in given))
        raise self._refusal()

    def _refusal(self) -> InputError:
        return InputError(
            f"Can't read the constraint {self.text!r}. Write it with numbers, parameters, + - * / ** and "
            f"{', '.join(_FUNCTIONS)}."
        )
