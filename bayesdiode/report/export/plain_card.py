"""A result as one ``.model`` line, with comments on how well it holds, and where."""

from collections.abc import Sequence

import numpy as np

from bayesdiode.data.constants import ZERO_CELSIUS, Array
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import of_kind, typical
from bayesdiode.report.export.card_fit import fit_breakdown, fit_capacitance, fit_forward, forward_misses, in_order
from bayesdiode.report.export.card_targets import Device, Target
from bayesdiode.report.export.spice_diode import LEAST_IS, DiodeCard, restated

_POOR = 0.1
_DEFAULT_IS = 1e-14
_ABOVE_BIAS = 0.5
"""V. Where EG isn't fitted, this much above the forward voltage gives that its usual drift."""
_HOTTEST = 600
"""°C"""


def model_line(name: str, card: DiodeCard, digits: int = 7) -> str:
    settings = {**card, "TNOM": round(card["TNOM"] - ZERO_CELSIUS, 8)}
    return f".model {name} D({' '.join(f'{key}={x:.{digits}g}' for key, x in settings.items())})"


def fitted_card(name: str, result: Conclusions, model: ModelPosterior) -> list[str]:
    """The comments, then the line."""
    currents, capacitances = (_devices(result, model, kind) for kind in ("iv", "cv"))
    kelvin = (currents or capacitances)[0].kelvin
    card, notes = {"TNOM": kelvin}, []
    with np.errstate(all="ignore"):
        # First, as VJ and M shape the recombination current too.
        for device in capacitances:
            card, misses = fit_capacitance(card, target := device.capacitance())
            notes += _told("Capacitance", np.expm1(misses), "", [target], 1, "F")
        if forward := [found for device in currents if (found := device.forward())]:
            card, misses = fit_forward(card, forward)
            if min(card["IS"], card.get("ISR", 1.0)) < LEAST_IS:
                card = _warmed(card, forward[0])
                misses = forward_misses(card, forward)
            notes += _told("Forward current", np.expm1(misses), "", forward, 1, "A")
        else:
            card["IS"] = _DEFAULT_IS if currents else LEAST_IS
            notes.append("No forward current was measured, and the card doesn't give it.")
        if reverse := [found for device in currents if (found := device.breakdown())]:
            card, misses = fit_breakdown(card, reverse)
            notes += _told("Breakdown", misses, " in voltage", reverse, -1, "A")
    if currents:
        notes.append(f"Reverse leakage is not fitted{'' if reverse else ', and no breakdown was seen'}.")
    if card["TNOM"] != kelvin:
        notes.append(f"TNOM is above the measured temperature, as ngspice takes no IS below {LEAST_IS:g}.")
    if len(forward) < 2:
        notes.append(f"It holds at .temp {kelvin - ZERO_CELSIUS:z.5g}; its change with temperature is not fitted.")
    if "IKF" in card:
        notes.append("IKF is for ngspice's knee. A simulator with PSpice's gives up to 40 % more current near it.")
    if left_out := {key: x for device in (*currents[:1], *capacitances) for key, x in device.left_out.items()}:
        notes.append(
            f"Left out, as it may be the set-up's: {', '.join(f'{k} = {x:.3g}' for k, x in left_out.items())}."
        )
    title = "A plain diode, fitted to the model's curve as ngspice computes it with a negligible gmin"
    return [*(f"* {note}" for note in (title, *notes)), model_line(name, in_order(card))]


def _warmed(card: DiodeCard, target: Target) -> dict[str, float]:
    """Stated at a temperature at which ngspice takes its saturation currents, as for an LED or a cold diode."""
    card = {"EG": round(float(target.voltage[-1]) + _ABOVE_BIAS, 2), **card}
    for nominal in ZERO_CELSIUS + np.arange(np.ceil((card["TNOM"] - ZERO_CELSIUS) / 10) * 10, _HOTTEST, 10):
        if min((new := restated(card, nominal))["IS"], new.get("ISR", 1.0)) >= LEAST_IS:
            return new
    return card | {name: max(card[name], LEAST_IS) for name in ("IS", "ISR") if name in card}


def _devices(result: Conclusions, model: ModelPosterior, kind: str) -> list[Device]:
    """The curve nearest to room temperature, followed by the others of a temperature series."""
    if not (curves := of_kind(result, kind)):
        return []
    first = typical(result, curves)
    return [Device(model, result.curves[k], k) for k in (first, *(k for k in curves if k != first and model.law))]


def _told(what: str, misses: Array, measure: str, targets: Sequence[Target], sign: int, unit: str) -> list[str]:
    voltage, signal = (np.concatenate([target[k] for target in targets]) for k in range(2))
    kelvin, rms = sorted(target.kelvin for target in targets), np.sqrt(np.mean(misses**2))
    temperatures = f"{kelvin[0]:.5g}" + f" to {kelvin[-1]:.5g}" * (len(kelvin) > 1)
    return [
        f"{what}: {100 * rms:.2f} % rms{measure}, at most {100 * np.abs(misses).max():.2f} %, from "
        f"{sign * voltage.min():z.4g} to {sign * voltage.max():z.4g} V "
        f"({signal.min():.3g} to {signal.max():.3g} {unit}) at {temperatures} K.",
        *["WARNING: SPICE's diode can't take this shape. Use the subcircuit."] * bool(not rms < _POOR),
    ]
