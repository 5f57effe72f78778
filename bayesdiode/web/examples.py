"""The simulated files that the page offers."""

from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    title: str
    patterns: tuple[str, ...]
    values: dict[str, str]

    def files(self) -> list[Path]:
        # A wheel carries the folder inside the package; a checkout has it beside.
        here = Path(__file__).resolve().parent
        folder = here / "simulated" if (here / "simulated").is_dir() else here.parents[1] / "examples"
        return [path for pattern in self.patterns for path in sorted(folder.glob(pattern))]


_SCHOTTKY = {"device": "schottky", "area": "0.01", "material": "Si"}
EXAMPLES = {
    "schottky": Example("Schottky diode", ("schottky.csv",), _SCHOTTKY),
    "pn": Example("p–n diode", ("two-currents.csv",), {"device": "pn"}),
    "cell": Example("Lit solar cell", ("lit-cell.csv",), {"device": "cell"}),
    "joint": Example("I–V with C–V", ("schottky.csv", "schottky-cv.csv"), _SCHOTTKY),
    "series": Example("Temperature series", ("series/*.csv",), _SCHOTTKY),
    "wafer": Example("Six devices", ("wafer/*.csv",), {"device": "schottky"}),
}
