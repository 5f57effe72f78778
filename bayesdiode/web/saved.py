"""A saved result as one archive: making it, and taking it in again."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.report.store.storage import ARRAYS, DOCUMENT

RECIPES = {"command": "command.txt", "python": "repeat.py"}
_LARGEST_RECIPE = 100_000


def archive(members: Iterable[tuple[str, Path]]) -> io.BytesIO:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for name, path in dict(members).items():
            file.write(path, name)
    buffer.seek(0)
    return buffer


def saved_parts(name: str, content: bytes) -> dict[str, bytes]:
    """What a file holds of a saved result, by our own names for the parts. Nothing for a measurement."""
    if content.startswith(b"\x89HDF") and name.endswith(".nc"):
        return {ARRAYS: content}
    if re.match(rb'\{\s*"format": \d+,\s*"schema":', content):
        return {DOCUMENT: content}
    if not (content.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(content))):
        return {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as file:
            return _unpacked(file)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as error:
        raise InputError(f"{name} can't be unpacked ({error}). Download or copy it again.") from None


def _unpacked(file: zipfile.ZipFile) -> dict[str, bytes]:
    members = {PurePosixPath(member.filename): member for member in file.infolist()}
    folder = next((path.parent for path in members if path.name == ARRAYS), None)
    if folder is None:
        return {}
    parts = {}
    for name in (DOCUMENT, ARRAYS, *RECIPES.values()):
        if member := members.get(folder / name) or members.get(folder.parent / name):
            largest = _LARGEST_RECIPE if name in RECIPES.values() else limits.MAX_BYTES
            limits.check(member.file_size, largest, f"bytes in {name}")
            with file.open(member) as stream:
                parts[name] = stream.read(largest)
    return parts


def check_self_contained(path: Path) -> None:
    """An HDF5 file can take its numbers from other files, which would be a path that a request names."""
    import h5py

    def is_foreign(group: h5py.Group, seen: set[h5py.Group]) -> bool:
        for name in group:
            if not isinstance(group.get(name, getlink=True), h5py.HardLink):
                return True
            member = group[name]
            if isinstance(member, h5py.Dataset) and (member.external or member.is_virtual):
                return True
            if isinstance(member, h5py.Group) and (member in seen or is_foreign(member, seen | {member})):
                return True
        return False

    try:
        with h5py.File(io.BytesIO(path.read_bytes()), "r") as file:
            foreign = is_foreign(file, set())
    except (OSError, KeyError, RuntimeError):
        raise InputError(f"{ARRAYS} is damaged. Restore it, or fit again.") from None
    if foreign:
        raise InputError(f"{ARRAYS} refers to other files, so bayesdiode didn't write it. Fit again.")
