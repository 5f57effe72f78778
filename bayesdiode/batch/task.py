"""The work on one curve. JSON goes in and JSON comes out, so a worker needs no disk."""

import base64
import json
import threading
from typing import Any

import numpy as np

from bayesdiode.batch.die import DRAW_TYPE, Column, Contender, Die, unexpected
from bayesdiode.batch.memory import give_back
from bayesdiode.batch.names import aliases, catalogue_digest
from bayesdiode.circuit.cards import Card
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.infer.analysis import analyse
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.version import __version__

DRAWS, _FEWEST_DRAWS = 1000, 100
"""For a die, shared among its models by their probability."""

_HEADLINE = ("n", "Is", "Rs", "Rp", "Phi", "C0", "Vbi", "N")
"""Every model has these, so they are averaged over the models."""

# The limit on BLAS threads belongs to the process, so two fits at once would lift it for each other.
_ONE_AT_A_TIME = threading.Lock()


def perform(task: str) -> str:
    plain = json.loads(task)
    if plain["version"] != __version__:
        raise RuntimeError(f"a worker has bayesdiode {__version__}")
    if not plain["cards"] and plain["catalogue"] != catalogue_digest():
        raise RuntimeError("a worker has another catalogue of models, so it would compare other circuits")
    name, draws, cards = plain["curve"]["name"], b"", None
    try:
        with _ONE_AT_A_TIME:
            cards = [Card.from_dict(card) for card in plain["cards"]]
            die, draws = _fit(Curve.from_dict(plain["curve"]), cards, plain["options"])
    except InputError as error:
        # A card that this worker can't read needs a mechanism's file, which the next run's workers may have.
        die = Die(name, "error", str(error), settled=cards is not None)
    except Exception as error:
        die = unexpected(name, error)
    give_back()
    return json.dumps([die.to_dict(), base64.b64encode(draws).decode()])


def read_answer(answer: str) -> tuple[Die, bytes]:
    die, draws = json.loads(answer)
    return Die.from_dict(die), base64.b64decode(draws)


def _fit(curve: Curve, cards: list[Card], options: dict[str, Any]) -> tuple[Die, bytes]:
    found = analyse(curve, cards, **options)
    verdict, best = found.verdict, found.best
    common: dict[str, Any] = {
        "kind": curve.kind,
        "temperature": found.curves[0].conditions.temperature.value,
        "warnings": list(found.warnings),
    }
    if not verdict.adequate:
        return Die(curve.name, "no-fit", verdict.text, **common), b""
    kept = [_contender(found.models[name]) for name in (verdict.model, *verdict.rivals)]
    die = Die(
        curve.name,
        "ok",
        strength=verdict.strength,
        contenders=[contender for contender, _ in kept],
        parameters={
            name: found.averaged.get(name, x) if name in _HEADLINE else x
            for name, x in _with_aliases(best, dict(best.parameters)).items()
        },
        **common,
    )
    return die, b"".join(draws for _, draws in kept)


def _with_aliases(model: ModelPosterior, by_name: dict[str, Any]) -> dict[str, Any]:
    plain = aliases(model.parts[0].card.circuit)
    return {alias: by_name[name] for alias, name in plain.items() if name in by_name} | by_name


def _contender(model: ModelPosterior) -> tuple[Contender, bytes]:
    size, part = next(iter(model.draws.values())).size, model.parts[0]
    chosen = np.linspace(0, size - 1, min(size, max(round(DRAWS * model.probability), _FEWEST_DRAWS))).astype(int)
    fixed = {name: np.full(size, x) for name, x in part.constants.items() if name in (*part.card.circuit.slots, "T")}
    estimates = _with_aliases(model, dict(model.parameters))
    columns, rows = {}, []
    for name, draws in _with_aliases(model, {**fixed, **model.draws}).items():
        row, estimate = draws.ravel()[chosen], estimates.get(name)
        scale = abs(float(np.median(row)))
        scale = scale if 0 < scale < np.inf else 1.0
        columns[name] = Column(scale, estimate.bound, estimate.limit) if estimate else Column(scale, None, None)
        with np.errstate(over="ignore"):
            rows.append((row / scale).astype(DRAW_TYPE).tobytes())
    return Contender(model.name, model.probability, bool(model.adequate), chosen.size, columns), b"".join(rows)
