"""Options that several commands share. Those of the file reader are in `read_options`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option


def _device(*names: str, help: str, metavar: str = "VALUE") -> Any:
    return Option(*names, help=help, metavar=metavar, rich_help_panel="The device")


def _fit(*names: str, help: str, metavar: str = "") -> Any:
    return Option(*names, help=help, metavar=metavar or None, rich_help_panel="The fit")


_TEMPERATURE = "300, 27C or 300+-0.5. By default the file's, else 300 K."
Temperature = Annotated[str | None, _device("--temperature", "-T", help=_TEMPERATURE)]
Temperatures = Annotated[
    list[str] | None, _device("--temperature", "-T", help=f"{_TEMPERATURE} For a series, one a curve.")
]
Device = Annotated[
    str | None, _device("--device", help="pn (also LEDs and Zeners), cell, schottky or film.", metavar="KIND")
]
Area = Annotated[str | None, _device("--area", help="In cm², or as 1mm2 or 0.01+-5%.")]
Material = Annotated[str | None, _device("--material", help="Such as Si, p-Si or GaAs.", metavar="NAME")]
Richardson = Annotated[str | None, _device("--richardson", help="In A cm⁻² K⁻², as 112 or 112+-20.")]
Permittivity = Annotated[str | None, _device("--permittivity", help="Relative and static, for C–V and for films.")]
States = Annotated[str | None, _device("--states", help="Nc (or Nv) at 300 K in cm⁻³, for the barrier from C–V.")]
Doping = Annotated[str | None, _device("--doping", help="In cm⁻³, as 1e16 or 1e16+-20%, for reverse bias.")]
Mass = Annotated[str | None, _device("--mass", help="Of a tunnelling carrier, in electron masses.")]
Thickness = Annotated[str | None, _device("--thickness", help="Of a film or an interfacial layer, as 20nm or 20+-1nm.")]
State = Annotated[
    str | None, _device("--state", help="high or low: the branch of a memristor's loop.", metavar="STATE")
]
_FREQUENCY = "Of a C–V sweep, as 1MHz. By default the file's."
Frequency = Annotated[str | None, _device("--frequency", help=_FREQUENCY)]
Frequencies = Annotated[list[str] | None, _device("--frequency", help=f"{_FREQUENCY} For several, one a curve.")]
Affinity = Annotated[float | None, _device("--affinity", help="Electron affinity in eV, for the Schottky–Mott rule.")]
Metal = Annotated[str | None, _device("--metal", help="Such as Au, or a work function in eV.", metavar="NAME")]
TunnelBarrier = Annotated[float | None, _device("--tunnel-barrier", help="χ of an interfacial layer, in eV.")]
LayerThickness = Annotated[float | None, _device("--layer-thickness", help="δ of an interfacial layer, in Å.")]
Cells = Annotated[int | None, _device("--cells", help="Junctions in series; n is given for one.", metavar="N")]

Vmin = Annotated[
    float | None, _fit("--vmin", help="Lowest forward bias to use; reverse bias is negative.", metavar="VOLTS")
]
Vmax = Annotated[float | None, _fit("--vmax", help="Highest forward bias to use.", metavar="VOLTS")]
Bias = Annotated[str | None, _fit("--bias", help="forward or reverse: what a one-sided sweep is.", metavar="SIDE")]
Models = Annotated[
    list[str] | None,
    _fit("--model", help="A catalogue name or a card's path; repeatable. By default all.", metavar="NAME_OR_CARD"),
]
Laws = Annotated[list[str] | None, _fit("--law", help="For a temperature series; repeatable.", metavar="NAME")]
Fix = Annotated[list[str] | None, _fit("--fix", help="Hold a parameter, as Rp=inf; repeatable.", metavar="NAME=VALUE")]
Prior = Annotated[
    list[str] | None, _fit("--prior", help="As Rs=50+-5, or a range, n=1..2; repeatable.", metavar="NAME=PRIOR")
]
Tie = Annotated[
    list[str] | None, _fit("--tie", help="One value for all curves, as Phi or Rs; repeatable.", metavar="NAME")
]
Stray = Annotated[bool, _fit("--stray", help="Fit a stray capacitance beside a C–V model.")]
Method = Annotated[
    str,
    _fit("--method", help="adaptive, or emcee: a slower check by lmfit and emcee's stock moves.", metavar="NAME"),
]

Seed = Annotated[int, Option("--seed", min=0, metavar="N", help="The same input and seed give the same numbers.")]
Json = Annotated[bool, Option("--json", help="Print JSON instead of text.")]
Force = Annotated[bool, Option("--force", help="Replace files that you wrote or changed, but never an input.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FOLDER", help="Write the results to this folder.")]
