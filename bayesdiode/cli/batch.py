"""`bayesdiode batch`: many devices."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Exit, Option

from bayesdiode.cli import options as o
from bayesdiode.cli import read_options as r
from bayesdiode.cli.arguments import assignments, options_in
from bayesdiode.cli.progress import spinner
from bayesdiode.data.errors import InputError

INTERRUPTED = 130


def _batch(name: str, help: str, metavar: str) -> Any:
    return Option(name, help=help, metavar=metavar, rich_help_panel="The batch")


Specs = Annotated[list[str] | None, _batch("--spec", 'A limit, as "n<1.2" or model=single; repeatable.', "LIMIT")]
Confidence = Annotated[float, _batch("--confidence", "The probability that a pass or a fail needs.", "P")]
Map = Annotated[str | None, _batch("--map", "A table of file, x and y, or a pattern as c{x}_r{y}.", "MAP")]
Jobs = Annotated[int | None, _batch("--jobs", "Local workers. By default one a core.", "N")]
Scheduler = Annotated[str | None, _batch("--scheduler", "A Dask scheduler, on a trusted network or TLS.", "ADDRESS")]


def batch(
    context: Context,
    paths: Annotated[list[str], Argument(metavar="PATH...", help="Files, folders or patterns.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="For the results. A run resumes from it.")],
    force: o.Force = False,
    spec: Specs = None,
    confidence: Confidence = 0.95,
    wafer_map: Map = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    model: o.Models = None,
    fix: o.Fix = None,
    prior: o.Prior = None,
    stray: o.Stray = False,
    method: o.Method = "adaptive",
    vmin: o.Vmin = None,
    vmax: o.Vmax = None,
    bias: o.Bias = None,
    seed: o.Seed = 0,
    temperature: o.Temperature = None,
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
    frequency: o.Frequency = None,
    affinity: o.Affinity = None,
    metal: o.Metal = None,
    tunnel_barrier: o.TunnelBarrier = None,
    layer_thickness: o.LayerThickness = None,
    cells: o.Cells = None,
    curve: r.CurveChoice = None,
    sheet: r.Sheet = None,
    voltage_column: r.VoltageColumn = None,
    current_column: r.CurrentColumn = None,
    capacitance_column: r.CapacitanceColumn = None,
    voltage_unit: r.VoltageUnit = None,
    current_unit: r.CurrentUnit = None,
    capacitance_unit: r.CapacitanceUnit = None,
) -> None:
    """Fit many devices, each curve alone, and screen them against limits."""
    try:
        from bayesdiode.batch.run import fit_batch
        from bayesdiode.batch.settings import BatchOptions
        from bayesdiode.batch.text import batch_text

        options = options_in(BatchOptions, context.params)
        options |= {"fix": assignments(fix, "--fix Rp=inf"), "priors": assignments(prior, "--prior Rs=50+-5")}
        with _progress_bar() as progress:
            result = fit_batch(
                paths,
                output,
                model,
                specs=spec,
                confidence=confidence,
                wafer_map=wafer_map,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
                force=force,
                **options,
            )
    except KeyboardInterrupt:
        print("bayesdiode: stopped. The finished fits are kept, and the same command resumes.", file=sys.stderr)
        raise Exit(INTERRUPTED) from None
    print(batch_text(result))
    if len(result.errors) == result.dies:
        raise InputError(f"No curve could be fitted. The reasons are in {result.table}.")
    print(f"Wrote {result.table} and {result.page}", file=sys.stderr)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    if not sys.stderr.isatty():
        with spinner() as note:
            yield lambda done, total: note(f"{done} of {total} curves")
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = "fitting", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
