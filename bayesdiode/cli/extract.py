"""`bayesdiode extract`: the classical methods side by side."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from bayesdiode.cli import options as o
from bayesdiode.cli import read_options as r
from bayesdiode.cli.arguments import options_in
from bayesdiode.report.store.files import check_writable


def extract(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An I–V or C–V measurement.")],
    temperature: o.Temperature = None,
    area: o.Area = None,
    material: o.Material = None,
    richardson: o.Richardson = None,
    permittivity: o.Permittivity = None,
    states: o.States = None,
    doping: o.Doping = None,
    thickness: o.Thickness = None,
    affinity: o.Affinity = None,
    metal: o.Metal = None,
    tunnel_barrier: o.TunnelBarrier = None,
    layer_thickness: o.LayerThickness = None,
    cells: o.Cells = None,
    vmin: o.Vmin = None,
    vmax: o.Vmax = None,
    curve: r.CurveChoice = None,
    sheet: r.Sheet = None,
    voltage_column: r.VoltageColumn = None,
    current_column: r.CurrentColumn = None,
    capacitance_column: r.CapacitanceColumn = None,
    voltage_unit: r.VoltageUnit = None,
    current_unit: r.CurrentUnit = None,
    capacitance_unit: r.CapacitanceUnit = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
    output: o.Output = None,
    force: o.Force = False,
) -> None:
    """Run the classical extractions (Cheung, Norde, Mott–Schottky and others) on one curve."""
    from bayesdiode.data.choose import select
    from bayesdiode.data.conditions import DeviceOptions, conditions_of
    from bayesdiode.data.meaning.options import ReadOptions
    from bayesdiode.data.reader import pick, read
    from bayesdiode.extract.methods import EVERY_METHOD, run_methods
    from bayesdiode.report.classical_text import extractions_text
    from bayesdiode.report.export.classical_json import extraction_document
    from bayesdiode.report.plots.classical_plots import extraction_png
    from bayesdiode.report.store.extract_folder import check_extraction, save_extraction
    from bayesdiode.report.store.guard import Guard, file_digest

    folder = None if output is None else check_writable(output)
    curves = read(file, **options_in(ReadOptions, context.params))
    candidates = curves if curve is None else pick(curves, curve)
    chosen = candidates[0]
    # Standard input has no path, so there the content tells.
    guard = Guard((file,), force, lambda path: chosen.path is None and file_digest(path) == chosen.checksum)
    if folder is not None:
        check_extraction(folder, [name for name, method in EVERY_METHOD.items() if method.kind == chosen.kind], guard)
    selection = select(chosen, vmin, vmax)
    conditions = conditions_of(chosen, **options_in(DeviceOptions, context.params))
    extractions = run_methods(selection, conditions, seed)

    warnings = list(dict.fromkeys([*chosen.warnings, *selection.warnings, *conditions.warnings]))
    if len(candidates) > 1:
        warnings.append(f"This is the first of {len(candidates)} curves. Choose another with --curve.")
    document = extraction_document(selection, conditions, extractions, warnings)
    kelvin = conditions.temperature.value
    as_text = f"{chosen.name}: {selection.index.size} of {len(chosen)} points, at {kelvin:g} K\n\n"
    as_text += extractions_text(extractions, conditions, chosen.density)
    serialised = json.dumps(document, indent=2, allow_nan=False)
    if folder is not None:
        plots = {name: extraction_png(result) for name, result in extractions.items()}
        save_extraction(folder, document, as_text + "\n", plots, guard)
    print(serialised if as_json else as_text)
    if not as_json:
        for warning in warnings:
            print(f"Warning: {warning}", file=sys.stderr)
