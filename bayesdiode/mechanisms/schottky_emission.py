"""Emission from an electrode into a film, over a barrier that the image force lowers (see Chiu, 2014)."""

from collections.abc import Iterator, Mapping
from math import exp, log, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.film import MIRROR, FilmCurrent, dynamic_permittivity, lowering_slopes, trend
from bayesdiode.circuit.maths import Pair, exp_less_one, mirrored
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import slope_of
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import Array


class SchottkyEmission(FilmCurrent):
    """I = Ise·exp(bse·√V)·(1 − exp(−V/Vt)), where Ise = S·A*·T²·exp(−Φ/Vt) and bse·Vt = √(q/4πεd·d)."""

    SLOTS = (
        Slot("Ise", "A", 1e-12, meaning="emission over the unlowered barrier"),
        Slot("bse", "V^-½", 5.0, meaning="slope of ln I against √V"),
        MIRROR,
    )
    TRENDS = (trend("Phi", "eV", 0.8, 0.45, "barrier height"),)
    MEANINGS = {
        "dynamic_permittivity": "permittivity that the lowering sees",
        "Phi": "barrier height",
        "richardson": "Richardson constant",
    }
    PLAUSIBLE = {"dynamic_permittivity": (1.0, 100.0), "Phi": (0.1, 4.0), "richardson": (1e-9, 3000.0)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, slope: float, mirror: float) -> Pair:
        root = sqrt(abs(v))
        emitted, opening = size * exp(slope * root), -exp_less_one(max(-abs(v) / vt, -40.0))
        growth = opening * slope / (2 * max(root, 1e-150)) + (1 - opening) / vt
        return mirrored(v, mirror, emitted * opening, emitted * growth)

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        yield self.shape(1, lowering_slopes(scene, top, 4))

    def from_plot(self, voltage: Array, current: Array) -> dict[str, float]:
        return {"bse": max(slope_of(np.sqrt(voltage), np.log(current)), 0.1)}

    def warmed(self, values: Values, vt: Any) -> list[Any]:
        (size, slope, mirror), warmer = self.own(values), vt / values["Vt"]
        return [size * warmer**2 * self.activation(values, vt), slope / warmer, mirror]

    def _barrier(self, values: Values, known: Mapping[str, Any]) -> Any:
        """From the temperatures, or else from the size of the current; None without either."""
        if (barrier := values.get("Phi" + self.suffix)) is not None or not {"area", "richardson"} <= set(known):
            return barrier
        return values["Vt"] * np.log(known["area"] * known["richardson"] * values["T"] ** 2 / values[self.names[0]])

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        (size, slope, _), vt, barrier = self.own(values), values["Vt"], self._barrier(values, known)
        if "thickness" in known:
            yield Derived("dynamic_permittivity", dynamic_permittivity(slope, vt, known["thickness"], 4), "")
        if "Phi" + self.suffix not in values:
            yield from [Derived("Phi", barrier, "eV")] * (barrier is not None)
        elif "area" in known:
            yield Derived("richardson", size * np.exp(barrier / vt) / (known["area"] * values["T"] ** 2), "A/(cm² K²)")

    def strain(self, values: Values, known: Mapping[str, Any], place: Place, top: float) -> Iterator[Any]:
        yield from super().strain(values, known, place, top)
        if (barrier := self._barrier(values, known)) is not None:
            yield (values[self.names[1]] * values["Vt"] * sqrt(top) - barrier) / 0.1

    def spice_chord(self, u: str, values: Values) -> str:
        size, slope, _ = self.own(values)
        return f"grow({number(log(size))}+{number(slope)}*sqrt({u}))*(1-exp(-{u}*{number(1 / values['Vt'])}))/{u}"
