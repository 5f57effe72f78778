"""Physical constants, and the array type that the package passes around."""

from typing import Any, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
Number = TypeVar("Number", float, Array)

# CODATA values, written out because importing scipy.constants would slow every command; a test compares them.
CHARGE = 1.602176634e-19  # C
BOLTZMANN = 1.380649e-23  # J/K
VACUUM_PERMITTIVITY = 8.8541878188e-14  # F/cm
ELECTRON_MASS = 9.1093837139e-31  # kg
REDUCED_PLANCK = 1.0545718176461565e-34  # J s
ZERO_CELSIUS = 273.15  # K


def thermal_voltage(temperature: Number) -> Number:
    """kT/q in volts, for a temperature in kelvin."""
    return temperature * (BOLTZMANN / CHARGE)
