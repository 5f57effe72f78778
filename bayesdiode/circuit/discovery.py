"""Finding the mechanisms: the package's own, and those in the folders that BAYESDIODE_MECHANISMS names."""

import inspect
import os
import sys
from functools import cache
from importlib import import_module, util
from pathlib import Path
from types import ModuleType
from typing import Any

from bayesdiode.data.errors import InputError

VARIABLE = "BAYESDIODE_MECHANISMS"
_BASICS = ("circuit.junction", "circuit.elements")


def outside_folders() -> list[Path]:
    """From the environment, so that the workers of a batch find them too."""
    folders = [Path(entry) for entry in os.environ.get(VARIABLE, "").split(os.pathsep) if entry]
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{VARIABLE} names {folder}, which is no folder. Correct it, or unset it.")
    return folders


def _files(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!_.]*.py"))


def _load(path: Path) -> ModuleType:
    spec = util.spec_from_file_location(f"bayesdiode_mechanism_{path.stem}", path)
    assert spec and spec.loader
    sys.modules[spec.name] = module = util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"The mechanism {path} can't be loaded ({error!r}). Mend it, or move it away.") from error
    return module


@cache
def _modules() -> list[ModuleType]:
    own = [f"mechanisms.{path.stem}" for path in _files(Path(__file__).resolve().parents[1] / "mechanisms")]
    outside = [path for folder in outside_folders() for path in _files(folder)]
    return [*(import_module(f"bayesdiode.{name}") for name in (*_BASICS, *own)), *map(_load, outside)]


@cache
def kinds_of(base: type) -> dict[str, Any]:
    """The subclasses that the mechanisms' files define, by name. Those that still lack their slots are passed over."""
    found: dict[str, Any] = {}
    for module in _modules():
        for name, kind in inspect.getmembers(module, inspect.isclass):
            finished = hasattr(kind, "SLOTS") or "SLOTS" not in base.__annotations__
            defined = issubclass(kind, base) and kind.__module__ == module.__name__
            if defined and finished and found.setdefault(name, kind) is not kind:
                raise InputError(f"{module.__file__} defines {name}, a name that is taken. Choose another.")
    return found


def moved(base: type, name: str, module: str) -> Any:
    """For the ``__getattr__`` of a module that once held a mechanism's class."""
    if name[:1].isupper() and name in kinds_of(base):
        return kinds_of(base)[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")
