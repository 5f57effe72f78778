"""One press of "Fit": its tasks, done in turn beside the server, and what came of each."""

import csv
import io
import shutil
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bayesdiode.data.errors import InputError
from bayesdiode.report.export.cells import text_cell
from bayesdiode.web.plan import Task
from bayesdiode.web.process import Cancelled, Worker


@dataclass(eq=False)
class Outcome:
    task: Task
    folder: Path
    row: dict[str, Any] | None = None
    refusal: str = ""
    _figures: list[dict[str, Any]] | None = None
    _drawing: threading.Lock = field(default_factory=threading.Lock)

    def figures(self, worker: Worker, cancel: threading.Event) -> list[dict[str, Any]]:
        """Writes the report's folder, at the first call."""
        with self._drawing:
            if self._figures is None:
                self._figures = worker.run({"do": "report", "folder": str(self.folder)}, lambda step: None, cancel)
            return self._figures


class Job:
    def __init__(self, folder: Path, tasks: Sequence[Task], settings: Any, refused: Mapping[str, str]) -> None:
        """``settings`` are what the tasks were made from, and ``refused`` the files that gave none, with the cause."""
        self.folder, self.settings, self.refused = folder, settings, refused
        self.outcomes = [Outcome(task, folder / str(k)) for k, task in enumerate(tasks)]
        self.state, self.step, self.finished, self.began = "running", "starting", 0, time.monotonic()
        self.cancelled, self.discarded = threading.Event(), threading.Event()
        self._thread: threading.Thread | None = None
        for outcome in self.outcomes:
            outcome.folder.mkdir(parents=True)

    @property
    def is_table(self) -> bool:
        return len(self.outcomes) + len(self.refused) > 1

    def status(self, state: str) -> str:
        count = len(self.outcomes)
        if state == "running":
            which = f"Device {min(self.finished + 1, count)} of {count}" if count > 1 else "Working"
            return f"{which}: {self.step} ({time.monotonic() - self.began:.0f} s)"
        if state == "cancelled":
            return f"Cancelled after {self.finished} of {count} devices." if count > 1 else "Cancelled."
        return "Done." if any(outcome.row for outcome in self.outcomes) else "There is no result."

    @property
    def names(self) -> list[str]:
        """Of the parameters that any device has."""
        return list(dict.fromkeys(name for x in self.outcomes if x.row for name in x.row["parameters"]))

    def start(self, worker: Worker) -> None:
        self._thread = threading.Thread(target=self._work, args=(worker,), daemon=True)
        self._thread.start()

    def _work(self, worker: Worker) -> None:
        try:
            for outcome in self.outcomes:
                order = outcome.task.order | {"folder": str(outcome.folder)}
                try:
                    outcome.row = worker.run(order, self._note, self.cancelled)
                except InputError as error:
                    outcome.refusal = str(error)
                except OSError as error:
                    outcome.refusal = f"The fit's process can't start: {error.strerror}. Close other programs."
                self.finished += 1
            self.state = "done"
        except Cancelled:
            self.state = "cancelled"

    def _note(self, step: str) -> None:
        self.step = step

    def cancel(self) -> None:
        self.cancelled.set()
        if self._thread:
            self._thread.join()

    def discard(self) -> None:
        self.discarded.set()
        self.cancel()
        shutil.rmtree(self.folder, ignore_errors=True)

    def table_csv(self) -> str:
        """A row for each device, with its averaged parameters."""
        text, names, keys = io.StringIO(), self.names, ("median", "sd", "unit", "bound", "limit")
        writer = csv.writer(text)
        columns = [text_cell(name if key == "median" else f"{name}_{key}") for name in names for key in keys]
        writer.writerow(["device", "model", "strength", "remark", *columns])
        for outcome in self.outcomes:
            row = outcome.row or {"model": "", "strength": "", "parameters": {}}
            words = (
                outcome.task.title,
                row["model"],
                row["strength"],
                outcome.refusal or "not fitted" * (not outcome.row),
            )
            numbers = (row["parameters"].get(name, {}).get(key) for name in names for key in keys)
            writer.writerow([*map(text_cell, words), *numbers])
        writer.writerows([text_cell(name), "", "", text_cell(cause)] for name, cause in self.refused.items())
        return text.getvalue()
