"""The process that fits and draws. It takes an order a line on standard input, and answers in lines of JSON."""

import json
import os
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import numpy as np

from bayesdiode.batch.die import unexpected
from bayesdiode.circuit.cards import Card
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.infer.verdict.conclusions import strict
from bayesdiode.report.plots.plans import plans
from bayesdiode.report.result import Result, fit, load
from bayesdiode.report.store.storage import ARRAYS, stored
from bayesdiode.web.answer import answer_of, row_of
from bayesdiode.web.saved import RECIPES, check_self_contained

Order = dict[str, Any]
Progress = Callable[[str], None]


def _fit(order: Order, folder: Path, progress: Progress) -> Any:
    keywords, cards = order["keywords"], order["cards"]
    if "models" in keywords:
        keywords["models"] = [Card.from_dict(cards[name]) if name in cards else name for name in keywords["models"]]
    result = fit([Curve.from_dict(plain) for plain in order["curves"]], progress=progress, **keywords)
    progress("drawing the answer")
    for name, content in stored(result, {}).items():
        (folder / name).write_bytes(content)
    for kind, text in order["recipe"].items():
        (folder / RECIPES[kind]).write_text(text + "\n", "utf-8")
    return _show(result, folder)


def _open(order: Order, folder: Path, progress: Progress) -> Any:
    progress("opening the result")
    check_self_contained(folder / ARRAYS)
    try:
        result = load(folder)
    except InputError as error:
        raise InputError(str(error).replace(f" in {folder}", "")) from None
    return _show(result, folder)


def _show(result: Result, folder: Path) -> Any:
    paths = {kind: folder / name for kind, name in RECIPES.items()}
    recipe = {kind: path.read_text("utf-8", "replace").strip() for kind, path in paths.items() if path.is_file()}
    with np.errstate(all="ignore"):
        (folder / "answer.json").write_text(json.dumps(answer_of(result, recipe), allow_nan=False), "utf-8")
    return row_of(result)


def _report(order: Order, folder: Path, progress: Progress) -> Any:
    """The figures take longer than many a fit, so they wait until they are asked for."""
    result = load(folder)
    result.save(folder / "report")
    return [{key: getattr(plan, key) for key in ("name", "section", "caption", "size")} for plan in plans(result)]


def main() -> None:
    # A library that prints mustn't get between the answers.
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    orders: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        for line in sys.stdin.buffer:
            orders.put(line)
        os._exit(0)  # The server is gone, so nobody waits for the fit.

    def say(kind: str, content: Any) -> None:
        print(json.dumps([kind, strict(content)]), file=answers, flush=True)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        order = json.loads(orders.get())
        work = {"fit": _fit, "open": _open, "report": _report}[order["do"]]
        try:
            say("done", work(order, Path(order["folder"]), lambda step: say("step", step)))
        except InputError as error:
            say("refused", str(error))
        except Exception as error:
            traceback.print_exc()
            say("refused", unexpected("", error).reason)


if __name__ == "__main__":
    main()
