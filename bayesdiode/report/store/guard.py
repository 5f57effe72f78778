"""What may be replaced: never an input, and without ``force`` only a file as the product wrote it."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from bayesdiode.data.errors import InputError

Recogniser = Callable[[Path], bool]
UNREADABLE = (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError)
"""What a stranger's file raises when it is read as one of the product's."""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def seal_of(document: Any) -> str:
    """A digest of what a JSON document says, however it is indented."""
    return digest(json.dumps(document, sort_keys=True).encode())


@dataclass(frozen=True)
class Guard:
    inputs: tuple[str | os.PathLike[str], ...] = ()
    force: bool = False
    holds_input: Recogniser = lambda path: False
    """Knows by its content an input whose path is lost."""

    @cached_property
    def _identities(self) -> set[tuple[int, int] | None]:
        return set(map(_identity, self.inputs)) - {None}

    def is_input(self, path: Path) -> bool:
        """Under any name or link."""
        return _identity(path) in self._identities or _holds(self.holds_input, path)

    def check(self, targets: Iterable[Path], is_ours: Recogniser) -> None:
        """Refuse unless every target may be written."""
        foreign = []
        for path in targets:
            if os.path.lexists(path.parent) and not os.path.isdir(path.parent):  # noqa: PTH112 (never raises)
                raise InputError(f"Can't write {path}: {path.parent} is a file. Choose another place with -o.")
            if not os.path.lexists(path):
                continue
            if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113 (never raise)
                raise InputError(f"Can't write {path}: it is a folder or a device. Choose another place with -o.")
            if self.is_input(path):
                raise InputError(
                    f"The results would overwrite {path}, which is an input. Choose another place with -o."
                )
            if not (self.force or _holds(is_ours, path)):
                foreign.append(str(path))
        if foreign:
            raise InputError(
                f"The results would overwrite {', '.join(foreign)}, which bayesdiode didn't write, or which changed "
                "since. Choose another place with -o, or give --force (force=True in Python)."
            )


def _holds(recogniser: Recogniser, path: Path) -> bool:
    try:
        return recogniser(path)
    except UNREADABLE:
        return False


def _identity(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
