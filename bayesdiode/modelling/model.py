"""Circuits as lmfit models."""

import inspect
import operator
from collections.abc import Iterable, Sequence
from typing import Any

import dill
import lmfit
import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.circuit.network import Parallel
from bayesdiode.circuit.node import Conductor, Node
from bayesdiode.circuit.notation import checked
from bayesdiode.data.conditions import DEFAULT_TEMPERATURE, count_of_cells
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.modelling.guess import guess_values, noise_weights
from bayesdiode.modelling.parameters import LogParameters, drop_logarithms, with_logarithms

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

    def _refuse_strange(self, names: Iterable[str]) -> None:
        known = dict.fromkeys([*self.param_names, *self.param_hints])
        if strange := [name for name in names if name not in known and name not in self.independent_vars]:
            raise unknown("parameter", strange[0], known)

    def make_params(self, verbose: bool = False, **values: Any) -> lmfit.Parameters:
        self._refuse_strange(values)
        return LogParameters.of(super().make_params(verbose, **values))

    def eval(self, *params: Any, **values: Any) -> Array:
        """As in lmfit: ``eval(params, x=V)``, or the parameters by name."""
        if "x" not in values:
            raise InputError("The voltages are missing. Give them as x, as in model.eval(x=voltage).")
        # lmfit's composite models pass ``params`` by name, along with the other half's parameters.
        if "params" not in values:
            self._refuse_strange(name for name in values if not (params and params[0] and name in params[0]))
        return super().eval(*params, **values)

    def fit(
        self, data: Any, params: Any = None, weights: Any = None, method: str = "leastsq", *more: Any, **options: Any
    ) -> lmfit.model.ModelResult:
        """As in lmfit. Without ``params`` they are guessed, and without ``weights`` the noise is estimated."""
        if "x" not in options:
            raise InputError("The voltages are missing. Give them as x, as in model.fit(current, x=voltage).")
        self._refuse_strange(name for name in options if name not in _FIT_OPTIONS)
        data, options["x"] = np.asarray(data, dtype=float), np.asarray(options["x"], dtype=float)
        if data.shape != options["x"].shape:
            raise InputError(f"There are {options['x'].size} voltages but {data.size} readings. Give one a point.")
        given = {name: options.pop(name) for name in self.param_names if name in options}
        if params is None:
            params = self.guess(data, options["x"], **{name: getattr(x, "value", x) for name, x in given.items()})
        if weights is None:
            weights = noise_weights(options["x"], data)
        weights = np.ones(data.shape) * weights
        params = self._prepared(params, given)
        untransformed = method.lower().startswith("least_s")
        with np.errstate(all="ignore"):
            start = with_logarithms(params) if untransformed else params
            result = super().fit(data, start, weights, method, *more, **options)
        if untransformed:
            drop_logarithms(result)
        return result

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
                parameter.min = self.param_hints.get(name, {}).get("min", -np.inf)
            # Rs = 0 and Rp = ∞ mean that the element is absent.
            if parameter.vary and parameter.value in (0, np.inf) and parameter.min == 0:
                parameter.vary = False
        return params

    def __add__(self, other: lmfit.Model) -> lmfit.Model:
        return Sum(self, other)


class CircuitModel(_DiodeModel):
    """The current in A, or the capacitance in F, against the voltage ``x``. ``T`` is in K, and fixed by default."""

    def __init__(self, card: Card | Node, cells: int = 1) -> None:
        self.card = card if isinstance(card, Card) else Card(str(card), checked(card))
        self.cells = count_of_cells(cells)
        super().__init__(_Response(self.card.circuit, cells), independent_vars=["x"], name=self.card.name)
        for name, slot in self.card.circuit.slots.items():
            self.set_param_hint(name, value=slot.default, min=slot.minimum, vary=not slot.optional)
        self.set_param_hint("T", value=DEFAULT_TEMPERATURE, min=0.0, vary=False)

    @property
    def circuit(self) -> Node:
        return self.card.circuit

    def guess(self, data: ArrayLike, x: ArrayLike, **values: Any) -> lmfit.Parameters:
        """Start values at the global optimum, found from the classical extractions. Those given, as ``T``, are kept."""
        given = {name: hint["value"] for name, hint in self.param_hints.items() if not hint.get("vary", True)}
        given |= {name: parameter.value for name, parameter in self.make_params(**values).items() if name in values}
        found = guess_values(self.card, x, data, given | {"cells": self.cells})
        return self.make_params(False, **{name: found[name] for name in self.param_names if name in found})

    def __add__(self, other: lmfit.Model) -> lmfit.Model:
        if isinstance(other, CircuitModel):
            return CircuitModel(Parallel(self.circuit, other.circuit), common_cells([self, other]))
        return super().__add__(other)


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

    def guess(self, data: ArrayLike, x: ArrayLike, **values: Any) -> lmfit.Parameters:
        """The circuit's own guess, and the other model's guess at what that leaves where the signal is least."""
        own = self.left.guess(
            data, x, **{name: value for name, value in values.items() if name in self.left.param_names}
        )
        data, x = np.asarray(data, dtype=float), np.asarray(x, dtype=float)
        least = np.sort(np.argsort(np.abs(data))[: max(data.size // 8, 5)])
        try:
            other = self.right.guess((data - self.left.eval(own, x=x))[least], x=x[least])
        except NotImplementedError:
            other = self.right.make_params()
        return self.make_params(**(other.valuesdict() | own.valuesdict() | values))

    def __reduce__(self) -> tuple[Any, ...]:
        # Some of lmfit's models hold a local function, which dill, lmfit's own serialiser, can store.
        return _restore_sum, (self.left, dill.dumps(self.right)), {"param_hints": self.param_hints}


def _restore_sum(left: lmfit.Model, right: bytes) -> Sum:
    return Sum(left, dill.loads(right))  # noqa: S301 (called only from within a pickle)
