"""Reading the cards' notation, as in ``series(parallel(Diode(Is, n), Resistor(Rp)), Resistor(Rs))``.

The text is parsed and never executed.
"""

import ast
from collections.abc import Callable
from typing import Any

from bayesdiode.circuit.discovery import kinds_of
from bayesdiode.circuit.metered import metered_kinds
from bayesdiode.circuit.network import Parallel, Series
from bayesdiode.circuit.node import Element, Node
from bayesdiode.data.errors import InputError, unknown

_NETWORKS: dict[str, Callable[..., Node]] = {"series": Series, "parallel": Parallel}
_EXAMPLE = "series(parallel(Diode(Is, n), Resistor(Rp)), Resistor(Rs))"


def __getattr__(name: str) -> Any:
    if name != "ELEMENTS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return tuple(kinds_of(Element).values())


def parse_circuit(text: str) -> Node:
    try:
        return checked(_build(ast.parse(text.strip(), mode="eval").body))
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"Can't read the circuit {text[:200]!r}. Write it like {_EXAMPLE}.") from None


def checked(node: Node) -> Node:
    """The node, once it is sure that no two of its parameters share a name."""
    names = [
        name
        for element in node.elements()
        for name, slot in zip(element.names, element.SLOTS, strict=True)
        if not slot.shared
    ]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"The circuit has two parameters called {repeated[0]}. "
            'Give each element its own names, as in Diode("Is2", "n2") or Resistor("Rs").'
        )
    return node


def _build(call: ast.expr) -> Node:
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
        raise InputError(f"{ast.unparse(call)!r} is no element or network. Write the circuit like {_EXAMPLE}.")
    word, builders = call.func.id, _NETWORKS | kinds_of(Element)
    builders |= metered_kinds() if word not in builders else {}
    if word not in builders:
        raise unknown("element", word, builders)
    arguments = [_build(argument) if word in _NETWORKS else _name(argument) for argument in call.args]
    options = {}
    for keyword in call.keywords:
        turns = keyword.arg == "reverse" and getattr(builders[word], "TURNS", False)
        if not turns or ast.unparse(keyword.value) not in ("True", "False"):
            raise InputError(f"{word} can't take {ast.unparse(keyword)}. The one option is a contact's reverse=True.")
        options["reverse"] = ast.unparse(keyword.value) == "True"
    return builders[word](*arguments, **options)


def _name(argument: ast.expr) -> str:
    if isinstance(argument, ast.Constant) and isinstance(argument.value, str):
        return argument.value
    return ast.unparse(argument)
