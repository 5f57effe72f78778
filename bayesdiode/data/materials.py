"""Constants of semiconductors and metals. docs/classical.md gives the source of each value."""

import math
import re
import unicodedata
from dataclasses import dataclass

from bayesdiode.data.constants import thermal_voltage
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.quantity import Measured


@dataclass(frozen=True)
class Material:
    """A semiconductor of one doping type, at 300 K. A constant without a source is None."""

    name: str
    p_type: bool = False
    richardson: float | None = None
    """A cm⁻² K⁻²"""
    richardson_sd: float = 0.0
    permittivity: float | None = None
    """Relative to the vacuum."""
    affinity: float | None = None
    """eV"""
    band_gap: float | None = None
    """eV"""
    states: float | None = None
    """Effective density of states in the majority carriers' band, cm⁻³."""


# A* = 4π·q·m·k²/h³ and Nc = 2·(2π·m·k·300 K/h²)^(3/2), for the mass of a free electron.
_FREE_RICHARDSON = 120.17
_FREE_STATES = 2.509e19


def _from_mass(name: str, mass: float, mass_sd: float = 0.0, **constants: float) -> Material:
    """For one round conduction valley, whose effective mass gives both A* and Nc."""
    richardson, sd = round(_FREE_RICHARDSON * mass, 1), round(_FREE_RICHARDSON * mass_sd, 1)
    return Material(name, False, richardson, sd, states=float(f"{_FREE_STATES * mass**1.5:.1e}"), **constants)


MATERIALS = {
    entry.name: entry
    for entry in (
        Material("n-Si", richardson=112, permittivity=11.7, affinity=4.05, band_gap=1.12, states=2.8e19),
        Material("p-Si", True, richardson=32, permittivity=11.7, affinity=4.05, band_gap=1.12, states=1.04e19),
        Material("n-Ge", richardson=120, permittivity=16.2, affinity=4.13, band_gap=0.66, states=1.05e19),
        Material("p-Ge", True, permittivity=16.2, affinity=4.13, band_gap=0.66, states=3.92e18),
        Material("n-GaAs", richardson=8.16, permittivity=12.9, affinity=4.07, band_gap=1.424, states=4.37e17),
        Material("p-GaAs", True, permittivity=12.9, affinity=4.07, band_gap=1.424, states=8.68e18),
        _from_mass("n-InP", 0.08, permittivity=12.5, affinity=4.38),
        Material("n-GaN", False, 26.0, 2.0, permittivity=8.9, affinity=4.1, band_gap=3.42, states=2.3e18),
        Material("p-GaN", True, permittivity=8.9, affinity=4.1, band_gap=3.42, states=4.6e19),
        Material("n-4H-SiC", richardson=146, permittivity=9.7, band_gap=3.26, states=1.7e19),
        _from_mass("n-Ga2O3", 0.284, 0.013, permittivity=10.2, affinity=4.0, band_gap=4.8),
        Material("n-ZnO", richardson=32, permittivity=8.5, band_gap=3.4),
    )
}
_ALIASES = {"silicon": "si", "germanium": "ge", "sic": "4hsic", "βga2o3": "ga2o3", "betaga2o3": "ga2o3"}

WORK_FUNCTIONS = {"Ag": 4.26, "Al": 4.28, "Au": 5.10, "Co": 5.00, "Cr": 4.50, "Cu": 4.65, "Ir": 5.27, "Mo": 4.60}
WORK_FUNCTIONS |= {"Ni": 5.15, "Pd": 5.12, "Pt": 5.65, "Ti": 4.33, "W": 4.55}
"""Of polycrystalline metals, in eV."""


def _key(name: str) -> str:
    return re.sub(r"[-_\s]|type", "", unicodedata.normalize("NFKC", name).casefold())


def material(name: str) -> Material:
    """The semiconductor of that name, in any case; without "n-" or "p-" it is n-type."""
    key = _key(name)
    doping, base = (key[0], key[1:]) if key.startswith(("n", "p")) else ("n", key)
    for entry in MATERIALS.values():
        if _key(entry.name) == doping + _ALIASES.get(base, base):
            return entry
    refusal = unknown("material", name, MATERIALS)
    raise InputError(f"{refusal} For any other, give --richardson (I–V) or --permittivity (C–V).")


def tunnelling_mass(entry: Material) -> Measured | None:
    """In electron masses. For one round valley it follows from A*; silicon's lies between 0.2 and 0.3."""
    if entry.name.endswith("-Si"):
        return Measured(0.25, 0.05)
    if entry.richardson is None or entry.richardson > _FREE_RICHARDSON / 2:
        return None
    return Measured(mass := entry.richardson / _FREE_RICHARDSON, 0.1 * mass)


def intrinsic_density(entry: Material) -> Measured | None:
    """At 300 K in cm⁻³, from both bands' densities of states. It is good to about a third."""
    bands = [other.states for other in MATERIALS.values() if other.name[1:] == entry.name[1:] and other.states]
    if len(bands) != 2 or entry.band_gap is None:
        return None
    density = math.sqrt(bands[0] * bands[1]) * math.exp(-entry.band_gap / (2 * thermal_voltage(300.0)))
    return Measured(density, density / 3)


def work_function(metal: str) -> float:
    """In eV, by the metal's symbol."""
    if (symbol := metal.strip().capitalize()) not in WORK_FUNCTIONS:
        raise InputError(f"{unknown('metal', metal, WORK_FUNCTIONS)} For any other, give its work function in eV.")
    return WORK_FUNCTIONS[symbol]
