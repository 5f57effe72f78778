"""Whether a stray capacitance could pass for a doping profile."""

from dataclasses import replace

from bayesdiode.circuit.cards import catalogue
from bayesdiode.data.sweep.capacitance import is_flat
from bayesdiode.infer.curve.comparison import Comparison

_AS_GOOD = 5.0
"""In ln Z."""
_NEGLIGIBLE_MISFIT = 0.003


def stray_warning(curve: Comparison) -> str:
    """A sentence, or nothing."""
    leader = curve.leader
    plainest = next(card for card in catalogue().values() if card.kind == "cv")
    if leader.card.kind != "cv" or isinstance(leader.card.circuit, type(plainest.circuit)) or curve.stray:
        return ""
    if "Cstray" in curve.knowledge.names or is_flat(curve.points.voltage, curve.points.signal):
        return ""
    # A straight line leaves no bend for a stray capacitance to explain.
    if getattr(leader.card.circuit, "STRAIGHT", False):
        return ""
    rival = f"an {plainest.title.lower()} with a stray capacitance"
    plain = curve.try_card(replace(plainest, name=rival, seeds=()), stray=True)
    as_probable = plain.candidate.evidence()[0] > leader.candidate.evidence()[0] - _AS_GOOD
    as_close = leader.misfit.rms > 0 and plain.misfit.rms < max(1.5 * leader.misfit.rms, _NEGLIGIBLE_MISFIT)
    if not (as_probable or as_close):
        return ""
    stray = float(plain.candidate.space.values(plain.candidate.mode[None])["Cstray"][0, 0])
    return (
        f"{rival.capitalize()} of {stray * 1e12:.2g} pF"
        f"{'/cm²' if curve.selection.curve.density else ''} fits about as well, so the shape may come from the set-up "
        "and not from the doping. Measure the open fixture and give --fix Cstray=…, or fit it with --stray."
    )
