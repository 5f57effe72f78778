"""Answers that physics rules out, whatever their evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.depletion import Depletion
from bayesdiode.circuit.scene import Scene
from bayesdiode.data.sweep.capacitance import FLAT, LEAST_BUILT_IN, is_flat
from bayesdiode.infer.curve.comparison import Comparison
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior


def possible_junctions(cards: Sequence[Card], scene: Scene) -> list[Card]:
    """The C–V cards whose parameters this sweep can show."""
    shown = [card for card in cards if not isinstance(card.circuit, Depletion) or card.circuit.shows(scene)]
    return shown or list(cards)


def allow_for_flatness(curve: Comparison) -> None:
    """The misfit allowed is a share of a curve's span, which would leave none to a constant capacitance."""
    scene = curve.prepared.scene
    for name, fit in curve.circuits.items():
        circuit = fit.card.circuit
        if (
            isinstance(circuit, Depletion)
            and circuit.shows(scene)
            and is_flat(scene.points.voltage, scene.points.signal)
        ):
            curve.circuits[name] = replace(fit, misfit=replace(fit.misfit, allowed=FLAT, worst=None))


def physical_warnings(fitted: AnalysedCurve, best: ModelPosterior, curve: int) -> Iterator[str]:
    """``curve`` is its place among the model's curves."""
    if (gap := fitted.conditions.band_gap) is not None:
        barriers = [x for name, x in best.parameters.items() if name.startswith("Phi") and x.ci68[0] > gap.value]
        if barriers:
            yield (
                f"A barrier of {barriers[0].median:.3g} eV is above the band gap of {gap.value:g} eV, so it is no "
                "Schottky barrier. Check the area and --material; for a p–n junction, don't quote Phi."
            )
    if fitted.curve.kind != "cv":
        return
    selection = fitted.selection
    if is_flat(selection.voltage, selection.signal):
        level = f"{1e12 * np.median(selection.signal):.3g} pF{'/cm²' * fitted.curve.density}"
        yield (
            f"The capacitance stays at {level} from {selection.voltage[0]:z.3g} to {selection.voltage[-1]:z.3g} V, as "
            "when fully depleted, so no doping can be read. Sweep nearer to flat band, and measure the open fixture."
        )
    elif (flat_band := best.parameters.get(best.parts[curve].names.get("Vbi", ""))) and (
        flat_band.median < LEAST_BUILT_IN and selection.voltage[-1] < 0
    ):
        yield (
            f"1/C² meets zero at {selection.voltage_sign * flat_band.median:+.3g} V on the file's own axis, as against "
            "a reference electrode. Quote that as the flat-band potential, and not as a built-in voltage."
        )
