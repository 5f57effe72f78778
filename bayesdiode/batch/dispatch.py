"""Feeding the workers. Files are read as there is room for them, and each answer goes straight to the store."""

import hashlib
import json
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import NamedTuple

from bayesdiode.batch.die import Die, unexpected
from bayesdiode.batch.inputs import load
from bayesdiode.batch.pool import Pool, Suspected, WorkerDied
from bayesdiode.batch.settings import EARLIER, Settings
from bayesdiode.batch.store import Store
from bayesdiode.batch.task import read_answer
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.reader import pick, read_bytes
from bayesdiode.version import __version__

Progress = Callable[[int, int], None]
"""Called with the curves that are done and their total, in which a file not yet read counts as one."""

_DIED = "The worker died each time it tried this curve, perhaps for lack of memory. Run the batch again to retry."


class _Job(NamedTuple):
    key: str
    position: int
    curves: int
    curve: Curve
    alone: bool = False


class Dispatch:
    def __init__(self, files: Sequence[str], settings: Settings, store: Store, progress: Progress | None) -> None:
        self._files, self._settings, self._store, self._progress = files, settings, store, progress
        self._fingerprints = {release: settings.fingerprint(release) for release in (__version__, *EARLIER)}
        self._done, self._total = 0, len(files)
        self.releases: set[str] = set()
        """Those that made the fits."""
        self.keys: dict[str, str] = {}
        """By file, where its dies are in the store."""
        self.fitted = self.reused = 0
        self._suspects: list[_Job] = []

    def run(self, pool: Pool) -> None:
        running: dict[Future[str], _Job] = {}
        for file in self._files:
            for job in self._jobs(file):
                while len(running) >= pool.room():
                    self._collect(pool, running)
                running[pool.submit(self._settings.task(job.curve))] = job
        # Alone on the cluster, a die can't be blamed for another's crash.
        while (running or self._suspects) and pool.room():
            if not running:
                job = self._suspects.pop(0)
                running[pool.submit(self._settings.task(job.curve))] = job._replace(alone=True)
            self._collect(pool, running)

    def _collect(self, pool: Pool, running: dict[Future[str], _Job]) -> None:
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            job = running.pop(future)
            try:
                die, draws = read_answer(pool.answer(future))
            except WorkerDied as death:
                if isinstance(death, Suspected) and not job.alone:
                    self._suspects.append(job)
                    continue
                die, draws = Die(job.curve.name, "error", _DIED, settled=False), b""
            self._store.put(job.key, job.position, job.curves, die, draws)
            self.fitted += 1
            self._advance(1)

    def _jobs(self, file: str) -> list[_Job]:
        # A file that can't be opened has no content to be known by.
        self.keys[file] = key = json.dumps(file)
        try:
            content, name = load(file), Path(file).name
            self.keys[file] = key = self._key(name, content)
        except InputError as error:
            return self._refuse(key, Die("", "error", str(error)))
        settled, count = self._store.settled(key)
        curves = []
        if len(settled) != count:
            try:
                curves = self._read(content, name)
            except InputError as error:
                return self._refuse(key, Die("", "error", str(error)))
            except Exception as error:
                return self._refuse(key, unexpected("", error))
        self._total += (len(curves) or len(settled)) - 1
        self.reused += len(settled)
        self._advance(len(settled))
        return [_Job(key, k, len(curves), curve) for k, curve in enumerate(curves) if k not in settled]

    def _key(self, name: str, content: bytes) -> str:
        """This release's, unless only an earlier one has finished the file."""
        # The name counts, as it may give the curve its name and its temperature.
        keys = {
            release: hashlib.sha256(json.dumps([fingerprint, name]).encode() + content).hexdigest()
            for release, fingerprint in self._fingerprints.items()
        }
        states = {release: self._store.settled(key) for release, key in keys.items()}
        release = next((release for release, (done, count) in states.items() if len(done) == count), __version__)
        self.releases.add(release)
        return keys[release]

    def _read(self, content: bytes, name: str) -> list[Curve]:
        curves, wanted = read_bytes(content, name, **self._settings.reading), self._settings.curve
        return curves if wanted is None or len(curves) == 1 else pick(curves, wanted)

    def _refuse(self, key: str, die: Die) -> list[_Job]:
        self._store.put(key, 0, 1, die)
        self._advance(1)
        return []

    def _advance(self, curves: int) -> None:
        self._done += curves
        if self._progress:
            self._progress(self._done, self._total)
