"""`bayesdiode read`: what was understood of a file."""

import json
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context

from bayesdiode.cli import read_options as file
from bayesdiode.cli.arguments import options_in
from bayesdiode.cli.options import Json

if TYPE_CHECKING:
    from bayesdiode.data.curve import Curve
    from bayesdiode.data.reader import Reading


def read(
    context: Context,
    path: Annotated[str, Argument(metavar="FILE", help="A text file or a workbook; - for standard input.")],
    curve: file.CurveChoice = None,
    sheet: file.Sheet = None,
    voltage_column: file.VoltageColumn = None,
    current_column: file.CurrentColumn = None,
    capacitance_column: file.CapacitanceColumn = None,
    voltage_unit: file.VoltageUnit = None,
    current_unit: file.CurrentUnit = None,
    capacitance_unit: file.CapacitanceUnit = None,
    as_json: Json = False,
) -> None:
    """Show what was understood of a file, and what had to be assumed."""
    from bayesdiode.data.account import of_file
    from bayesdiode.data.meaning.options import ReadOptions
    from bayesdiode.data.reader import explain, pick

    readings = explain(path, **options_in(ReadOptions, context.params))
    curves = [reading.curve for reading in readings]
    curves = curves if curve is None else pick(curves, curve)
    if as_json:
        print(json.dumps({"curves": [c.to_dict() for c in curves], "warnings": _warnings(curves)}, allow_nan=False))
        return
    print(f"{curves[0].source}: {len(readings)} curve{'s' * (len(readings) > 1)}")
    print("\n".join(f"   {topic:12} {text}" for topic, text in of_file(curves[0]).items()))
    shown = set(curves)
    for number, reading in enumerate(readings, 1):
        if reading.curve in shown:
            print(f"\n{number}. " + "\n   ".join(_describe(reading)))
    if warnings := _warnings(curves):
        print("\n" + "\n".join(f"Warning: {warning}" for warning in warnings))


def _warnings(curves: list["Curve"]) -> list[str]:
    """Each warning once, with the names of its curves unless it concerns them all."""
    from bayesdiode.data.meaning.options import listing

    names: dict[str, list[str]] = {}
    for curve in curves:
        for warning in curve.warnings:
            names.setdefault(warning, []).append(curve.name)
    return [text if len(whose) == len(curves) else f"{listing(whose)}: {text}" for text, whose in names.items()]


def _describe(reading: "Reading") -> list[str]:
    from bayesdiode.data.account import of_curve

    curve = reading.curve
    kind, quantity = ("I–V", "current") if curve.kind == "iv" else ("C–V", "capacitance")
    facts = [kind, f"{len(curve)} points"]
    facts += [f"{curve.temperature:g} K" if curve.temperature else "no temperature"]
    facts += [f"{curve.area:g} cm²"] if curve.area else []
    facts += [f"{curve.frequency:.7g} Hz"] if curve.frequency else []
    facts += ["error bars"] if curve.error is not None or curve.voltage_error is not None else []
    origins, unit = of_curve(curve), curve.signal_unit
    return [
        f"{curve.name}: {', '.join(facts)}",
        f"{'voltage':12} {curve.voltage.min():.4g} to {curve.voltage.max():.4g} V, from {reading.voltage}",
        f"{quantity:12} {curve.signal.min():.4g} to {curve.signal.max():.4g} {unit}, from {reading.signal}",
        *(f"{topic:12} from {origins[topic]}" for topic in ("temperature", "area", "frequency") if topic in origins),
        *([f"{'passed over':12} {origins['passed over']}"] if "passed over" in origins else []),
        *_choice(curve),
    ]


def _choice(curve: "Curve") -> list[str]:
    """The points of the default fit, whose catalogue describes reverse bias too."""
    from bayesdiode.data.choose import select
    from bayesdiode.data.errors import InputError

    try:
        selection = select(curve, whole=True)
    except InputError as error:
        return [f"{'to fit':12} nothing: {error}"]
    facts = [f"{selection.index.size} points"]
    facts += ["forward bias is negative"] if selection.voltage_sign < 0 else []
    facts += ["lit"] if selection.lit else ["both polarities"] if selection.two_sided else []
    return [
        f"{'to fit':12} {'; '.join(facts)}",
        *(f"{'left out':12} {part.index.size}: {part.reason}" for part in selection.left_out),
        *(f"{'note':12} {warning}" for warning in selection.warnings),
    ]
