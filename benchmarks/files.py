"""Other people's measurements, which can't be shipped with the project."""

import os
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
MEASURED = Path(os.environ.get("BAYESDIODE_MEASURED", ROOT.parent / "shared" / "data" / "measured"))


def measured_files() -> list[Path]:
    if not MEASURED.is_dir():
        sys.exit("This study needs measured files: set BAYESDIODE_MEASURED to their folder.")
    return sorted(path for path in MEASURED.rglob("*.*") if path.parent.name != "licences")


def dark_files() -> list[Path]:
    """Those whose first curve is a dark I–V sweep."""
    import bayesdiode as bd
    from bayesdiode.data.choose import select

    return [path for path in measured_files() if (curve := bd.read(path)[0]).kind == "iv" and not select(curve).lit]


def options_for(path: Path) -> dict[str, Any]:
    """What whoever measured it knew, and the file doesn't say."""
    if path.parent.name == "polymer-film":
        return {"device": "film", "thickness": "160nm"}
    return {"bias": "reverse"} if path.name.startswith("reverse") else {}
