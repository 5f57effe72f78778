"""The folder of `bayesdiode extract`. Its extract.json lists the files, so that a later run knows them."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bayesdiode.report.store.guard import UNREADABLE, Guard, digest, file_digest, seal_of
from bayesdiode.report.store.transaction import is_interrupted, replace_files, settled

_DOCUMENT, _TEXT = "extract.json", "extract.txt"
_UNSEALED_KEYS = {"schema", "data", "density", "methods", "ranges", "notes", "schottky_mott", "warnings"}


def check_extraction(folder: Path, methods: Iterable[str], guard: Guard) -> None:
    names = [_DOCUMENT, _TEXT, *(f"{method}.png" for method in methods)]
    guard.check((folder / name for name in names), _is_ours)


def save_extraction(
    folder: Path, document: Mapping[str, Any], text: str, plots: Mapping[str, bytes], guard: Guard
) -> None:
    """``plots`` is by method."""
    check_extraction(folder, plots, guard)
    files = {_TEXT: text.encode("utf-8", "replace")} | {f"{method}.png": png for method, png in plots.items()}
    listed = _listed(folder) | {name: digest(content) for name, content in files.items()}
    sealed = {**document, "saved": {"files": listed, "seal": seal_of(document)}}
    replace_files(folder, files | {_DOCUMENT: (json.dumps(sealed, indent=2, allow_nan=False) + "\n").encode()})


def _is_ours(path: Path) -> bool:
    source = settled(path.parent)
    if is_interrupted(path.parent, path.name):
        return True
    if path.name != _DOCUMENT:
        return _listed(path.parent).get(path.name) == file_digest(source / path.name)
    document = json.loads((source / _DOCUMENT).read_bytes())
    if "saved" in document:
        return document.pop("saved")["seal"] == seal_of(document)
    return document.keys() == _UNSEALED_KEYS


def _listed(folder: Path) -> dict[str, str]:
    """The digest of each file as it was written."""
    source = settled(folder)
    try:
        document = json.loads((source / _DOCUMENT).read_bytes())
        if "saved" in document:
            return dict(document["saved"]["files"])
        present = [source / name for name in (_TEXT, *(f"{method}.png" for method in document["methods"]))]
        return {path.name: file_digest(path) for path in present if path.is_file() and _looks_written(path)}
    except UNREADABLE:
        return {}


def _looks_written(path: Path) -> bool:
    """Release 0.2.0 kept no digests."""
    if path.name == _TEXT:
        text = path.read_text("utf-8", "replace")
        return bool(re.match(r".*: \d+ of \d+ points, at \S+ K\n\n", text))
    content = path.read_bytes()
    return content.startswith(b"\x89PNG") and b"Matplotlib" in content[:200]
