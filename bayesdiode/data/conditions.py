"""What is known of a device and its measurement besides the curve."""

import math
from dataclasses import asdict, dataclass
from numbers import Real
from typing import Any, TypedDict, Unpack

from bayesdiode.data import materials
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.quantity import (
    Given,
    Measured,
    parse_area,
    parse_frequency,
    parse_positive,
    parse_temperature,
    parse_thickness,
)

DEFAULT_TEMPERATURE = 300.0
ROOM_SPREAD = 5.0
"""K: the standard deviation of a temperature that nobody gave."""
DEVICES = ("pn", "cell", "schottky", "film")
STATES = ("high", "low")


class DeviceOptions(TypedDict, total=False):
    """The options that `fit` and `extract` share. Each one overrides the file's value and the material's."""

    temperature: Given | None
    area: Given | None
    material: str | None
    richardson: Given | None
    permittivity: Given | None
    states: Given | None
    affinity: float | None
    metal: str | float | None
    """A name, or a work function in eV."""
    tunnel_barrier: float | None
    layer_thickness: float | None
    cells: int | None
    device: str | None
    """One of `DEVICES`."""
    doping: Given | None
    mass: Given | None
    thickness: Given | None
    """Of a film or an interfacial layer; a bare number is in nm."""
    state: str | None
    """One of `STATES`: the resistance of the branch of a memristor's loop that is fitted."""
    frequency: Given | None


@dataclass(frozen=True)
class Conditions:
    temperature: Measured
    """K"""
    area: Measured | None = None
    """What the signal is divided by to give a density: the device's area in cm², or 1 for a density."""
    richardson: Measured | None = None
    """A cm⁻² K⁻²"""
    permittivity: Measured | None = None
    """Relative to the vacuum."""
    states: Measured | None = None
    """Effective density of states at 300 K, cm⁻³."""
    tunnelling: float = 0.0
    """√χ·δ of an interfacial layer, with χ in eV and δ in Å."""
    cells: int = 1
    """Identical junctions in series; n is given for one of them."""
    schottky_mott: float | None = None
    """The barrier that the metal's work function predicts, eV."""
    warnings: tuple[str, ...] = ()
    device: str = ""
    """What the user knows it to be, or nothing."""
    doping: Measured | None = None
    """Of the side that the depletion layer lies in, cm⁻³."""
    mass: Measured | None = None
    """Of a tunnelling carrier, in electron masses."""
    band_gap: Measured | None = None
    """eV"""
    intrinsic: Measured | None = None
    """The intrinsic density of carriers at 300 K, cm⁻³."""
    temperature_known: bool = True
    thickness: Measured | None = None
    """cm"""
    frequency: Measured | None = None
    """Hz"""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"warnings": list(self.warnings)}

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Conditions":
        values = {name: Measured(**value) if isinstance(value, dict) else value for name, value in plain.items()}
        return cls(**values | {"warnings": tuple(plain["warnings"])})  # type: ignore[arg-type]


def conditions_of(curve: Curve, **options: Unpack[DeviceOptions]) -> Conditions:
    """Join the user's options with what the file and the table of materials say."""
    warnings = []
    if (given := options.get("temperature")) is not None:
        temperature = parse_temperature(given)
        if curve.temperature is not None and abs(curve.temperature - temperature.value) > 1 + 2 * temperature.sd:
            warnings.append(f"The file says {curve.temperature:g} K; {temperature.value:g} K is used, as given.")
        elif temperature.value < 60 and curve.temperature is None and not _has_unit(given):
            warnings.append(f"The temperature is taken as {temperature.value:g} K. For Celsius, write it as 27C.")
    else:
        temperature = Measured(curve.temperature or DEFAULT_TEMPERATURE)
        if curve.temperature is None:
            warnings.append(f"No temperature is known, so {DEFAULT_TEMPERATURE:g} K is assumed. Give it with -T.")

    area = None if (given := options.get("area")) is None else parse_area(given)
    if curve.density:
        area = Measured(1.0, area.sd / area.value if area else 0.0)
    elif area is None and curve.area is not None:
        area = Measured(curve.area)

    name = options.get("material")
    material = materials.material(name) if name else materials.Material("the semiconductor")
    richardson = _constant(options.get("richardson"), "the Richardson constant", material.richardson)
    if richardson and options.get("richardson") is None:
        richardson = Measured(richardson.value, material.richardson_sd)
    device = _device(options.get("device"))
    if device == "pn" and options.get("richardson") is None:
        richardson = None  # A p–n junction has no barrier to emit over.
    elif curve.kind == "iv" and (name or richardson):
        if area is None:
            warnings.append("The barrier height needs the area too. Give it with --area.")
        if richardson is None:
            warnings.append(f"No Richardson constant is listed for {name}. Give it with --richardson.")
    if curve.kind == "cv" and name and area is None:
        warnings.append("The doping needs the area too. Give it with --area.")

    return Conditions(
        temperature=temperature,
        area=area,
        richardson=richardson,
        permittivity=_constant(options.get("permittivity"), "the permittivity", material.permittivity),
        states=_constant(options.get("states"), "the density of states", material.states),
        tunnelling=_tunnelling(options.get("tunnel_barrier"), options.get("layer_thickness")),
        cells=count_of_cells(options.get("cells")),
        schottky_mott=_schottky_mott(options.get("metal"), options.get("affinity"), material),
        warnings=tuple(warnings),
        device=device,
        doping=_constant(options.get("doping"), "the doping", None),
        mass=_constant(options.get("mass"), "the effective mass", None) or materials.tunnelling_mass(material),
        band_gap=None if material.band_gap is None else Measured(material.band_gap),
        intrinsic=materials.intrinsic_density(material),
        temperature_known=options.get("temperature") is not None or curve.temperature is not None,
        thickness=None if (given := options.get("thickness")) is None else parse_thickness(given),
        frequency=None if (given := options.get("frequency") or curve.frequency) is None else parse_frequency(given),
    )


def _device(given: str | None) -> str:
    name = str(given or "").strip().lower().replace("p-n", "pn")
    if name and name not in DEVICES:
        raise unknown("device", str(given), DEVICES)
    return name


def _has_unit(temperature: Given) -> bool:
    return isinstance(temperature, str) and any(letter in temperature.upper() for letter in "KC")


def count_of_cells(given: float | None) -> int:
    if given is None:
        return 1
    if not (isinstance(given, Real) and 1 <= given < math.inf and given == int(given)):
        raise InputError(f"The number of cells is {given!r}. Give a whole number, 1 or more.")
    return int(given)


def _constant(given: Given | None, what: str, listed: float | None) -> Measured | None:
    if given is not None:
        return parse_positive(given, what)
    return None if listed is None else Measured(listed)


def _tunnelling(barrier: float | None, thickness: float | None) -> float:
    if barrier is None and thickness is None:
        return 0.0
    if barrier is None or thickness is None or not (0 <= barrier < math.inf and 0 <= thickness < math.inf):
        raise InputError("An interfacial layer needs --tunnel-barrier (eV) and --layer-thickness (Å), both positive.")
    return math.sqrt(barrier) * thickness


def _schottky_mott(metal: str | float | None, affinity: float | None, material: materials.Material) -> float | None:
    if metal is None:
        return None
    try:
        work_function = float(metal)
    except ValueError:
        work_function = materials.work_function(str(metal))
    work_function = parse_positive(work_function, "the work function").value
    affinity = material.affinity if affinity is None else parse_positive(affinity, "the electron affinity").value
    if affinity is None:
        raise InputError("The Schottky–Mott barrier needs the electron affinity. Give --material or --affinity.")
    if not material.p_type:
        return work_function - affinity
    if material.band_gap is None:
        raise InputError(f"No band gap is listed for {material.name}, so it has no Schottky–Mott barrier.")
    return material.band_gap + affinity - work_function
