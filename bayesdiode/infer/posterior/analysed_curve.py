"""One curve as a result holds it: the points used, its conditions, its noise and its classical extractions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayesdiode.data.conditions import Conditions
from bayesdiode.data.curve import Curve
from bayesdiode.data.selection import NOT_DEPLETED, UNDESCRIBED, LeftOut, Selection
from bayesdiode.extract.methods import run_methods
from bayesdiode.extract.result import Extractions
from bayesdiode.infer.noise.inference import Noise

_LISTED = 6
_REMEDIES = {
    "compliance": "Raise the instrument's limit to measure there.",
    "reverse bias": "A negative --vmin takes them in.",
    "reverse breakdown": "A model of breakdown, or no --model, takes them in.",
    UNDESCRIBED: "A negative --vmin takes them in.",
    NOT_DEPLETED: "--vmax sets another end.",
}


@dataclass(frozen=True, eq=False)
class AnalysedCurve:
    selection: Selection
    conditions: Conditions
    noise: Noise
    seed: int

    @property
    def curve(self) -> Curve:
        return self.selection.curve

    @cached_property
    def extractions(self) -> Extractions:
        if self.conditions.device == "film":
            return Extractions()
        return run_methods(self.selection, self.conditions, self.seed)

    def with_whole_offset(self) -> "AnalysedCurve":
        """A fit finds only what is left of the offset once the level of the foot is taken out."""
        return replace(self, noise=replace(self.noise, offset=self.noise.offset + self.selection.zero))

    def _advice(self, group: LeftOut) -> str:
        if group.reason not in _REMEDIES:
            return ""
        voltage = self.selection.voltage_sign * self.curve.voltage[group.index]
        ends = [(f"{x.min():z.3g}", f"{x.max():z.3g}") for x in (voltage[voltage < 0], voltage[voltage >= 0]) if x.size]
        spans = " and ".join(f"at {low}" if low == high else f"from {low} to {high}" for low, high in ends)
        return f" That is {spans} V of forward bias. {_REMEDIES[group.reason]}"

    def warnings(self) -> Iterator[str]:
        curve, noise = self.curve, self.noise
        yield from (*curve.warnings, *self.conditions.warnings, *self.selection.warnings)
        for group in self.selection.left_out:
            count = group.index.size
            yield f"{count} point{' was' if count == 1 else 's were'} left out: {group.reason}.{self._advice(group)}"
        if count := noise.wild.size:
            places = ", ".join(f"{voltage:.4g}" for voltage in curve.voltage[noise.wild[:_LISTED]])
            yield (
                f"{count} wild point{' lies' if count == 1 else 's lie'} far off the curve and got no weight: "
                f"at {places}{', …' if count > _LISTED else ''} V. Check the contacts, if they recur."
            )
        if noise.jumps:
            places = ", ".join(f"{voltage:z.3g}" for voltage in noise.jumps[:_LISTED]) + ", …" * (
                len(noise.jumps) > _LISTED
            )
            yield (
                f"The instrument's zero jumps at {places} V of forward bias, as with pick-up or a change of range. "
                f"Readings below about {6 * noise.floor:.1g} count for little; measure them on one fixed, finer range."
            )
        chance = 1.3 * np.exp(2.5 / np.sqrt(2 * self.selection.index.size))
        if (ratio := noise.stated_ratio) is not None and not 1 / chance < ratio < chance:
            remedy = "the excess was added as noise" if ratio > 1 else "they are used as given, so errors may be large"
            yield f"The stated error bars don't match the scatter, which is {ratio:.2g} times their size; {remedy}."

    def to_dict(self) -> dict[str, Any]:
        curve, selection = self.curve, self.selection
        return {
            "name": curve.name,
            "kind": curve.kind,
            "points": len(curve),
            "used": int(selection.index.size),
            "temperature": self.conditions.temperature.value,
            "source": curve.source,
            "checksum": curve.checksum,
            "density": curve.density,
            "lit": selection.lit,
            "two_sided": selection.two_sided,
            "voltage_sign": selection.voltage_sign,
            "signal_sign": selection.signal_sign,
            "left_out": [{"reason": group.reason, "count": int(group.index.size)} for group in selection.left_out],
            "noise": self.noise.to_dict(),
            "schottky_mott": self.conditions.schottky_mott,
            "methods": self.extractions.to_dict(),
            "assumption_fails": self.extractions.failing(),
        }
