"""What local processes and a cluster have in common."""

from concurrent.futures import Future
from typing import Protocol


class WorkerDied(Exception):
    """One task has killed several workers in turn."""


class Suspected(WorkerDied):
    """It lay on each of those workers, but another task there may have killed them."""


class Pool(Protocol):
    def room(self) -> int:
        """How many tasks to have under way: enough that no worker waits. It is asked at least once a second."""

    def submit(self, task: str) -> Future[str]: ...

    def answer(self, future: Future[str]) -> str:
        """Raises `WorkerDied` if this task can't be done, and `InputError` if none can."""

    def close(self) -> None: ...
