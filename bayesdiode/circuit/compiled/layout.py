"""A circuit as the compiled code reads it: a table of integers with a row a node, and a row of values a device."""

WIDTH = 9
KIND, PARENT, FIRST_PART, NEXT_PART, FIRST_VALUE, VALUE_COUNT, SIGN, CURRENT_LAW, VOLTAGE_LAW = range(WIDTH)
"""A node's columns. Nodes are named by their place in the flattened table, and 0 is none.

A network's first part is its lead. A law is the address of a compiled function, or 0 where it must be searched for.
"""
ELEMENT, MULTIPLIER, SERIES, PARALLEL = range(4)
SEARCH = 0
"""The first row is no node. It holds the address of the function that solves a node without a law."""
ROOT = WIDTH

THERMAL_VOLTAGE, LIGHT, STEPS_LEFT, FIRST_PARAMETER = range(4)
"""Places in a row of values. The light is the sum of the sources' currents."""
MOST_PARAMETERS = 8
"""Of one element."""
