"""A file that was dropped on the page. Its name is only ever text: on disk it has a name of ours."""

import io
import re
import tomllib
import uuid
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from bayesdiode.circuit.cards import Card
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.containers import sheets_of
from bayesdiode.data.formats.decode import decode
from bayesdiode.data.formats.tables import find_tables
from bayesdiode.data.formats.workbook import is_workbook
from bayesdiode.data.reader import read_bytes
from bayesdiode.report.curves import one_line

_LINES, _WIDTH, _HEAD = 12, 160, 16_384
_QUICK = 2_000_000
"""Bytes. A larger file isn't parsed a second time, only for hints."""


@dataclass(eq=False)
class Upload:
    name: str
    path: Path
    _last: tuple[dict[str, Any], list[Curve] | InputError] | None = field(default=None, repr=False)

    @classmethod
    def keep(cls, name: str, content: bytes, folder: Path) -> "Upload":
        path = folder / uuid.uuid4().hex
        path.write_bytes(content)
        return cls(plain_name(name), path)

    @property
    def key(self) -> str:
        return self.path.name

    def opened(self) -> io.BytesIO:
        stream = io.BytesIO(self.path.read_bytes())
        stream.name = self.name
        return stream

    def curves(self, options: dict[str, Any]) -> list[Curve]:
        """The last reading is kept, since most changes on the page leave it as it is."""
        last = self._last
        if last is None or last[0] != options:
            try:
                last = options, read_bytes(self.path.read_bytes(), self.name, **options)
            except InputError as error:
                last = options, error
            self._last = last
        if isinstance(last[1], InputError):
            raise InputError(str(last[1]))
        return last[1]

    def card(self) -> Card:
        try:
            return Card.from_dict({"name": Path(self.name).stem} | tomllib.loads(self.path.read_text("utf-8-sig")))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise InputError(f"{self.name} is no card ({error}). Write it as TOML, in UTF-8.") from None
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    @cached_property
    def first_lines(self) -> list[str]:
        """Of a workbook, the first rows. Nothing for a file that is neither text nor a workbook."""
        content = self.path.read_bytes()
        try:
            if not is_workbook(content):
                lines = decode(content[:_HEAD]).splitlines()[:_LINES]
            else:
                sheets = sheets_of(content)[:1] if len(content) < _QUICK else []
                lines = ["\t".join(row) for sheet in sheets for row in islice(sheet.rows, _LINES)]
        except InputError:
            return []
        return [one_line(line[:_WIDTH].expandtabs(12)).rstrip() for line in lines]

    @cached_property
    def columns(self) -> list[str]:
        """The titles of its first table's columns."""
        if self.path.stat().st_size > _QUICK:
            return []
        try:
            tables = (table for sheet in sheets_of(self.path.read_bytes()) for table in find_tables(sheet).tables)
            return [column.title for table in islice(tables, 1) for column in table.columns[:100]]
        except InputError:
            return []


def plain_name(name: str) -> str:
    """The last part of a name, on one line."""
    return one_line(re.split(r"[/\\]", name)[-1])[-200:].strip().lstrip(".") or "data"
