"""Keysight IC-CAP .mdm: a header that declares each input and output, then a block for each sweep."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bayesdiode.data.formats.decode import lines_of
from bayesdiode.data.formats.sheet import SETTING, Row, Sheet
from bayesdiode.data.quantity import PREFIXES

_UNITS = {"V": "V", "I": "A", "C": "F"}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(MEG|meg|[fpnumkKMG])?")
_SUFFIXES = PREFIXES | {"K": 1e3, "MEG": 1e6, "meg": 1e6}
_TEMPERATURE = re.compile(r"(?i)(?:(?:meas|chuck|dut|sample)_?)?temp(?:erature)?(?:_?(?:meas|[ck]))?")


class _Port(NamedTuple):
    unit: str
    nodes: frozenset[str]
    grounded: bool


def sheet(text: str) -> Sheet | None:
    if not re.search(r"(?im)^[ \t]{0,40}BEGIN_DB", text[:200_000]):
        return None
    found = Sheet((), si=True, format="IC-CAP")
    found.rows = _Reader(found).rows(text)
    return found


class _Reader:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.ports: dict[str, _Port] = {}
        self.values: dict[str, float] = {}

    def rows(self, text: str) -> Iterator[Row]:
        held: Row = []
        for line in lines_of(text):
            words = line.replace('"', " ").split()
            if not words:
                yield []
            elif words[0].startswith("!"):
                yield SETTING
            elif words[0].startswith("#"):
                names = line.strip().lstrip("#").split()
                titles = [f"{name} ({port.unit if (port := self._port(name)) else 'other'})" for name in names]
                held = []
                if terminal := self._far_terminal([name.lower() for name in names]):
                    titles.append(f"{terminal} (V)")
                    self.sheet.roles[titles[-1]] = "reference"
                    held = [repr(self.values[terminal])]
                yield titles
            elif not words[0][0].isalpha():
                yield words + held
            elif words[0].upper() in ("ICCAP_VAR", "USER_VAR") and len(words) > 2:
                yield self._variable(words[1], words[2])
            elif len(words) > 2 and words[1].upper() in _UNITS:
                self._declare(words)
                yield SETTING
            elif len(words) == 2 and (_TEMPERATURE.fullmatch(words[0]) or words[0].upper() == "AREA"):
                yield self._variable(*words)
            else:
                yield SETTING

    def _port(self, name: str) -> _Port | None:
        return self.ports.get(name.lower())

    def _declare(self, words: list[str]) -> None:
        name, nodes = words[0].lower(), frozenset(map(str.upper, words[2:4]))
        self.ports[name] = _Port(_UNITS[words[1].upper()], nodes - {"GROUND"}, "GROUND" in nodes)
        if words[-2] == "CON" and (value := _number(words[-1])) is not None:
            self.values[name] = value

    def _variable(self, name: str, text: str) -> Row:
        if (value := _number(text)) is None:
            return [f"{name} = {text}"]
        self.values[name.lower()] = value
        if name.upper() == "AREA" and (text[-1].isalpha() or value < 1e-5):
            return [f"{name} = {value:.9g} m2"]
        if re.search("(?i)temp|^t$", name) and not _TEMPERATURE.fullmatch(name):
            return SETTING
        # Only the simulator's own TEMP is sure to be in °C.
        return [f"{name} = {value:.9g}" + " °C" * (name.upper() == "TEMP")]

    def _far_terminal(self, columns: list[str]) -> str | None:
        """The source that holds the device's other end away from ground, if there is one."""
        sources = {name: port for name, port in self.ports.items() if port.unit == "V" and port.grounded}
        held = [name for name in sources if name in self.values and name not in columns]
        if not (sources.keys() & columns and any(self.values[name] for name in held)):
            return None
        metered = {node for name in columns if name not in sources and (p := self._port(name)) for node in p.nodes}
        ends = [name for name in held if sources[name].nodes & metered] or held
        ends = [name for name in ends if not sources[name].nodes & {"G", "GATE"}] or ends
        if len({self.values[name] for name in ends}) == 1:
            return ends[0] if self.values[ends[0]] else None
        levels = ", ".join(f"{name} = {self.values[name]:g} V" for name in ends[:6])
        self.sheet.warnings.append(
            f"The other terminals are held at different voltages ({levels}), so none is subtracted. "
            "If one is the diode's other end, subtract it in the file."
        )
        return None


def _number(text: str) -> float | None:
    match = _NUMBER.fullmatch(text[:40])
    return float(match[1]) * _SUFFIXES.get(match[2], 1.0) if match else None
