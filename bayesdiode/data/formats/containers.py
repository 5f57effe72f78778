"""From a file's bytes to its sheets. The content tells the format."""

from bayesdiode.data.formats import json_tables
from bayesdiode.data.formats.decode import text_and_encoding
from bayesdiode.data.formats.instruments import text_sheet
from bayesdiode.data.formats.sheet import Sheet
from bayesdiode.data.formats.workbook import is_workbook, workbook


def sheets_of(content: bytes) -> list[Sheet]:
    if is_workbook(content):
        return workbook(content)
    text, encoding = text_and_encoding(content)
    sheets = json_tables.sheets(text)
    if sheets is None:
        sheets = [text_sheet(text)]
    for sheet in sheets:
        sheet.format += f", in {encoding}" * (encoding != "utf-8")
    return sheets
