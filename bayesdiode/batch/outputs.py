"""Writing a batch's tables and page, in place of none but its own. The store keeps their digests."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from bayesdiode.batch.inputs import PAGE, POPULATION, SUMMARY, PathGiven
from bayesdiode.batch.store import Store
from bayesdiode.report.store.files import write_atomically
from bayesdiode.report.store.guard import UNREADABLE, Guard, digest, file_digest

_STARTS = {
    SUMMARY: b"file,curve,status,model,strength,probability,rivals,",
    POPULATION: b"parameter,unit,kind,measured,limits,scale,",
    PAGE: b"<!DOCTYPE html>",
}
_LAST_TITLES = {SUMMARY: "warnings", POPULATION: "measurement_error"}


def check_outputs(folder: Path, store: Store | None, guard: Guard) -> None:
    """``store`` is None where no batch has run."""
    guard.check((folder / name for name in _STARTS), lambda path: store is not None and _is_ours(store, path))


def write_outputs(folder: Path, store: Store, texts: Mapping[str, str], guard: Guard) -> None:
    check_outputs(folder, store, guard)
    for name, text in texts.items():
        content = text.encode("utf-8", "replace")
        path = folder / name
        with store.writing(name, digest(content), file_digest(path) if _is_ours(store, path) else None):
            write_atomically(path, content)


def named_measurements(paths: Iterable[PathGiven]) -> list[PathGiven]:
    """Files given by an output's name that are none. The search passes over them, but they are inputs still."""
    named = [path for path in paths if Path(path).name in _STARTS and os.path.isfile(path)]  # noqa: PTH113
    return [path for path in named if not _starts_as_written(Path(path))]


def _is_ours(store: Store, path: Path) -> bool:
    try:
        return file_digest(path) in known if (known := store.digests(path.name)) else _looks_written(path)
    except UNREADABLE:
        return False


def _starts_as_written(path: Path) -> bool:
    try:
        return path.read_bytes().startswith(_STARTS[path.name])
    except UNREADABLE:
        return False


def _looks_written(path: Path) -> bool:
    """Release 0.2.0 kept no digests, so its files are known by their form."""
    if not _starts_as_written(path):
        return False
    text = path.read_bytes().decode()
    if path.name == PAGE:
        return ": batch summary</title>" in text and text.endswith("</script>\n</body>\n</html>")
    try:
        titles, *rows = csv.reader(io.StringIO(text))
    except csv.Error:
        return False
    return "\r" not in text and titles[-1] == _LAST_TITLES[path.name] and all(len(row) == len(titles) for row in rows)
