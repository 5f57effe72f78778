"""The density of interface states from the ideality factor, after Card and Rhoderick."""

import numpy as np

from bayesdiode.data.constants import CHARGE, VACUUM_PERMITTIVITY, Array
from bayesdiode.extract.branch import Branch
from bayesdiode.extract.copies import PROBES
from bayesdiode.extract.doping import capacitance_barrier
from bayesdiode.extract.lines import points
from bayesdiode.extract.reading import Reading, method
from bayesdiode.extract.result import NotApplicable, Plot
from bayesdiode.extract.secants import ideal_range

LAYER_PERMITTIVITY = 3.9
"""That of SiO₂. Only δ over it enters, so another layer is given by its equivalent thickness."""
_LEAST_BENDING = 0.05
"""V"""


def interface_states(n: Array, thickness: Array, permittivity: Array, width: Array) -> Array:
    """Nss = (εi·(n − 1)/δ − ε/W)/q in cm⁻² eV⁻¹, for lengths in cm."""
    return VACUUM_PERMITTIVITY * (LAYER_PERMITTIVITY * (n - 1) / thickness - permittivity / width) / CHARGE


@method("card-rhoderick")
def card_rhoderick(branch: Branch) -> Reading:
    """From the local n(V), freed of Rs, at the energies Ec − E = Φ − Vj/n. The value is the median."""
    sweep, ideal = branch.sweep, ideal_range(branch)
    known, pairs, line = sweep.conditions, ideal.pairs, ideal.line
    values = ideal.diode(line.intercept, line.slope)
    if not (known.thickness and known.doping and "Phi" in values) or sweep.permittivity is None or sweep.states is None:
        raise NotApplicable("It needs --thickness (of the layer), --doping, --area and --material.")
    rng = np.random.default_rng(0)
    thickness, doping = (
        np.r_[np.full(1 + PROBES, x.value), x.draw(rng, len(branch.vt) - 1 - PROBES)][:, None]
        for x in (known.thickness, known.doping)
    )
    resistance, barrier, permittivity = (
        x[:, None] for x in (np.maximum(line.slope, 0), values["Phi"], sweep.permittivity)
    )
    n = (pairs.voltage - resistance * pairs.current) / (pairs.log_current * branch.vt[:, None])
    junction = (ideal.branch.voltage - resistance * ideal.branch.current) / known.cells
    dropped = (junction[:, pairs.low] + junction[:, pairs.high]) / (2 * n)
    bending = barrier - capacitance_barrier(0.0, doping, sweep.temperature[:, None], sweep.states[:, None]) - dropped
    width = np.sqrt(2 * permittivity * VACUUM_PERMITTIVITY * np.maximum(bending, _LEAST_BENDING) / (CHARGE * doping))
    density, energy = interface_states(n, thickness, permittivity, width), barrier - dropped
    plot = Plot("Ec − E (eV)", "Nss (cm⁻² eV⁻¹)", tuple(points(energy[0], density[0], ideal.part)))
    median = np.median(density[:, ideal.part], axis=1)
    if not median[0] > 0:
        raise NotApplicable("The layer alone accounts for n, which leaves nothing for interface states.", plot)
    note = f"Nss is an upper limit, as other causes raise n too. The layer is taken to have ε = {LAYER_PERMITTIVITY}."
    return Reading({"Nss": median}, (plot,), (ideal.branch.span(ideal.points),), (note,))
