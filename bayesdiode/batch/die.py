"""What is kept of one curve's fit."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.posterior.estimate import Bound, Estimate

Status = Literal["ok", "no-fit", "error"]
DRAW_TYPE = "<f4"


class Column(NamedTuple):
    """One parameter among a model's draws."""

    scale: float
    """The draws are kept as multiples of this, since single precision can't hold an Is of 1e-50."""
    bound: Bound
    limit: float | None


class Contender(NamedTuple):
    """A model that isn't ruled out."""

    name: str
    probability: float
    adequate: bool
    draws: int
    columns: dict[str, Column]


@dataclass(frozen=True)
class Die:
    curve: str
    status: Status
    reason: str = ""
    """Why the status isn't ok."""
    kind: str = ""
    temperature: float | None = None
    strength: str = ""
    contenders: list[Contender] = field(default_factory=list)
    """The most probable first."""
    parameters: dict[str, Estimate] = field(default_factory=dict)
    """Of the most probable model; those that all models share, averaged."""
    warnings: list[str] = field(default_factory=list)
    settled: bool = True
    """False if the failure may not be the file's fault, so that the next run tries again."""

    @property
    def model(self) -> str:
        return self.contenders[0].name if self.contenders else ""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"parameters": {name: x.to_dict() for name, x in self.parameters.items()}}

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Die":
        contenders = [
            Contender(name, probability, adequate, draws, {key: Column(*column) for key, column in columns.items()})
            for name, probability, adequate, draws, columns in plain["contenders"]
        ]
        parameters = {name: Estimate(**x) for name, x in plain["parameters"].items()}
        return replace(cls(**plain), contenders=contenders, parameters=parameters)

    def unpack(self, packed: bytes) -> Iterator[tuple[Contender, dict[str, Array]]]:
        """Each contender's draws, which are packed model by model and parameter by parameter."""
        rest = np.frombuffer(packed, DRAW_TYPE).astype(float)
        for model in self.contenders:
            own, rest = np.split(rest, [model.draws * len(model.columns)])
            rows = zip(model.columns.items(), own.reshape(-1, model.draws), strict=True)
            yield model, {name: column.scale * row for (name, column), row in rows}


def unexpected(curve: str, error: Exception) -> Die:
    reason = f"bayesdiode failed on it ({type(error).__name__}: {error}). Please report this, with the file."
    return Die(curve, "error", reason, settled=False)
