"""A column with its meaning."""

from dataclasses import dataclass, field, replace

from bayesdiode.data.formats.sheet import Column
from bayesdiode.data.titles import Title

SIGNALS = ("current", "capacitance")


@dataclass(eq=False)
class Field:
    column: Column
    title: Title
    guessed: bool = False
    """Its quantity was told by its shape."""
    how: str = ""
    """How its values were computed from the file's, if they were."""
    reference: "Field | None" = None
    """The voltage of the device's other terminal, which is subtracted."""
    warnings: list[str] = field(default_factory=list)

    @property
    def role(self) -> str:
        return self.title.role

    def become(self, role: str, guessed: bool) -> None:
        unit = self.title.unit if self.title.unit and self.title.unit.quantity == role else None
        self.title, self.guessed = replace(self.title, role=role, unit=unit), guessed
