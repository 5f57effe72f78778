"""Text in a CSV file that no spreadsheet takes for a formula."""

import re

_BREAKS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def text_cell(text: str, separators: str = ";") -> str:
    """On one line, with a ' wherever a cell could start like a formula.

    A spreadsheet that splits at ";" ignores the quotes of a comma-separated file, so a cell starts after each ";" too.
    Text that isn't quoted needs "," among its ``separators``.
    """
    return re.sub(rf'(^|[{separators}])(?=[\s"]*[-=+@])', r"\1'", _BREAKS.sub(" ", text))
