"""A result as two files: result.json, and posterior.nc with its arrays."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.extract.result import Extraction, Extractions
from bayesdiode.report.export.inference_data import groups_of, netcdf, read_numbers
from bayesdiode.report.record import Record
from bayesdiode.report.store.codec import Encoder, decode
from bayesdiode.report.store.guard import digest, file_digest, seal_of
from bayesdiode.report.store.transaction import is_inside, settled

FORMAT = 1
"""Raised only when an older release would misread the files. An added field doesn't need it."""
DOCUMENT, ARRAYS = "result.json", "posterior.nc"
_UNSEALED_KEYS = {"format", "schema", "data", "verdict", "models", "warnings", "seed", "versions", "saved"}
_DAMAGE = (OSError, ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RuntimeError, StopIteration)


def stored(result: Record, others: Mapping[str, bytes]) -> dict[str, bytes]:
    """The two files. They list the ``others``, so that a later save knows which files aren't the user's."""
    encoder = Encoder()
    saved = encoder.encode({"result": result, "extractions": [fitted.extractions for fitted in result.curves]})
    numbers = encoder.numbers
    saved["checksum"] = _checksum(numbers)
    arrays = netcdf(groups_of(result, result.best), numbers)
    saved["files"] = {name: digest(content) for name, content in others.items()}
    saved["arrays"] = digest(arrays)
    document = {"format": FORMAT, **result.to_dict(), "versions": dict(result.versions)}
    saved["seal"] = _seal(document | {"saved": saved})
    # The part for people is indented, and the part for `load` takes one line.
    readable = json.dumps(document, indent=1, allow_nan=False).removesuffix("\n}")
    text = f'{readable},\n "saved": {json.dumps(saved, allow_nan=False, separators=(",", ":"))}\n}}\n'
    return {ARRAYS: arrays, DOCUMENT: text.encode()}


def read_record(folder: str | os.PathLike[str]) -> Record:
    path = Path(folder)
    path = path.parent if path.name in (DOCUMENT, ARRAYS) and path.is_file() else path
    source = settled(path)
    for name in (DOCUMENT, ARRAYS):
        if not os.path.isfile(source / name):  # noqa: PTH113 (Path.is_file raises in a folder that can't be read)
            raise InputError(f"{path} holds no {name}. Give a folder that `bayesdiode fit -o` or Result.save wrote.")
    try:
        document = json.loads((source / DOCUMENT).read_bytes())
        if (found := document["format"]) <= FORMAT:
            return _restored(document["saved"], read_numbers(source / ARRAYS))
    except _DAMAGE as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"The result in {path} is damaged ({cause}). Restore the folder, or fit again.") from None
    raise InputError(
        f"The result in {path} has format {found}, newer than this release's {FORMAT}. Upgrade bayesdiode."
    )


def untouched_files(folder: Path) -> list[str]:
    """The files that an earlier save wrote, and that nobody has changed since."""
    source = settled(folder)
    try:
        listed = json.loads((source / DOCUMENT).read_bytes())["saved"]["files"]
        present = [name for name in listed if is_inside(name) and (source / name).is_file()]
        return [name for name in present if file_digest(source / name) == listed[name]]
    except _DAMAGE:
        return []


def untouched_pair(folder: Path) -> list[str]:
    """Those of the two files that are as a save left them. Release 0.2.0 kept no digest of either."""
    source, found = settled(folder), []
    with suppress(*_DAMAGE):
        document = json.loads((source / DOCUMENT).read_bytes())
        saved = document["saved"]
        sealed = "seal" in saved
        if saved["seal"] == _seal(document) if sealed else document.keys() == _UNSEALED_KEYS:
            found.append(DOCUMENT)
        arrays = source / ARRAYS
        if file_digest(arrays) == saved["arrays"] if sealed else _checksum(read_numbers(arrays)) == saved["checksum"]:
            found.append(ARRAYS)
    return found


def _seal(document: Mapping[str, Any]) -> str:
    """Of the result, and not of the list of files."""
    saved = {key: value for key, value in document["saved"].items() if key not in ("seal", "files")}
    return seal_of({**document, "saved": saved})


def _restored(saved: dict[str, Any], numbers: Array) -> Record:
    if _checksum(numbers) != saved["checksum"]:
        raise ValueError(f"{ARRAYS} doesn't belong to {DOCUMENT}")
    result: Record = decode(Record, saved["result"], numbers)
    for fitted, methods in zip(result.curves, saved["extractions"], strict=True):
        # Filling the cache keeps the values that were shown, even if a later release would find others.
        vars(fitted)["extractions"] = Extractions(decode(Mapping[str, Extraction], methods, numbers))
    # Damage should show here, and not at some later use.
    result.to_dict()
    result.best.values()
    return result


def _checksum(numbers: Array) -> str:
    return digest(numbers.astype("<f8").tobytes())
