"""The dropped files as the page's settings read them: their curves, their refusals, and how they belong together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from bayesdiode.circuit.cards import Card, catalogue
from bayesdiode.circuit.compose import find_card
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.halves import joined_halves
from bayesdiode.data.meaning.options import ReadOptions
from bayesdiode.data.reader import pick
from bayesdiode.web.form import Command, Values, typed_value
from bayesdiode.web.uploads import Upload

_LONGEST_SERIES = 100
MODES = {
    "series": "One device at several temperatures",
    "joint": "One device, fitted jointly: I–V with C–V, a forward and a reverse half, or shared parameters",
    "devices": "Separate devices, in a table",
}


class Sweep(NamedTuple):
    upload: Upload
    place: int
    """Among the file's curves, from 0."""
    siblings: Sequence[Curve]

    @property
    def curve(self) -> Curve:
        return self.siblings[self.place]

    @property
    def temperature_field(self) -> str:
        return f"temperature.{self.upload.key}.{self.place}"


@dataclass(frozen=True)
class Bench:
    command: Command
    uploads: Sequence[Upload]
    cards: Sequence[Upload]
    values: Values

    @cached_property
    def read_options(self) -> Any:
        texts = {name: self.values.get(name, "").strip() for name in ReadOptions.__annotations__}
        return {name: text for name, text in texts.items() if text}

    @cached_property
    def _read(self) -> tuple[list[Sweep], dict[Upload, str]]:
        sweeps, refusals, wanted = [], {}, self.values.get("curve", "").strip()
        for upload in self.uploads:
            try:
                chosen = curves = upload.curves(self.read_options)
                if wanted and (len(curves) > 1 or len(self.uploads) == 1):
                    chosen = pick(curves, wanted)
                kept = set(chosen)
                sweeps += [Sweep(upload, place, curves) for place, curve in enumerate(curves) if curve in kept]
            except InputError as error:
                refusals[upload] = str(error)
        return sweeps, refusals

    @property
    def sweeps(self) -> list[Sweep]:
        return self._read[0]

    @property
    def refusals(self) -> dict[Upload, str]:
        return self._read[1]

    @cached_property
    def of_one_device(self) -> list[Sweep]:
        """As on the command line: all of a lone file's curves, or the first of each file."""
        if len(self.uploads) == 1:
            return self.sweeps
        return list({sweep.upload: sweep for sweep in reversed(self.sweeps)}.values())[::-1]

    @cached_property
    def suggested_mode(self) -> str:
        curves = [sweep.curve for sweep in self.of_one_device]
        kinds = sorted(curve.kind for curve in curves)
        if len(self.sweeps) < 2 or kinds == ["cv", "iv"]:
            return "joint"
        frequencies = [curve.frequency for curve in curves if curve.kind == "cv"]
        swept = len(set(frequencies) - {None}) == len(frequencies) > 1 and kinds.count("iv") <= 1
        if swept:
            return "joint"
        if "cv" in kinds or not 2 <= len(curves) <= _LONGEST_SERIES:
            return "devices"
        whole = [curve for curve, _ in joined_halves(curves)]
        kelvins = {round(curve.temperature) for curve in whole if curve.temperature}
        return "joint" if len(whole) == 1 else "series" if len(kelvins) == len(whole) else "devices"

    @property
    def mode(self) -> str:
        chosen = self.values.get("mode", "")
        return chosen if chosen in MODES and len(self.sweeps) > 1 else self.suggested_mode

    def temperature(self, sweep: Sweep, required: bool = False) -> str:
        """The curve's own field, else the common one. The file's is spelt out only if it must be, or gets an error."""
        values, kelvin = self.values, sweep.curve.temperature
        common = values.get("temperature", "").strip()
        if len(each := re.split(r", +|;", common)) == len(self.sweeps):
            common = each[self.sweeps.index(sweep)].strip()
        filed = repr(kelvin) if kelvin and (required or values.get("temperature.error", "").strip()) else ""
        # A lone curve has no field of its own on the page.
        return typed_value(values, sweep.temperature_field if len(self.sweeps) > 1 else "temperature", common or filed)

    def area(self, sweeps: Sequence[Sweep]) -> str:
        """As for the temperature, an error alone belongs to the file's value."""
        filed = next((repr(sweep.curve.area) for sweep in sweeps if sweep.curve.area), "")
        return typed_value(self.values, "area", filed if self.values.get("area.error", "").strip() else "")

    @cached_property
    def models(self) -> dict[str, Card]:
        """By what the command line would call them. A name is never tried as a path."""
        own = {upload.name: upload.card() for upload in self.cards}
        named = {}
        for name in self.command.fields["model"].parse(self.values.get("model", "")) or ():
            if strange := [part for part in name.split("+") if part not in catalogue() and name not in own]:
                refusal = unknown("model", strange[0], catalogue())
                raise InputError(f"{refusal} To use a card of your own, drop it on the page.")
            named[name] = own.get(name) or find_card(name)
        return named | own
