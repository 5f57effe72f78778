"""Formats whose headers follow rules of their own. Each file rewrites one as an ordinary table, a row a line."""

from bayesdiode.data.formats import latex
from bayesdiode.data.formats.delimited import delimited
from bayesdiode.data.formats.instruments import biologic, easyexpert, gamry, iccap, labview, scpi
from bayesdiode.data.formats.sheet import Sheet

_READERS = (iccap.sheet, easyexpert.sheet, labview.sheet, gamry.sheet, biologic.sheet, scpi.sheet, latex.sheet)
"""Each takes the text, and returns None unless the format is its own."""


def text_sheet(text: str) -> Sheet:
    return next(filter(None, (reader(text) for reader in _READERS)), None) or delimited(text)
