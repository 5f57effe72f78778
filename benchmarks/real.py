"""On real devices: are they described, and with the physics that they are known to have?"""

from pathlib import Path

import numpy as np

import bayesdiode as bd
from benchmarks.common import in_parallel, print_table, share
from benchmarks.files import MEASURED, dark_files

SCHOTTKY = ("1N5822", "BAT43", "SR340", "1N60P", "1N34A_DO35")


def summary(result: bd.Result) -> list[str]:
    n, verdict = result.averaged["n"], result.verdict
    words = verdict.strength if verdict.adequate else "no model fits"
    return [f"{verdict.model} ({words})", f"{result.best.misfit:.1%}", f"{n.median:.3f} ± {n.sd:.3f}"]


def junction(path: Path) -> tuple[list[str], bool, bool]:
    """A p–n diode, with and without saying so."""
    curve, cells = bd.read(path)[0], 3 if "3x" in path.name else 1
    told, untold = bd.fit(curve, device="pn", cells=cells), bd.fit(curve, cells=cells)
    ideality = [x.median for name, x in told.parameters.items() if name in ("n", "n1", "n2", "n3")]
    good = told.verdict.adequate and told.best.misfit < 0.03 and min(ideality) > 0.95
    contacts = "back-to-back" in untold.verdict.model and untold.verdict.strength in ("strong", "decisive")
    return [path.stem, *summary(told), summary(untold)[0]], good, contacts


def schottky(path: Path) -> list[str]:
    return [path.stem, *summary(bd.fit(bd.read(path)[0]))]


def both_polarities(*paths: Path) -> list[str]:
    result = bd.fit([bd.read(path)[0] for path in paths])
    fitted, finding = result.curves[0], result.findings["reverse"]
    voltage, current = fitted.selection.voltage, fitted.selection.signal
    ratios = "nothing describes it"
    if finding.described:
        clear = (voltage < 0) & (np.abs(current) > 10 * fitted.noise.sd)
        ratio = result.predict(voltage[clear]).median / current[clear]
        ratios = f"{ratio.min():.2f} to {ratio.max():.2f}" if ratio.size else "within the noise"
    acting = ", ".join(f"{name} {x:.0%}" for name, x in finding.mechanisms.items() if x > 0.2)
    forward = all(found.described for region, found in result.findings.items() if region != "reverse")
    return ["/".join(paths[0].parts[-2:]), summary(result)[2], "yes" if forward else "no", acting, ratios]


def is_two_sided(path: Path) -> bool:
    voltage = bd.read(path)[0].voltage
    return min((voltage > 0).sum(), (voltage < 0).sum()) >= 3


def main() -> None:
    files = dark_files()
    parts = [path for path in files if "sky130" in str(path.relative_to(MEASURED)) or path.parent.name == "commercial"]
    rows, good, contacts = zip(*in_parallel(junction, [(x,) for x in parts if x.stem not in SCHOTTKY]), strict=True)
    print_table(["p–n diode", "with --device pn", "misfit", "n", "without"], rows)
    print(f"Adequate, with a misfit under 3 % and no n below 0.95: {share(good)}.")
    print(f"Without the option, back-to-back and strong or more: {share(contacts)}.\n")
    rows = in_parallel(schottky, [(path,) for path in parts if path.stem in SCHOTTKY])
    print_table(["Schottky diode", "verdict", "misfit", "n"], rows)

    header = ["file", "n", "forward described", "in reverse", "predicted over measured reverse current"]
    pairs = [(path, path.with_name(path.name.replace("iv-", "reverse-"))) for path in files if path.name[:3] == "iv-"]
    print_table(header, in_parallel(both_polarities, pairs))
    print_table(header, in_parallel(both_polarities, [(path,) for path in files if is_two_sided(path)]))


if __name__ == "__main__":
    main()
