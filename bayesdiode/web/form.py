"""The page's fields. They are read off the signature of the `fit` command, so that the two can't drift apart."""

import inspect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from typer.models import OptionInfo

from bayesdiode.circuit.cards import catalogue
from bayesdiode.circuit.laws import temperature_laws
from bayesdiode.data.choose import BIASES
from bayesdiode.data.conditions import DEVICES, STATES
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.materials import MATERIALS, WORK_FUNCTIONS

MAIN = ("device", "temperature", "area", "material", "thickness")
RANGE = ("vmin", "vmax")
WITH_ERROR = ("temperature", "area", "thickness")
_OF_THE_TERMINAL = ("as_json", "force")
_LABELS = {"vmin": "From (V)", "vmax": "To (V)", "tie": "Shared parameters", "richardson": "Richardson constant"}

Values = Mapping[str, str]
"""What is typed on the page, by field. The error of a field is under its name and ".error"."""


@dataclass(frozen=True)
class Field:
    name: str
    flag: str
    help: str
    panel: str
    kind: type
    repeatable: bool
    default: Any

    @property
    def label(self) -> str:
        return _LABELS.get(self.name, self.name.replace("_", " ").capitalize())

    @property
    def choices(self) -> Sequence[str]:
        """All that it accepts, if that is known."""
        return {"device": DEVICES, "bias": BIASES, "state": STATES}.get(self.name, ())

    @property
    def suggestions(self) -> list[str]:
        known: dict[str, Mapping[str, Any]] = {"material": MATERIALS, "metal": WORK_FUNCTIONS}
        known.update(model=catalogue(), law=temperature_laws())
        return list(known.get(self.name, ()))

    def parse(self, text: str) -> Any:
        if self.repeatable:
            # A space separates names, but may stand inside "Rs = 50 +- 5" or "1 MHz".
            gap = r"\s+(?=[A-Za-z]\w*\s*=)" if "=" in text or text[:1].isdigit() else r"\s+"
            return [self._one(part.strip()) for part in re.split(rf"[,;]|{gap}", text) if part.strip()] or None
        return self._one(text)

    def _one(self, text: str) -> Any:
        if self.kind not in (int, float):
            return True if self.kind is bool else text
        try:
            if math.isfinite(number := self.kind(text.replace("−", "-"))):
                return number
        except (ValueError, OverflowError):
            pass
        wanted = "a whole number" if self.kind is int else "a number, such as 0.5"
        raise InputError(f"Can't read {text!r} for {self.flag}. Give {wanted}.")


@dataclass(frozen=True)
class Command:
    """What the command line hands to the page: its options, and its ways of reading them."""

    fields: Mapping[str, Field]
    curves_of_files: Callable[..., list[Curve]]
    assignments: Callable[[Sequence[str] | None, str], dict[str, str]]

    def given(self, values: Values) -> dict[str, Any]:
        """The options that were filled in. Those that a file may hold too are left to `Bench`."""
        texts = {name: typed_value(values, name) for name in self.fields if name not in ("temperature", "area")}
        parsed = {name: self.fields[name].parse(text) for name, text in texts.items() if text}
        return {name: value for name, value in parsed.items() if value is not None}


def typed_value(values: Values, name: str, otherwise: str = "") -> str:
    """A field's text joined with its error, as 300+-2."""
    text = values.get(name, "").strip() or otherwise
    quantity = name.partition(".")[0]
    error = values.get(f"{quantity}.error", "").strip().removeprefix("±").removeprefix("+-")
    if error and not text:
        raise InputError(f"The {quantity} has an error but no value. Give --{quantity} too, or clear its error.")
    return f"{text}+-{error}" if error and not re.search(r"±|\+/?-", text) else text


def fields_of(command: Callable[..., Any]) -> dict[str, Field]:
    """Every option, but for those that say where and how a terminal gets its output."""
    hints, fields = get_type_hints(command, include_extras=True), {}
    for name, parameter in inspect.signature(command).parameters.items():
        if get_origin(hints[name]) is not Annotated or name in _OF_THE_TERMINAL:
            continue
        kind, option = get_args(hints[name])[:2]
        if get_origin(kind) in (Union, UnionType):
            kind = next(one for one in get_args(kind) if one is not NoneType)
        repeatable = get_origin(kind) is list
        kind = get_args(kind)[0] if repeatable else kind
        if isinstance(option, OptionInfo) and kind is not Path:
            # Within Annotated, Typer keeps the first flag in the place of the default.
            flags = [str(x) for x in (option.default, *(option.param_decls or ())) if str(x).startswith("--")]
            flag = flags[0] if flags else "--" + name.replace("_", "-")
            panel = option.rich_help_panel or "The fit"
            fields[name] = Field(name, flag, option.help or "", panel, kind, repeatable, parameter.default)
    return fields
