"""`bayesdiode fit`: the main job."""

import json
import sys
import textwrap
from typing import Annotated

from typer import Argument, Context

from bayesdiode.cli import options as o
from bayesdiode.cli import read_options as r
from bayesdiode.cli.arguments import assignments, curves_of_files, options_in
from bayesdiode.cli.progress import spinner
from bayesdiode.report.store.files import check_writable


def fit(
    context: Context,
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="Several files are one device: a temperature series, or I–V with C–V."),
    ],
    temperature: o.Temperatures = None,
    device: o.Device = None,
    area: o.Area = None,
    material: o.Material = None,
    richardson: o.Richardson = None,
    permittivity: o.Permittivity = None,
    states: o.States = None,
    doping: o.Doping = None,
    mass: o.Mass = None,
    thickness: o.Thickness = None,
    state: o.State = None,
    frequency: o.Frequencies = None,
    affinity: o.Affinity = None,
    metal: o.Metal = None,
    tunnel_barrier: o.TunnelBarrier = None,
    layer_thickness: o.LayerThickness = None,
    cells: o.Cells = None,
    model: o.Models = None,
    law: o.Laws = None,
    fix: o.Fix = None,
    prior: o.Prior = None,
    tie: o.Tie = None,
    stray: o.Stray = False,
    method: o.Method = "adaptive",
    vmin: o.Vmin = None,
    vmax: o.Vmax = None,
    bias: o.Bias = None,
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
    """Name the conduction mechanism, and give its parameters with error bars."""
    from bayesdiode.data.conditions import DeviceOptions
    from bayesdiode.data.meaning.options import ReadOptions

    folder = None if output is None else check_writable(output)
    held, priors = assignments(fix, "--fix Rp=inf"), assignments(prior, "--prior Rs=50+-5")
    temperatures = temperature or []
    curves = curves_of_files(files, curve, len(temperatures), bool(tie), **options_in(ReadOptions, context.params))
    known = options_in(DeviceOptions, context.params) | {
        "temperature": temperatures or None,
        "frequency": frequency or None,
    }
    if folder is not None:
        from bayesdiode.report.store.save import check_folder

        check_folder(folder, curves, force)
    with spinner() as progress:
        from bayesdiode.report.result import fit as fit_curves

        result = fit_curves(
            curves,
            model,
            laws=law,
            fix=held,
            priors=priors,
            tie=tie,
            stray=stray,
            vmin=vmin,
            vmax=vmax,
            bias=bias,
            seed=seed,
            method=method,
            progress=progress,
            **known,
        )
        if folder is not None:
            progress("writing the report")
            result.save(folder, force=force)
    if as_json:
        print(json.dumps(result.to_dict(), indent=1, allow_nan=False))
    else:
        from bayesdiode.report.text import WIDTH, result_text
        from bayesdiode.report.warning_text import warning_lines

        print(result_text(result))
        if result.warnings:
            print()
        for line in warning_lines(result.warnings, "the report (-o), and in --json"):
            print(textwrap.fill(line, WIDTH, subsequent_indent="  ", break_on_hyphens=False))
    if folder is not None:
        print(f"Wrote {folder / 'report.html'}", file=sys.stderr)
