"""Every study in turn, or those named: ``python -m benchmarks [NAME ...]``."""

import subprocess
import sys

STUDIES = (
    "speed",
    "real_speed",
    "solver",
    "evidence",
    "calibration",
    "mechanisms",
    "real",
    "prediction",
    "like_parts",
    "ablation",
    "series",
    "films",
    "seeding",
    "classical",
    "reading",
    "spice",
    "wafer",
    "release",
)

for name in sys.argv[1:] or STUDIES:
    print(f"## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
