"""Every tuned number of the likelihood and of the odds, with its reason. `benchmarks.ablation` takes each out in turn.

Read them as ``rules.NAME``, so that the benchmark can change them. ε is a circuit's own least-squares residual.
"""

# The white noise

WILD = 4.5
"""A point this many standard deviations from what the others predict gets no weight: contacts slip."""
ROUGH = 2.5
"""A stretch whose mean squared error is this many times the expected one gets a larger noise: ranges differ."""
OFFSET_PROBABILITY = 0.3
"""That a dark curve has an offset of its zero."""
DRIFT, DRIFT_PROBABILITY, DRIFT_LENGTH = 0.025, 0.2, 0.35
"""The rms of a gain that wanders over this share of a dark sweep: a third of a kelvin does it. The parameters can
absorb it whole, so no curve rules it out."""

# The smooth misfit

NO_MISFIT = 0.6
"""The prior probability that a circuit is exact."""
LENGTHS = (0.06, 0.13, 0.28)
"""As shares of the curve. A longer one could absorb a whole mechanism."""
MOST_AMPLITUDE = 4.0
"""Over ε. A free amplitude would excuse any circuit."""
MOST_ROOM = 0.03
"""A large ε leaves the amplitude this much room above 1.2ε, and no more."""
SPLIT = True
"""The part that the parameters absorb is independent of the part that shows, so it widens the posterior and doesn't
pull the curve off the data."""
MOST_HIDDEN = 2.0
"""The amplitude of the first part over that of the second, once a misfit is certain. A fit hides most of it."""
TYPICAL = 0.015
"""Errors of the set-up are seldom larger, so past this ε the hidden part counts for less."""
BLUR = 1.0
"""The share of what even the closest circuit misses that counts as white noise: such detail should steer none."""
REVERSE_ERROR, REVERSE_DETAIL = 0.02, 0.2
"""The smooth error that the laws of reverse bias always have, and the share of it that is white. Otherwise a precise
curve would be explained by a stack of them, each mending the last one's fraction of a percent."""

# The odds

MOST_MISFIT, SHARE_OF_SPAN = 0.1, 0.025
"""An adequate circuit's ε, or that share of the span of ln(signal) if it is less, as for a capacitance."""
PENALTY = 8.0
"""In ln Z, for an ε at that limit, and growing with its square. A smooth miss of 20 % takes hardly more waves to
describe than one of 1 %."""
USUAL_DRIFT, RARITY = 0.33, 1.5
"""Past this share of the limit, errors of the set-up grow rare, as a power of their size."""
COST_OF_PARAMETER = 1.25
"""In ln(prior odds). A mechanism counts as two parameters at least."""
MOST_DISCOUNT = 5.0
"""In ln(odds), on an addition that mends no more than a drift could cause. A spare one seldom gains more."""
LOOK_ALIKE = 2.5
"""In ln(odds): where no circuit is exact, a look-alike that misses by under `TYPICAL` more trails by no more."""
