"""The classical methods side by side, as plain values for JSON."""

from collections.abc import Sequence
from typing import Any

from bayesdiode.data.conditions import Conditions
from bayesdiode.data.selection import Selection
from bayesdiode.extract.result import Extractions


def extraction_document(
    selection: Selection, conditions: Conditions, extractions: Extractions, warnings: Sequence[str]
) -> dict[str, Any]:
    curve, used, kelvin = selection.curve, int(selection.index.size), conditions.temperature.value
    return {
        "schema": 1,
        "data": [{"name": curve.name, "kind": curve.kind, "points": len(curve), "used": used, "temperature": kelvin}],
        "density": curve.density,
        "methods": extractions.to_dict(),
        "ranges": {name: result.ranges for name, result in extractions.items() if result.ranges},
        "notes": {name: result.notes for name, result in extractions.items() if result.notes},
        "assumption_fails": extractions.failing(),
        "schottky_mott": conditions.schottky_mott,
        "warnings": list(warnings),
    }
