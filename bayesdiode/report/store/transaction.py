"""Replacing several files of a folder, all or none.

The new files are written aside first. The old ones are then kept in a hidden folder until every new one is in place.
If the process is killed meanwhile, readers use the kept files, and the next save puts them back before it starts.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from bayesdiode.data.errors import InputError

_STAGE, _UNDO = ".bayesdiode-new", ".bayesdiode-undo"
_JOURNAL = "journal.json"


def settled(folder: Path) -> Path:
    """Where the last complete set of files is."""
    return folder / _UNDO if (folder / _UNDO / _JOURNAL).is_file() else folder


def is_interrupted(folder: Path, name: str) -> bool:
    """Whether a killed save left this file, which the next one removes."""
    source = settled(folder)
    return source != folder and not (source / name).exists() and name in json.loads((source / _JOURNAL).read_bytes())


def is_inside(name: str) -> bool:
    """Names come from files that anyone may have edited, so they must not lead out of the folder."""
    path = PurePosixPath(name)
    return bool(path.parts) and not (path.is_absolute() or ".." in path.parts or "\\" in name or ":" in name)


def replace_files(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> None:
    """Write ``files``, by their paths inside the folder, and remove the ``stale`` ones."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            _clean_up(folder)
            try:
                _commit(folder, files, [name for name in stale if name not in files])
            finally:
                _clean_up(folder)
    except OSError as error:
        place = error.filename2 or folder
        raise InputError(f"Can't write {place}: {error.strerror}. Choose another folder with -o.") from None


def _commit(folder: Path, files: Mapping[str, bytes], stale: list[str]) -> None:
    new, old = folder / _STAGE / "new", folder / _STAGE / "old"
    for name, content in files.items():
        _write(new / name, content)
    touched = [*files, *stale]
    for name in touched:
        if (folder / name).is_file():
            _write(old / name, (folder / name).read_bytes())
    _write(old / _JOURNAL, json.dumps(touched).encode())
    old.rename(folder / _UNDO)
    for name in files:
        (folder / name).parent.mkdir(exist_ok=True)
        (new / name).replace(folder / name)
    for name in stale:
        (folder / name).unlink(missing_ok=True)
    (folder / _UNDO / _JOURNAL).unlink()


def _clean_up(folder: Path) -> None:
    """Undo a commit that didn't finish. This can be interrupted too, and repeated."""
    undo = folder / _UNDO
    if (undo / _JOURNAL).is_file():
        for name in filter(is_inside, json.loads((undo / _JOURNAL).read_bytes())):
            kept, target = undo / name, folder / name
            if not kept.is_file():
                if target.is_file():
                    target.unlink()
            elif not (target.is_file() and target.read_bytes() == kept.read_bytes()):
                _write(folder / _STAGE / "restored", kept.read_bytes())
                (folder / _STAGE / "restored").replace(target)
        (undo / _JOURNAL).unlink()
    for name in (_UNDO, _STAGE):
        shutil.rmtree(folder / name, ignore_errors=True)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Two saves into one folder take turns, where the file system can lock a folder."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)
