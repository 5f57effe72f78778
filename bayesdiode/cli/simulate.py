"""`bayesdiode simulate`: a noisy curve of any model."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bayesdiode.cli import options as o
from bayesdiode.cli.arguments import assignments
from bayesdiode.data.errors import InputError


def simulate(
    model: Annotated[str, Argument(metavar="MODEL", help="A catalogue name or a card's path.")],
    values: Annotated[list[str] | None, Argument(metavar="NAME=VALUE...", help="As Is=1e-12 n=1.3 Rs=50.")] = None,
    temperature: Annotated[str, Option("--temperature", "-T", metavar="VALUE", help="As 300 or 27C.")] = "300",
    vmin: Annotated[float | None, Option(metavar="VOLTS", help="By default 0 for I–V and −5 for C–V.")] = None,
    vmax: Annotated[float | None, Option(metavar="VOLTS", help="By default 1 for I–V and 0 for C–V.")] = None,
    points: Annotated[int, Option(min=2, max=1_000_000, metavar="N")] = 101,
    noise: Annotated[float, Option(metavar="FRACTION", help="Relative standard deviation.")] = 0.01,
    floor: Annotated[float, Option(metavar="VALUE", help="Absolute standard deviation, in A or F.")] = 0.0,
    cells: Annotated[int, Option(min=1, metavar="N", help="Junctions in series.")] = 1,
    seed: o.Seed = 0,
    as_json: o.Json = False,
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="By default standard output.")] = None,
    force: o.Force = False,
) -> None:
    """Make a noisy curve of a model, as CSV."""
    import numpy as np

    from bayesdiode.circuit.cards import catalogue
    from bayesdiode.circuit.compose import find_card
    from bayesdiode.modelling.simulate import SWEEPS
    from bayesdiode.modelling.simulate import simulate as make_curve
    from bayesdiode.report.store.guard import Guard
    from bayesdiode.report.store.simulated import save_simulated, simulated_csv, simulated_json

    given = assignments(values, "Is=1e-12")
    low, high = (
        usual if end is None else end for end, usual in zip((vmin, vmax), SWEEPS[find_card(model).kind], strict=True)
    )
    if not -np.inf < low < high < np.inf:
        raise InputError(f"The sweep runs from {low:g} to {high:g} V. Give a --vmin below --vmax.")
    voltage = np.linspace(low, high, points)
    curve = make_curve(model, given, voltage, temperature=temperature, noise=noise, floor=floor, cells=cells, seed=seed)
    text = simulated_json(curve) if as_json else simulated_csv(curve, given)
    if output is None:
        print(text, end="")
    else:
        save_simulated(output, text, Guard(() if model in catalogue() else (model,), force))
