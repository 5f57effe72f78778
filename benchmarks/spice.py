"""The plain SPICE card in ngspice, against measured curves. The peer is the best card of IS, N and RS alone.

    python -m benchmarks.spice [--catalogue]

The files are in the folder that BAYESDIODE_MEASURED names. Two circuits are compared, or with --catalogue all.
"""

import argparse
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import bayesdiode as bd
from benchmarks.common import print_table, timed

MODELS = ("single", "two-series")
ROOM = 296.0
SERIES = (233, 300, 343, 398)


def card_of(library: str) -> str:
    return next(line for line in library.splitlines() if line.startswith(".model diode_d "))


def simulated(card: str, voltage: np.ndarray, kelvin: float) -> np.ndarray:
    """ngspice's current at any voltages."""
    devices = [f"V{k} a{k} 0 {v:.9g}\nD{k} a{k} 0 diode_d" for k, v in enumerate(voltage)]
    options = [".options reltol=1e-6 abstol=1e-20 gmin=1e-30", f".temp {kelvin - 273.15:.9g}"]
    control = [".control", "set numdgt=9", "op", *(f"print i(V{k})" for k in range(voltage.size)), "quit", ".endc"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck.cir").write_text("\n".join(["card", card, *options, *devices, *control, ".end", ""]))
        printed = subprocess.check_output(["ngspice", "-n", "-b", "deck.cir"], cwd=folder, text=True, timeout=60)
    return -np.array(re.findall(r"^i\(v\d+\) = (\S+)", printed, re.MULTILINE), dtype=float)


def rms_miss(card: str, voltage: np.ndarray, current: np.ndarray, kelvin: float) -> float:
    return float(np.sqrt(np.mean((simulated(card, voltage, kelvin) / current - 1) ** 2)))


def rounding_floor(voltage: np.ndarray, current: np.ndarray) -> float:
    """The rms error of the current that the last digit of the voltages causes."""
    step = next(10.0**-k for k in range(12) if np.allclose(voltage, voltage.round(k), rtol=0, atol=1e-12))
    slope = np.polynomial.Polynomial.fit(np.log(current), voltage, 5).deriv()(np.log(current))
    return float(step / np.sqrt(12) * np.sqrt(np.mean(slope**-2)))


def three_parameters(voltage: np.ndarray, current: np.ndarray) -> str:
    model = bd.model("single")

    def misses(x: np.ndarray) -> np.ndarray:
        return np.log(model.eval(x=voltage, Is=np.exp(x[0]), n=x[1], Rs=x[2], Rp=np.inf, T=ROOM) / current)

    slope, level = np.polyfit(voltage, np.log(current), 1)
    start = [max(level, -60), 1 / (0.0255 * slope), 1]
    x = least_squares(misses, start, bounds=([np.log(1e-28), 0.3, 0], np.inf), x_scale="jac").x
    return f".model diode_d D(IS={np.exp(x[0])} N={x[1]} RS={x[2]:.4f} TNOM={ROOM - 273.15})"


def part(path: Path, models: tuple[str, ...] | None) -> tuple[bd.Result, np.ndarray, np.ndarray]:
    """Its fit, and its points above 20 µA, where the meter's shunt hardly shows."""
    curve = bd.read(path)[0]
    above = curve.current > 20e-6
    return bd.fit(curve, models, temperature=ROOM), curve.voltage[above], curve.current[above]


def held_out(folder: Path, kelvin: int, models: tuple[str, ...] | None) -> float:
    """The rms miss above 1 nA at one temperature, of the card from the other three."""
    curves = {k: bd.read(folder / f"ihp-nplus/iv-{k}K.mdm")[0] for k in SERIES}
    fourth = curves.pop(kelvin)
    card = card_of(bd.fit(list(curves.values()), models, laws="band-gap").to_spice())
    # The fit's choice of points leaves out those in compliance.
    chosen = bd.fit(fourth, "single").curves[0].selection
    above = (chosen.signal > 1e-9) & (chosen.voltage > 0)
    return rms_miss(card, chosen.voltage[above], chosen.signal[above], fourth.temperature)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--catalogue", action="store_true", help="compare every model")
    models = None if parser.parse_args().catalogue else MODELS
    folder = Path(os.environ.get("BAYESDIODE_MEASURED", ""))
    if not (folder / "commercial").is_dir():
        print("No measured files: set BAYESDIODE_MEASURED to their folder.")
        return
    rows = []
    for path in sorted(folder.glob("commercial/*.csv")):
        result, voltage, current = part(path, models)
        seconds, library = timed(result.to_spice)
        cards = card_of(library), three_parameters(voltage, current)
        names = " ".join(re.findall(r"(\w+)=", cards[0])[:-1])
        misses = [f"{rms_miss(card, voltage, current, ROOM):.1%}" for card in cards]
        rows.append(
            [
                path.stem,
                result.verdict.model,
                names,
                *misses,
                f"{rounding_floor(voltage, current):.1%}",
                f"{seconds:.2f}",
            ]
        )
    print_table(["part", "circuit", "card", "rms above 20 µA", "IS, N and RS alone", "rounding of V", "seconds"], rows)
    rows = [[f"{kelvin} K", f"{held_out(folder, kelvin, models):.1%}"] for kelvin in SERIES[1:-1]]
    print_table(["temperature left out", "rms above 1 nA"], rows)


if __name__ == "__main__":
    main()
