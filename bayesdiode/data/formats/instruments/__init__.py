"""Formats whose headers follow rules of their own. Each file rewrites one as an ordinary table, a row a line."""

from bayesdiode.data.formats.instruments import biologic, easyexpert, gamry, iccap, labview, scpi

READERS = (iccap.sheet, easyexpert.sheet, labview.sheet, gamry.sheet, biologic.sheet, scpi.sheet)
"""Each takes the text, and returns None unless the format is its own."""
