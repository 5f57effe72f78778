"""Writing files so that a failure never leaves half of one."""

import os
import tempfile
import uuid
from pathlib import Path

from bayesdiode.data.errors import InputError


def check_writable(folder: str | os.PathLike[str]) -> Path:
    """Refuse a folder that can't be made or written, before any work is spent. Nothing is left behind."""
    path = Path(folder)
    try:
        existing = next(parent for parent in (path.absolute(), *path.absolute().parents) if parent.exists())
        if not existing.is_dir():
            raise InputError(f"Can't write to {path}: {existing} is a file. Choose a folder with -o.")
        with tempfile.TemporaryFile(dir=existing):
            return path
    except OSError as error:
        raise InputError(f"Can't write to {path}: {error.strerror}. Choose another folder with -o.") from None


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step. Text is written as UTF-8, with its line ends as given."""
    target = Path(path)
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as stream:
                stream.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Can't write {target}: {error.strerror}. Choose another place with -o.") from None
