"""The conditions of a measurement, from whatever text comes with a curve."""

from bayesdiode.data.notes.area import bare_area, stated_area
from bayesdiode.data.notes.temperature import (
    TEMPERATURE_IN_TEXT,
    Temperature,
    bare_temperature,
    degrees_in,
    stated_temperature,
    temperature_in,
)
from bayesdiode.data.notes.text import note_lines

__all__ = [
    "TEMPERATURE_IN_TEXT",
    "Temperature",
    "bare_area",
    "bare_temperature",
    "degrees_in",
    "note_lines",
    "stated_area",
    "stated_temperature",
    "temperature_in",
]
