"""The file of `bayesdiode simulate`. It carries a check number, so that a later run knows it is unchanged."""

import json
import re
import zlib
from collections.abc import Mapping
from pathlib import Path

from bayesdiode.data.curve import Curve
from bayesdiode.report.export.cells import text_cell
from bayesdiode.report.store.files import write_atomically
from bayesdiode.report.store.guard import Guard

_CHECK = re.compile(r'(?: \(check \d{10}\)|, "check": "\d{10}"(?=\}))(?=\}?\n)')
_HEADER = re.compile(
    r"# Simulated, not measured: .*\n# Temperature: \S+ K\nVoltage \(V\),(?:Current \(A\)|Capacitance \(F\))\n"
)


def simulated_json(curve: Curve) -> str:
    return json.dumps({"curves": [curve.to_dict()], "warnings": []}) + "\n"


def simulated_csv(curve: Curve, given: Mapping[str, str]) -> str:
    settings = " ".join(" ".join(f"{name}={value}".split()) for name, value in given.items() if name != "T")
    lines = [
        text_cell(f"# Simulated, not measured: {' '.join(curve.name.split()[1:])} {settings}", ";,"),
        f"# Temperature: {curve.temperature:.10g} K",
        f"Voltage (V),{'Current (A)' if curve.kind == 'iv' else 'Capacitance (F)'}",
        *(_row(bias, signal) for bias, signal in zip(curve.voltage, curve.signal, strict=True)),
    ]
    return "\n".join(lines) + "\n"


def save_simulated(path: Path, text: str, guard: Guard) -> None:
    guard.check([path], _is_ours)
    write_atomically(path, _with_check(text))


def _row(bias: float, signal: float) -> str:
    return f"{bias:.10g},{signal:.10g}"


def _with_check(text: str) -> str:
    number = f"{zlib.crc32(text.encode('utf-8', 'replace')):010d}"
    if text.startswith("{"):
        return f'{text[:-2]}, "check": "{number}"}}\n'
    return text.replace("\n", f" (check {number})\n", 1)


def _is_ours(path: Path) -> bool:
    text = path.read_text("utf-8")
    if _CHECK.search(text):
        return _with_check(_CHECK.sub("", text, 1)) == text
    # Release 0.2.0 wrote no check number, so its files are known by their exact form.
    if header := _HEADER.match(text):
        return all(row == _row(*map(float, row.split(","))) for row in text[header.end() :].splitlines())
    document = json.loads(text)
    (curve,) = document["curves"]
    return curve["name"].startswith("simulated ") and curve["source"] is None and text == json.dumps(document) + "\n"
