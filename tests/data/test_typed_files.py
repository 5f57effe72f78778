"""Simulated files, typed as people and instruments save them. typed/expected.json holds the right reading of each."""

import json
from pathlib import Path

import numpy as np
import pytest

from bayesdiode.data.errors import InputError
from bayesdiode.data.reader import read

FOLDER = Path(__file__).parent / "typed"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", [name for name in EXPECTED if "refuse" not in EXPECTED[name]])
def test_read_right(name):
    curves = read(FOLDER / name)
    first = curves[0]
    found = {
        "curves": len(curves),
        "kind": first.kind,
        "points": len(first),
        "sum_abs_v": np.abs(first.voltage).sum(),
        "sum_abs_y": np.abs(first.signal).sum(),
        "temperature": first.temperature,
        "area": first.area,
    }
    for key, value in EXPECTED[name].items():
        assert found[key] == (pytest.approx(value, rel=2e-4, abs=0) if isinstance(value, float) else value), key


@pytest.mark.parametrize("name", [name for name in EXPECTED if "refuse" in EXPECTED[name]])
def test_refused_by_name(name):
    with pytest.raises(InputError) as refusal:
        read(FOLDER / name)
    assert EXPECTED[name]["refuse"] in str(refusal.value).removeprefix(name)
