"""Circuits as lmfit models."""

import inspect
import operator
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import dill
import lmfit
import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.circuit.network import Network, Parallel
from bayesdiode.circuit.node import Conductor, Node
from bayesdiode.circuit.notation import checked
from bayesdiode.data.conditions import DEFAULT_TEMPERATURE, count_of_cells
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.modelling.guess import guess_values, noise_weights
from bayesdiode.modelling.hints import Hints, renamed_hint
from bayesdiode.modelling.minimise import is_global, minimised, verified
from bayesdiode.modelling.parameters import LogParameters

_FIT_OPTIONS = set(inspect.signature(lmfit.Model.fit).parameters)


class _Response:
    """The model function. lmfit reads its arguments from ``argnames`` and ``kwargs``."""

    __name__ = "circuit"

    def __init__(self, circuit: Node, cells: int) -> None:
        self.circuit, self.cells, self.argnames = circuit, cells, ["x"]
        self.kwargs = [*((name, slot.default) for name, slot in circuit.slots.items()), ("T", DEFAULT_TEMPERATURE)]

    def __call__(self, x: ArrayLike, **values: Any) -> Array:
        return evaluate(self.circuit, x, dict(self.kwargs) | values | {"cells": self.cells})


class _DiodeModel(lmfit.Model):
    """What a circuit and a sum with one share: parameters varied by their logarithm, and weights by default."""

    _valued: frozenset[str] = frozenset()
    """The hints whose value the user gave."""

    def set_param_hint(self, name: str, **hint: Any) -> None:
        super().set_param_hint(name, **hint)
        if "value" in hint:
            self._valued |= {self._strip_prefix(name)}

    def _full_names(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """With the prefix, which a keyword may leave out."""
        known = dict.fromkeys([*self.param_names, *(self.prefix + name for name in self.param_hints)])
        full = {self.prefix + name if self.prefix + name in known else name: x for name, x in values.items()}
        if strange := [name for name in full if name not in known and name not in self.independent_vars]:
            raise unknown("parameter", strange[0], known)
        return full

    def make_params(self, verbose: bool = False, **values: Any) -> lmfit.Parameters:
        # Without the prefix, as lmfit lets a hint overrule a keyword that has it.
        values = {name.removeprefix(self.prefix): x for name, x in self._full_names(values).items()}
        return LogParameters.of(super().make_params(verbose, **values))

    def eval(self, *params: Any, **values: Any) -> Array:
        """As in lmfit: ``eval(params, x=V)``, or the parameters by name."""
        if "x" not in values:
            raise InputError("The voltages are missing. Give them as x, as in model.eval(x=voltage).")
        # lmfit's composite models pass ``params`` by name, along with the other half's parameters.
        if "params" in values:
            # Such a model evaluates its start before it fits, and would then round an Is of 1e-22 to 0.
            LogParameters.adopt(values["params"])
        elif len(values) > 1:
            self._full_names({name: 0 for name in values if not (params and params[0] and name in params[0])})
        return super().eval(*params, **values)

    def guess(self, data: ArrayLike, x: ArrayLike, **values: Any) -> lmfit.Parameters:
        """Start values at the global optimum, from the classical extractions. Values given or hinted are kept."""
        kept = {*self._full_names(values), *(self.prefix + name for name in self._valued)}
        return self._guessed(data, x, self.make_params(**values), kept)

    def _guessed(self, data: ArrayLike, x: ArrayLike, params: lmfit.Parameters, kept: Set[str]) -> lmfit.Parameters:
        """A copy, with new values for those that vary and aren't ``kept``."""
        params = LogParameters.of(params)
        held = {name: p.value for name, p in params.items() if not p.expr and (name in kept or not p.vary)}
        for name, value in self._search(data, x, held).items():
            if name in params and name not in held and not params[name].expr:
                params[name].set(value=value)
        return params

    def _search(self, data: ArrayLike, x: ArrayLike, held: Mapping[str, float]) -> dict[str, float]:
        raise NotImplementedError

    def fit(
        self, data: Any, params: Any = None, weights: Any = None, method: str = "leastsq", *more: Any, **options: Any
    ) -> lmfit.model.ModelResult:
        """As in lmfit. Without ``params`` they are guessed, and without ``weights`` the noise is estimated.

        A fit that stalls short of the optimum starts again from the guess, and its ``message`` says so.
        """
        if "x" not in options:
            raise InputError("The voltages are missing. Give them as x, as in model.fit(current, x=voltage).")
        given = {name: options.pop(name) for name in list(options) if name not in {*_FIT_OPTIONS, "x"}}
        given = self._full_names(given)
        data, x = np.asarray(data, dtype=float), np.asarray(options["x"], dtype=float)
        if data.shape != x.shape:
            raise InputError(f"There are {x.size} voltages but {data.size} readings. Give one a point.")
        from_search = params is None and not given and not self._valued
        if params is None:
            params = self.guess(data, x, **{name: getattr(value, "value", value) for name, value in given.items()})
        weights = np.ones(data.shape) * (noise_weights(x, data) if weights is None else weights)
        params = self._prepared(params, given)
        units = {model.prefix + name: unit for model in self.components for name, unit in _units(model).items()}

        for name, parameter in params.items():
            # From its bound of 0, a current or a capacitance starts at the data's own scale.
            if parameter.vary and parameter.value == 0 and units.get(name) in ("A", "F"):
                parameter.value = 0.01 * np.min(np.abs(data), where=np.abs(data) > 0, initial=1.0)

        def from_start(start: LogParameters, how: str) -> lmfit.model.ModelResult:
            own = options | {"x": x} | ({} if how == method else {"fit_kws": None})
            return minimised(self, data, start, weights, how, units, *more, **own)

        with np.errstate(all="ignore"):
            if from_search and not is_global(method):
                return from_start(params, method)
            return verified(from_start, params, method, lambda: self._guessed(data, x, params, set()), x, data)

    def _prepared(self, params: lmfit.Parameters, given: dict[str, Any]) -> LogParameters:
        """A copy with the given values, in which every parameter keeps to its physical range."""
        params = LogParameters.of(params)
        for name, value in given.items():
            if isinstance(value, lmfit.Parameter):
                params.add(name, value)
            else:
                params[name].set(value=value)
        for name, parameter in params.items():
            if parameter.min == -np.inf:
                parameter.min = self.param_hints.get(name.removeprefix(self.prefix), {}).get("min", -np.inf)
            # Rp = ∞ and the keyword Rs=0 mean that the element is absent. A start at 0 only lies on its bound.
            if parameter.vary and (parameter.value == np.inf or (parameter.value == 0 and _is_zero(given.get(name)))):
                parameter.vary = False
        return params

    def __add__(self, other: lmfit.Model) -> lmfit.Model:
        return Sum(self, other)


def _is_zero(given: Any) -> bool:
    return not isinstance(given, lmfit.Parameter) and given == 0


def _units(model: lmfit.Model) -> dict[str, str]:
    return {name: slot.unit for name, slot in model.circuit.slots.items()} if isinstance(model, CircuitModel) else {}


class CircuitModel(_DiodeModel):
    """The current in A, or the capacitance in F, against the voltage ``x``. ``T`` is in K, and fixed by default."""

    def __init__(self, card: Card | Node, cells: int = 1) -> None:
        self.card = card if isinstance(card, Card) else Card(str(card), checked(card))
        self.cells = count_of_cells(cells)
        super().__init__(_Response(self.card.circuit, cells), independent_vars=["x"], name=self.card.name)
        self.param_hints.update(self._default_hints())

    @property
    def circuit(self) -> Node:
        return self.card.circuit

    @property
    def prefix(self) -> str:
        return self._prefix

    @prefix.setter
    def prefix(self, prefix: str) -> None:
        if not (isinstance(prefix, str) and f"{prefix}x".isidentifier()):
            raise InputError(f"{prefix!r} can't begin a parameter's name. Use letters, digits and _, as in 'd1_'.")
        names = {self._prefix + name: prefix + name for name in self.param_hints}
        for hint in self.param_hints.values():
            hint.update(renamed_hint(hint, names))
        lmfit.Model.prefix.fset(self, prefix)

    @property
    def hints(self) -> Hints:
        """What the user changed of ``param_hints``, with no prefix in the names."""
        usual, names = self._default_hints(), {self.prefix + name: name for name in self.param_hints}
        changed = {
            name: {
                key: x
                for key, x in renamed_hint(hint, names).items()
                if x != usual.get(name, {}).get(key) or (key == "value" and name in self._valued)
            }
            for name, hint in self.param_hints.items()
        }
        return {name: hint for name, hint in changed.items() if hint}

    def _default_hints(self) -> Hints:
        slots = self.circuit.slots.items()
        own = {name: {"value": slot.default, "min": slot.minimum, "vary": not slot.optional} for name, slot in slots}
        return own | {"T": {"value": DEFAULT_TEMPERATURE, "min": 0.0, "vary": False}}

    def _search(self, data: ArrayLike, x: ArrayLike, held: Mapping[str, float]) -> dict[str, float]:
        names = {name: self.prefix + name for name in (*self.circuit.slots, "T")}
        given = {name: held[full] for name, full in names.items() if full in held}
        found = guess_values(self.card, x, data, given | {"cells": self.cells})
        return {full: found[name] for name, full in names.items() if name in found}

    def __add__(self, other: lmfit.Model) -> lmfit.Model:
        return joined(Parallel, [self, other]) if isinstance(other, CircuitModel) else super().__add__(other)


def joined(kind: type[Network], parts: Sequence[CircuitModel], name: str | None = None) -> CircuitModel:
    """One circuit of the parts, with their hints. A part's prefix becomes part of its names, but there is one ``T``."""
    circuits, hints = [], Hints()
    for part in parts:
        names = {own: part.prefix + own for own in part.param_hints if own != "T"}
        circuits.append(part.circuit.renamed(names))
        for own, hint in part.hints.items():
            hint, known = renamed_hint(hint, names), hints.setdefault(names.get(own, own), {})
            if any(known.setdefault(key, value) != value for key, value in hint.items()):
                raise InputError(f"The parts have different hints for {own}, which they share. Give it to one alone.")
    circuit = checked(kind(*circuits))
    model = CircuitModel(Card(str(circuit) if name is None else name, circuit), common_cells(parts))
    for own, hint in hints.items():
        model.set_param_hint(own, **hint)
    return model


def common_cells(parts: Sequence[CircuitModel]) -> int:
    """The number of cells of a circuit made of these parts. Only junctions have one."""
    counts = {part.cells for part in parts if isinstance(part.circuit, Conductor) and part.circuit.has_junction}
    if len(counts) > 1:
        raise InputError("The parts differ in their number of cells. Give all the same, and let n take the rest.")
    return counts.pop() if counts else 1


class Sum(_DiodeModel, lmfit.model.CompositeModel):
    """A circuit plus any lmfit model. Unlike lmfit's own sum, it can guess and be pickled."""

    def __init__(self, left: lmfit.Model, right: lmfit.Model) -> None:
        lmfit.model.CompositeModel.__init__(self, left, right, operator.add)
        # lmfit shares each hint with the half that it came from.
        self.param_hints: Hints = {name: dict(hint) for name, hint in self.param_hints.items()}
        self._valued = frozenset(half.prefix + name for half in (left, right) for name in _valued_in(half))

    def _search(self, data: ArrayLike, x: ArrayLike, held: Mapping[str, float]) -> dict[str, float]:
        """The circuit's own guess, and the other model's guess at what that leaves where the signal is least."""
        own = self.left._search(data, x, held)
        data, x = np.asarray(data, dtype=float), np.asarray(x, dtype=float)
        least = np.sort(np.argsort(np.abs(data))[: max(data.size // 8, 5)])
        try:
            return self.right.guess((data - self.left.eval(x=x, **own))[least], x=x[least]).valuesdict() | own
        except NotImplementedError:
            return own

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"param_hints": self.param_hints, "_valued": self._valued}
        # Some of lmfit's models hold a local function, which dill, lmfit's own serialiser, can store.
        return _restore_sum, (self.left, dill.dumps(self.right)), state


def _valued_in(model: lmfit.Model) -> Iterable[str]:
    if isinstance(model, _DiodeModel):
        return model._valued
    return [name for name, hint in model.param_hints.items() if "value" in hint]


def _restore_sum(left: lmfit.Model, right: bytes) -> Sum:
    return Sum(left, dill.loads(right))  # noqa: S301 (called only from within a pickle)
