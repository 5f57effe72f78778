"""From a file's bytes to its sheets. The content tells the format."""

from bayesdiode.data.formats import instruments, json_tables, latex
from bayesdiode.data.formats.decode import text_and_encoding
from bayesdiode.data.formats.delimited import delimited
from bayesdiode.data.formats.sheet import Sheet
from bayesdiode.data.formats.workbook import is_workbook, workbook


def sheets_of(content: bytes) -> list[Sheet]:
    if is_workbook(content):
        return workbook(content)
    text, encoding = text_and_encoding(content)
    sheets = json_tables.sheets(text)
    if sheets is None:
        special = (reader(text) for reader in (*instruments.READERS, latex.sheet))
        sheets = [next(filter(None, special), None) or delimited(text)]
    for sheet in sheets:
        sheet.format += f", in {encoding}" * (encoding != "utf-8")
    return sheets
