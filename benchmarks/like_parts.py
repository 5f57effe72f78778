"""Do like parts get like findings? No mechanism should be established on one and ruled out on another."""

from collections.abc import Iterator
from itertools import product

import bayesdiode as bd
from benchmarks.common import in_parallel, print_table
from benchmarks.files import MEASURED, measured_files

ESTABLISHED, RULED_OUT = 0.95, 0.05
GROUPS = {
    "1N914B, one and three": ["commercial/1N914B*"],
    "silicon rectifiers": ["commercial/1N4001*", "commercial/1N5408*", "commercial/FR107*"],
    "Schottky rectifiers": ["commercial/1N5822*", "commercial/SR340*"],
    "SkyWater n⁺": ["sky130/low_vt_n*"],
    "SkyWater p⁺": ["sky130/p_diode*", "sky130-p-diode*"],
    "SkyWater wells": ["sky130/*n_well*"],
}
Chances = dict[tuple[str, str], float]


def chances_of(name: str) -> Chances:
    """By region and mechanism."""
    return chances_in(bd.fit(bd.read(MEASURED / name)[0], cells=3 if "3x" in name else 1))


def chances_in(result: bd.Result) -> Chances:
    described = {region: finding for region, finding in result.findings.items() if finding.described}
    return {(region, key): x for region, finding in described.items() for key, x in finding.mechanisms.items()}


def clashes(parts: dict[str, Chances]) -> Iterator[str]:
    for (name, one), (other_name, other) in product(parts.items(), repeat=2):
        for key, chance in one.items():
            if chance > ESTABLISHED and other.get(key, 1) < RULED_OUT:
                yield f"{' '.join(key)}: {chance:.2f} on {name}, {other[key]:.2f} on {other_name}"


def main() -> None:
    names = [path.relative_to(MEASURED) for path in measured_files()]
    groups = {label: [str(x) for x in names if any(map(x.match, globs))] for label, globs in GROUPS.items()}
    members = [name for group in groups.values() for name in group]
    found = dict(zip(members, in_parallel(chances_of, [(name,) for name in members]), strict=True))
    rows = [
        [label, len(group), "; ".join(clashes({name.split("/")[-1]: found[name] for name in group})) or "none"]
        for label, group in groups.items()
    ]
    print_table(["like parts", "files", "established on one, and ruled out on another"], rows)


if __name__ == "__main__":
    main()
