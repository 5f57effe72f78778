"""All that one tab has dropped, typed and fitted. The server keeps it, so that a reload loses nothing."""

import threading
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayesdiode.batch.inputs import natural_order
from bayesdiode.data.errors import InputError
from bayesdiode.data.meaning.options import ReadOptions
from bayesdiode.report.store.storage import ARRAYS, DOCUMENT
from bayesdiode.web.bench import Bench
from bayesdiode.web.examples import Example
from bayesdiode.web.form import RANGE, Command
from bayesdiode.web.job import Job
from bayesdiode.web.plan import Task, tasks_of
from bayesdiode.web.process import Worker
from bayesdiode.web.saved import saved_parts
from bayesdiode.web.uploads import Upload, plain_name

_OF_THE_FILES = (*ReadOptions.__annotations__, *RANGE, "curve", "bias", "mode", "tie", "law")


class Desk:
    def __init__(self, command: Command, folder: Path, worker: Worker) -> None:
        self.command, self.folder, self.worker = command, folder, worker
        self.uploads: list[Upload] = []
        self.cards: list[Upload] = []
        self.values: dict[str, str] = {}
        self.job: Job | None = None
        self._parts: dict[str, bytes] = {}
        self._from_example: Mapping[str, str] = {}
        self._lock = threading.RLock()
        folder.mkdir()

    @property
    def bench(self) -> Bench:
        return Bench(self.command, tuple(self.uploads), tuple(self.cards), dict(self.values))

    @property
    def settings(self) -> Any:
        """What a fit depends on."""
        typed = {name: text for name, text in self.values.items() if text and not name.startswith("view.")}
        return typed, [upload.key for upload in (*self.uploads, *self.cards)]

    @property
    def notice(self) -> str:
        missing = [name for name in (DOCUMENT, ARRAYS) if name not in self._parts]
        return f"A saved result is two files. Drop its {missing[0]} too." if self._parts and missing else ""

    def add(self, name: str, content: bytes) -> None:
        """A measurement, a model's card or a saved result."""
        name = plain_name(name)
        with self._lock:
            if parts := saved_parts(name, content):
                self._parts |= parts
                if not self.notice:
                    self._open()
                return
            self._parts = {}
            upload = Upload.keep(name, content, self.folder)
            group = self.cards if name.lower().endswith(".toml") else self.uploads
            if twin := next((other for other in group if other.name == name), None):
                if twin.path.read_bytes() == content or group is self.cards:
                    self.remove(twin.key)
                else:
                    # Folders often hold files of one name, and neither measurement may be lost.
                    taken = {other.name for other in group}
                    names = (f"{Path(name).stem} ({k}){Path(name).suffix}" for k in range(2, len(taken) + 3))
                    upload.name = next(one for one in names if one not in taken)
            group[:] = sorted([*group, upload], key=lambda one: natural_order(Path(one.name).stem))
        self.worker.start()

    def remove(self, key: str) -> None:
        """The file stays on disk until the desk is cleared, since a result offers what it came from."""
        with self._lock:
            for group in (self.uploads, self.cards):
                group[:] = [upload for upload in group if upload.key != key]

    def clear(self, everything: bool = False) -> None:
        """For new files. What the user said of the device stays, and what was said of the old files goes."""
        with self._lock:
            self._replace(None)
            self.uploads = []
            if everything:
                self.cards, self.values, self._parts = [], {}, {}
            self.values = {
                name: text
                for name, text in self.values.items()
                if name.removesuffix(".error") in self.command.fields
                and name not in _OF_THE_FILES
                and self._from_example.get(name) != text
            }
            self._from_example = {}
            for path in set(self.folder.iterdir()) - {card.path for card in self.cards}:
                if path.is_file():
                    path.unlink()

    def take(self, example: Example) -> None:
        with self._lock:
            self.clear(everything=True)
            for path in example.files():
                self.add(path.name, path.read_bytes())
            self.values, self._from_example = dict(example.values), example.values

    def fit(self) -> None:
        with self._lock:
            if self.job and self.job.state == "running":
                raise InputError("A fit is running. Wait for it, or cancel it.")
            bench = self.bench
            refused = {upload.name: cause for upload, cause in bench.refusals.items()}
            job = Job(self.folder / uuid.uuid4().hex, tasks_of(bench), self.settings, refused)
            self._replace(job)
            job.start(self.worker)

    def _open(self) -> None:
        job = Job(self.folder / uuid.uuid4().hex, [Task("", {"do": "open"})], None, {})
        for name, content in self._parts.items():
            (job.outcomes[0].folder / name).write_bytes(content)
        self._parts = {}
        self._replace(job)
        job.start(self.worker)

    def _replace(self, job: Job | None) -> None:
        old, self.job = self.job, job
        if old:
            old.discard()
