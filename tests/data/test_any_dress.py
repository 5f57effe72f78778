"""One curve, in any mixture of habits, comes back as it was or is refused with the cause: never as other values."""

import random
import re

import numpy as np
import pytest

from bayesdiode.data.errors import InputError
from bayesdiode.data.reader import read_bytes
from tests.data.reading import I, V

# Whole microamperes, so that every unit and number of decimals can hold the curve exactly.
VOLTAGE, CURRENT = V[12:], np.round(I[12:], 6)
WESTERN = ["cp1252", "mac_roman", "cp850"]
LATIN_UNITS = ({"V": 0, "mV": 3}, {"A": 0, "mA": 3, "µA": 6, "uA": 6, "nA": 9, "microamps": 6})
# The names of the voltage, the current, its error, the temperature, annealing and the area; the units; the code pages.
LANGUAGES = [
    ("Voltage|Current|Current error|Temperature|Annealing temperature|Area", LATIN_UNITS, WESTERN),
    ("V|I|dI|T|T_anneal|Device area", LATIN_UNITS, WESTERN),
    ("Spannung|Stromstärke|Fehler|Temperatur|Wachstumstemperatur|Fläche", LATIN_UNITS, WESTERN),
    ("Tension|Courant|Incertitude|Température|Température de recuit|Surface", LATIN_UNITS, WESTERN),
    ("Voltaje|Corriente|Error|Temperatura|Temperatura de recocido|Área", LATIN_UNITS, WESTERN),
    (
        "Напряжение|Ток|Погрешность|Температура|Температура отжига|Площадь",
        ({"В": 0, "мВ": 3}, {"А": 0, "мА": 3, "мкА": 6, "нА": 9}),
        ["cp1251", "cp866", "koi8_r"],
    ),
    ("电压|电流|误差|温度|退火温度|面积", ({"伏": 0, "mV": 3}, {"安": 0, "毫安": 3, "微安": 6, "nA": 9}), ["gbk"]),
]


def dress(seed):
    """The file, what it states, and whether its separator also stands unquoted within a number."""
    pick = random.Random(seed).choice
    words, units, pages = pick(LANGUAGES)
    volts, amps, error, temperature, annealing, area = words.split("|")
    separator, decimal, quote = pick([",", ";", "\t", " ", "|"]), pick(".,"), pick(["", "", '"'])
    thousands = pick(["", "", " ", "'", {".": ",", ",": "."}[decimal]])
    notation = pick(["fixed", "fixed", "short", "exponent"])
    (volt_unit, volt_power), (amp_unit, amp_power) = (pick(list(known.items())) for known in units)

    def number(value, power, places):
        text = f"{value * 10**power:,.{max(places - power, 0)}f}"
        text = text.rstrip("0").rstrip(".") if notation == "short" and "." in text else text
        text = f"{value * 10**power:.6E}" if notation == "exponent" else text
        return text.translate({ord(","): thousands, ord("."): decimal})

    style, errors = pick(["{} ({})", "{} [{}]", "{}/{}"]), pick(["", "", "column", " ± ", "+/-"])
    table = [[style.format(volts, volt_unit), style.format(amps, amp_unit), style.format(error, amp_unit)]]
    for v, i in zip(VOLTAGE, CURRENT, strict=True):
        cells = [number(v, volt_power, 3), number(i, amp_power, 6), number(2e-6, amp_power, 6)]
        table.append([cells[0], errors.join(cells[1:])] if errors not in ("", "column") else cells)
    table = [row[: 3 if errors == "column" else 2] for row in table]
    clash = any(separator in cell.replace(" ± ", "") for row in table[1:] for cell in row)
    if not errors and pick([False, True]):
        table = [row[::-1] for row in table]
    notes = {f"{temperature}: 25 C": {"temperature": 298.15}, f"{annealing}: 450 C": {}}
    notes |= {f"{area}: 2 x 2 mm2": {"area": 0.04}, "2024-05-01 10:00": {}, "": {}}
    chosen = list(dict.fromkeys(pick(list(notes)) for _ in range(pick(range(5)))))
    stated = {"temperature": None, "area": None} | {key: value for line in chosen for key, value in notes[line].items()}
    lines = chosen + [separator.join(quote + cell + quote for cell in row) for row in table]
    text, encoding = pick(["\n", "\r\n"]).join(lines), pick(["utf-8", "utf-8-sig", "utf-16", *pages, *pages])
    content = (text if "±".encode(encoding, "ignore") else text.replace("±", "+-")).encode(encoding)
    return content, stated, bool(errors), clash and not quote


@pytest.mark.parametrize("start", range(0, 1000, 250))
def test_the_curve_or_the_cause(start):
    for seed in range(start, start + 250):
        check(seed)


def check(seed):
    content, stated, has_errors, clash = dress(seed)
    try:
        (curve,) = read_bytes(content, "sweep.txt")
    except InputError as refusal:
        assert clash, seed
        assert re.search("both separate its columns and mark", str(refusal)), seed
        return
    np.testing.assert_allclose([curve.voltage, curve.signal], [VOLTAGE, CURRENT], rtol=1e-9, err_msg=f"seed {seed}")
    assert {"temperature": curve.temperature, "area": curve.area} == stated, seed
    assert (curve.error is not None) == has_errors, seed
    if has_errors:
        np.testing.assert_allclose(curve.error, 2e-6, err_msg=f"seed {seed}")
